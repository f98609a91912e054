"""One block's part of the model, as the search takes it."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from hubroute.backends.backend import Settings
from hubroute.core.audit.objective import values_if_valid
from hubroute.core.audit.result import Result
from hubroute.core.design.design import Design
from hubroute.core.problem.problem import Problem, with_hubs
from hubroute.core.problem.risk import objective_risk
from hubroute.core.util.clock import Clock
from hubroute.methods.embedded.lowering import Lowering
from hubroute.methods.embedded.presolve import restricted
from hubroute.methods.embedded.rows import Rows, new_rows, one_row, stacked
from hubroute.methods.embedded.split import Split
from hubroute.methods.search import search_with_bounds
from hubroute.model.block import values_of
from hubroute.model.column_roles import ROLE
from hubroute.search.constraints.linear import EVERY, Feature, LinearModel, LinearRows, is_linked
from hubroute.search.driver import search

_SHARE_FOR_ONE_TIMETABLE = 0.7
# Of the mean in a risk on the cost, so that the scenarios outside its tail are routed with care.
_SHARE_OF_THE_MEAN = 0.05
_FEW_TIES = 1000  # Up to here, it also pays to let scenarios change their tied parts in turn.


class Master:
    """Turns the rows on one block into tasks for the search.

    `ties` are the nonanticipativity rows: those that make scenarios route alike in some way.
    """

    def __init__(self, split: Split, number: int) -> None:
        self._split = split
        self.block = split.blocks[number]
        self._meaning = split.meanings[number]
        self._lowering = lowering = Lowering(split, number)
        self.owns = lowering.owns
        self.hubs = np.flatnonzero(self._meaning.role == ROLE["hub"])
        self.objective = int(np.argmax(self._meaning.role == ROLE["objective"]))
        self.weight = max(float(split.program.cost[self.objective]), 0.0)
        # That weight on a time is the search's own, and is left out of the rows that it gets.
        self.time_weight = self.weight * (self.block.problem.minimize == "time")
        rows = split.rows
        others = split.in_block & ~self.owns
        is_on_host = rows.touching(split.in_host)
        inner = rows.take(~is_on_host)
        on_host = rows.take(is_on_host)
        is_shared = inner.touching(others)
        self._shared = inner.take(is_shared & inner.touching(self.owns))
        own = inner.take(~is_shared)
        is_tie = self._kept_by_any_timetable(own)
        self.ties = own.take(is_tie)
        self._own = lowering.limits(own.take(~is_tie))
        # What the others can ask of the block must be lowerable too, whatever the duals.
        lowering.limits(self._shared)
        lowering.objective(on_host)
        lowering.objective(one_row(self.without_time(split.program.cost), 0.0))

    def without_time(self, cost: np.ndarray) -> np.ndarray:
        """The cost of each column, less the block's weight on its time."""
        return cost - self.time_weight * (np.arange(len(cost)) == self.objective)

    def _kept_by_any_timetable(self, rows: Rows) -> np.ndarray:
        """Those whose terms on the routes cancel, once all scenarios are taken as one."""
        meaning = self._meaning
        columns = np.arange(len(self.owns))
        is_routing = (meaning.role <= ROLE["visit"]) & (meaning.day >= 0)
        for role in np.unique(meaning.role[is_routing]):
            same = np.flatnonzero(meaning.role == role).reshape(meaning.day.max() + 1, -1)
            columns[same] = same[0]
        fold = sparse.csr_array(
            (np.ones(len(columns)), columns, np.arange(len(columns) + 1)), (len(columns),) * 2
        )
        return (abs(rows.matrix @ fold).sum(axis=1) == 0) & (rows.constant <= 0)

    def written(self, design: Design, values: np.ndarray) -> np.ndarray:
        """`values`, with the block's columns as this design has them."""
        values = values.copy()
        for variable, value in values_of(
            self.block, self.block._formulation.nearest_design(design)
        ):
            values[self._split.program.columns(variable)] = np.ravel(value)
        return values

    def task(
        self, cuts: Rows, rows: Sequence[Rows], values: np.ndarray
    ) -> tuple[Problem, LinearModel]:
        """Minimise the highest of `cuts`, within its own rows and these, but for its ties.

        Other columns stand as in `values`. Rows on those that are NaN there are left out.
        """
        given = stacked([self._shared, *rows])
        given = given.take(
            ~given.touching(~self.owns & np.isnan(values)) & given.touching(self.owns)
        )
        limits, routes = self._own
        if len(given.constant):
            more, more_routes = self._lowering.limits(
                self._split.tightened(given.on(self.owns, values))
            )
            limits = limits.then(more)
            routes = (*routes, *more_routes)
        problem, linear = restricted(self.block.problem, limits, routes)
        own_cuts = cuts.on(self.owns, values)
        if linear.risk != "mean":
            priced = self._lowering.cost_and_rents(own_cuts)
            if priced is not None and not is_linked(problem, linear):
                return problem, linear._replace(objective=priced)
        priced = self._lowering.objective(own_cuts)
        weight = self.time_weight
        is_time = (priced.terms.kind == Feature.WORST) & (priced.terms.day == EVERY)
        if len(priced.constant) == 1 and is_time.any():  # Insertions go by the weight, not by this.
            weight += priced.terms.weight[is_time].sum()
            priced = priced._replace(terms=priced.terms.take(~is_time))
        return problem, linear._replace(objective=priced, time_weight=weight, risk="mean")

    def weigh_scenarios_as_in(self, design: Design) -> None:
        """Take the scenarios that are dearest in this design as the tail of a risk on the cost."""
        problem = self.block.problem
        if problem.minimize == "cost" and problem.cost_risk != "mean":
            risk = objective_risk(problem)
            tail = risk.shares(values_if_valid(problem, design))
            self._lowering.cost_shares = tail + _SHARE_OF_THE_MEAN * (risk.weights - tail)

    def search(
        self,
        cuts: Rows,
        rows: Sequence[Rows],
        values: np.ndarray,
        starts: Sequence[Design],
        settings: Settings,
        clock: Clock,
        rounds: range | None,
        *,
        proves: bool = True,
    ) -> Result:
        """Search the block for the `task` of these cuts, rows and values.

        The result's bound is on that task's objective. With no `rounds`, it takes all the time.
        """
        problem, linear = self.task(cuts, rows, values)
        if not len(self.ties.constant):
            return _search(problem, linear, starts, settings, clock, rounds, proves)
        # One timetable keeps every tie. Then each scenario is free in all that is not tied.
        part = clock.portion(_SHARE_FOR_ONE_TIMETABLE)
        found = _search(
            problem.replace(reroute=False), linear, starts, settings, part, rounds, False
        )
        design = found.design
        if design is not None and not clock.expired:
            point = self.written(design, np.nan_to_num(values))
            problem, linear = self.task(cuts, [*rows, self._held_at(point)], values)
            if self.ties.touching(self._is_home_of_hub(design)).sum() >= len(design.hubs):
                problem = with_hubs(problem, problem.network.nodes[design.hubs])
            found = _search(problem, linear, [design], settings, clock, rounds, False)
            if found.design is not None:
                design = found.design
        if len(self.ties.constant) <= _FEW_TIES and rounds and not clock.expired:
            task = self.task(cuts, [*rows, self.ties], values)
            if design is not None:
                starts = [*starts, design]
            found = _search(*task, starts, settings, clock, rounds, False)
            if found.design is not None:
                design = found.design
        return Result(design, -math.inf, nearest=found.nearest)

    def _is_home_of_hub(self, design: Design) -> np.ndarray:
        """The columns that allocate each hub to itself. Where those are tied, the hubs are held."""
        homes = design.hubs * (design.nodes + 1)
        return (self._meaning.role == ROLE["allocation"]) & np.isin(self._meaning.place, homes)

    def _held_at(self, point: np.ndarray) -> Rows:
        """For each scenario, a row that keeps its tied columns at 0, and one for those at 1."""
        tied = np.unique(self.ties.matrix.indices)
        is_one = point[tied] > 0.5
        days = self._meaning.day.max() + 1
        row = 2 * self._meaning.day[tied] + is_one
        matrix = sparse.csr_array(
            (np.where(is_one, -1.0, 1.0), (row, tied)), (2 * days, len(point))
        )
        return new_rows(matrix, np.bincount(row, is_one, 2 * days))


def _search(
    problem: Problem,
    linear: LinearModel,
    starts: Sequence[Design],
    settings: Settings,
    clock: Clock,
    rounds: range | None,
    proves: bool,
) -> Result:
    """Run the search on one task, as a plain problem if only the time is priced."""
    scale = 1.0
    if not len(linear.objective.terms.row):  # The plain kernels may do.
        scale = linear.time_weight or 1.0
        offset = linear.objective.constant.max()
        linear = linear._replace(
            objective=LinearRows(), time_weight=linear.time_weight / scale, offset=offset / scale
        )
    if rounds is None and proves:
        found = search_with_bounds(problem, clock, settings, linear, starts)
    else:
        found = search(
            problem,
            clock,
            settings,
            rounds=rounds,
            polished=False,
            linear=linear,
            starts=starts,
            proves=proves,
        )
    return found._replace(bound=scale * found.bound)
