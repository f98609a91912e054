"""Options that put a design on the clock, and beside today's network."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hubroute.cli.groups import panel
from hubroute.cli.inputs import Reading
from hubroute.cli.rules import towns
from hubroute.core.errors import AuditError, InputError
from hubroute.core.messages import for_command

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
        _planning(
            "Today's network, to compare with: its routes, or its hubs as A,B,C.", metavar="PLAN"
        ),
    ] = None

    baseline_lanes: Annotated[
        str | None,
        _planning("Its table of From, To and Via, in another file.", metavar="FILE"),
    ] = None

    def files(self) -> list[str | None]:
        """What has been typed where a file may be, so that no output overwrites one."""
        return [self.baseline, self.baseline_lanes]

    def check(self, network: "Network") -> None:
        from hubroute.core.util.durations import start_of_day

        start_of_day(self.start, network.unit)

    def roles(self) -> tuple[str, ...]:
        """Those in --columns that are the baseline's."""
        from hubroute.io.hints import STOP_ROLES

        return STOP_ROLES if self.baseline and _is_file(Path(self.baseline)) else ()

    def today(
        self, problem: "Problem", reading: Reading, seconds: float, threads: int | None = None,
        seed: int = 0,
    ) -> "Solution | None":  # fmt: skip
        """The last three are for routing a list of hubs."""
        from hubroute.core.util.clock import Clock
        from hubroute.core.util.labels import respell
        from hubroute.core.util.machine import thread_count
        from hubroute.core.util.solve_params import SolveParams
        from hubroute.io.plans import StoredPlan
        from hubroute.methods.baseline import route_hubs, unlimited
        from hubroute.methods.progress import listening

        is_plan = self.baseline is not None and _is_file(Path(self.baseline))
        if self.baseline_lanes and (not is_plan or _hub_list(Path(self.baseline or ""))):
            raise InputError("--baseline-lanes needs a --baseline with routes. Name that file.")
        if self.baseline is None:
            return None
        network, path, names = problem.network, Path(self.baseline), [self.baseline]
        if not _is_file(path):
            is_town = respell(network.nodes, names)[0] in network.nodes
            if path.suffix and not is_town and "," not in self.baseline:
                raise InputError(f"--baseline: there is no file {self.baseline}. Check the name.")
        elif (listed := _hub_list(path)) is not None:
            names = listed
        else:
            try:
                plan = StoredPlan(path, reading.roles(self.roles()), self.baseline_lanes)
                for note in plan.notes:
                    print(for_command(note), file=sys.stderr)
                return plan.under(unlimited(problem))
            except AuditError as error:
                raise InputError(f"--baseline {path}: {error.marked}") from None
        hubs = towns("--baseline", names, network, reading)
        with listening(True) as listener:
            return route_hubs(
                problem,
                hubs,
                Clock(seconds, listener),
                SolveParams(threads=thread_count(threads), seed=seed),
            )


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
