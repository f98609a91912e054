"""Options that put a design on the clock, and beside today's network."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from hubroute.cli.groups import panel
from hubroute.core.errors import AuditError, InputError

if TYPE_CHECKING:
    from hubroute import Network, Problem, Solution

_planning = panel("The plan")


@dataclass
class Planning:
    start: Annotated[
        str | None, _planning("When collection starts, such as 18:00.", metavar="H:MM")
    ] = None
    baseline: Annotated[
        str | None,
        _planning("Today's network, to compare with: a plan, or hubs as A,B,C.", metavar="PLAN"),
    ] = None

    def check(self, network: "Network") -> None:
        from hubroute.core.util.durations import start_of_day

        start_of_day(self.start, network.unit)

    def today(self, problem: "Problem", **options: Any) -> "Solution | None":
        """`options` are for routing a list of hubs."""
        from hubroute.core.util.labels import respell
        from hubroute.io.plans import Plan
        from hubroute.methods.baseline import route_hubs, unlimited

        if self.baseline is None:
            return None
        nodes, path = problem.network.nodes, Path(self.baseline)
        if not _is_file(path):
            names = [self.baseline] if self.baseline in nodes else self.baseline.split(",")
            if len(names) == 1 and path.suffix and respell(nodes, names)[0] not in nodes:
                raise InputError(f"--baseline: there is no file {self.baseline}. Check the name.")
        elif (listed := _hub_list(path)) is not None:
            names = listed
        else:
            try:
                return Plan(path).under(unlimited(problem))
            except AuditError as error:
                raise InputError(f"--baseline {path}: {error}") from None
        return route_hubs(problem, respell(nodes, [name.strip() for name in names]), **options)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # A long list of hubs is too long a name.
        return False


def _hub_list(path: Path) -> list[str] | None:
    """The names in a file that has only one column of them, or one row."""
    from hubroute.io import netcdf
    from hubroute.io.files import blaming, read_bytes
    from hubroute.io.hints import Hints
    from hubroute.io.table.grid import as_label, read_grid
    from hubroute.io.table.nodes import NodeTable
    from hubroute.io.table.records import as_document

    with blaming(path):
        if netcdf.is_netcdf(path) or as_document(data := read_bytes(path)) is not None:
            return None
        cells = read_grid(data, Hints(), []).cells
    if cells.shape[1] == 1:
        return (
            ",".join(names).split(",") if len(names := NodeTable.read(path).names) == 1 else names
        )
    return list(map(as_label, cells[0])) if len(cells) == 1 else None
