"""Options that put a design on the clock, and beside today's network."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from hubroute.cli.groups import panel
from hubroute.cli.inputs import Reading
from hubroute.cli.rules import ProblemFlags, towns
from hubroute.cli.settings import is_file
from hubroute.core.errors import AuditError, InputError

if TYPE_CHECKING:
    from hubroute import Network, Problem, Solution
    from hubroute.io.hints import Hints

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

    baseline_sheet: Annotated[str | None, _planning("Its sheet, in a workbook.")] = None
    baseline_lanes: Annotated[
        str | None,
        _planning("Its table of From, To and Via, in another file.", metavar="FILE"),
    ] = None

    baseline_lanes_sheet: Annotated[str | None, _planning("That table's sheet.")] = None

    def column_names(self) -> list[str]:
        """What has been typed where a column or a sheet may be."""
        return list(filter(None, [self.baseline, self.baseline_sheet, self.baseline_lanes_sheet]))

    def files(self) -> list[str | None]:
        """What has been typed where a file may be, so that no output overwrites one."""
        return [self.baseline, self.baseline_lanes]

    def check(self, network: "Network") -> None:
        from hubroute.core.util.durations import start_of_day

        start_of_day(self.start, network.unit)

    def take_max_moves(self, rules: ProblemFlags) -> int | None:
        """Take --max-moves from the rules, if it counts from a baseline, which is read later."""
        moves = rules.max_moves
        if self.baseline is None or rules.home_hubs is not None:
            return None
        rules.max_moves = None
        return moves

    def roles(self) -> tuple[str, ...]:
        """Those in --columns that are the baseline's."""
        from hubroute.io.hints import STOP_ROLES

        return STOP_ROLES if self.baseline and is_file(self.baseline) else ()

    def today(
        self,
        problem: "Problem",
        stated: "Problem",
        reading: Reading,
        seconds: float,
        threads: int | None = None,
        seed: int = 0,
    ) -> "Solution | None":
        """The baseline, if there is one. Its listed vans are for the volumes that `stated` has.

        The last three are for routing a list of hubs.
        """
        from hubroute import Solution
        from hubroute.core.util.clock import Clock
        from hubroute.core.util.labels import respell
        from hubroute.core.util.machine import thread_count
        from hubroute.core.util.solve_params import SolveParams
        from hubroute.io.plans import StoredPlan
        from hubroute.methods.baseline import route_hubs, unlimited_for, with_any_hubs
        from hubroute.methods.progress import listening

        is_plan = self.baseline is not None and is_file(self.baseline)
        hints = reading.hints(sheet=self.baseline_sheet)
        if self.baseline_lanes and (not is_plan or _hub_list(Path(self.baseline or ""), hints)):
            raise InputError("--baseline-lanes needs a --baseline with routes. Name that file.")
        if (self.baseline_sheet and not is_plan) or (
            self.baseline_lanes_sheet and not self.baseline_lanes
        ):
            raise InputError("A sheet of the baseline is named, but no workbook. Name that file.")
        if self.baseline is None:
            return None
        network, path, names = problem.network, Path(self.baseline), [self.baseline]
        if not is_file(self.baseline):
            is_town = respell(network.nodes, names)[0] in network.nodes
            if path.suffix and not is_town and "," not in self.baseline:
                raise InputError(f"--baseline: there is no file {self.baseline}. Check the name.")
        elif (listed := _hub_list(path, hints)) is not None:
            names = listed
        else:
            try:
                hints = hints._replace(columns=reading.roles(self.roles()))
                plan = StoredPlan(path, hints, self.baseline_lanes, self.baseline_lanes_sheet)
                design = plan.as_baseline(with_any_hubs(stated))
                reading.tell(plan.notes)
                return plan.named(Solution(unlimited_for(stated, design), design, method="audit"))
            except AuditError as error:
                raise InputError(f"--baseline {path}: {error.marked}") from None
        hubs = towns("--baseline", names, network, reading)
        with listening(not reading.is_quiet) as listener:
            return route_hubs(
                problem,
                hubs,
                Clock(seconds, listener),
                SolveParams(threads=thread_count(threads), seed=seed),
            )


def _hub_list(path: Path, hints: "Hints") -> list[str] | None:
    """The names in a file that has only one column of them, or one row."""
    from hubroute.io import netcdf
    from hubroute.io.files import blaming, read_bytes
    from hubroute.io.table.grid import as_label, read_grid
    from hubroute.io.table.nodes import NodeTable
    from hubroute.io.table.records import as_document

    with blaming(path):
        if netcdf.is_netcdf(path) or as_document(data := read_bytes(path)) is not None:
            return None
        cells = read_grid(data, hints, []).cells
    if cells.shape[1] == 1:
        return (
            ",".join(names).split(",")
            if len(names := NodeTable.read(path, hints).names) == 1
            else names
        )
    return list(map(as_label, cells[0])) if len(cells) == 1 else None
