"""One block's part of the model, as the search takes it."""

from collections.abc import Sequence

import numpy as np

from hubroute.backends.backend import Settings
from hubroute.core.problem.problem import Problem
from hubroute.core.solution.result import Result
from hubroute.core.util.clock import Clock
from hubroute.methods.embedded.lowering import ROLE, Lowering
from hubroute.methods.embedded.presolve import restricted
from hubroute.methods.embedded.split import Rows, Split, one_row, stacked
from hubroute.methods.search import search_with_bounds
from hubroute.model.block import values_of
from hubroute.search.constraints.linear import EVERY, WORST, LinearModel, LinearRows
from hubroute.search.driver import search


class Master:
    def __init__(self, split: Split, number: int) -> None:
        self._split, self.block = split, split.blocks[number]
        self._lowering = lowering = Lowering(split, number)
        self.owns = lowering.owns
        # The objective's own weight is the search's pace, unless the user subtracts it.
        is_time = self.block.problem.minimize == "time"
        self.is_weighted_time = (split.meanings[number].role == ROLE["objective"]) & is_time
        self.is_weighted_time &= split.program.cost > 0
        self.time_weight = float(split.program.cost[self.is_weighted_time].sum())
        self._others = ~self.owns & ~split.in_host
        mine = split.inner.take(
            split.inner.touching(self.owns) | ~split.inner.touching(self._others)
        )
        is_shared = mine.touching(self._others)
        self._shared = mine.take(is_shared)
        self._limits, self._routes = lowering.limits(mine.take(~is_shared))
        # What the host can ask of the block must be lowerable too, whatever its duals.
        lowering.limits(self._shared)
        lowering.planes(split.as_limits(np.flatnonzero(split.host_rows)))
        lowering.planes(one_row(split.program.cost * ~self.is_weighted_time, 0.0))

    def written(self, successor: np.ndarray, values: np.ndarray) -> np.ndarray:
        """`values`, with the block's columns as this design has them."""
        values = values.copy()
        for variable, value in values_of(
            self.block, self.block._formulation.nearest_design(successor)
        ):
            values[self._split.program.columns(variable)] = np.ravel(value)
        return values

    def task(
        self, objective: Rows, cuts: Sequence[Rows], values: np.ndarray
    ) -> tuple[Problem, LinearModel]:
        """Other blocks stand as in `values`. Rows on those that are NaN there are left out."""
        is_unknown, fixed = self._others & np.isnan(values), np.nan_to_num(values) * self._others
        rows = stacked([self._shared, *cuts])
        rows = rows.take(~rows.touching(is_unknown) & rows.touching(self.owns))
        limits, routes = self._lowering.limits(rows._replace(constant=rows.at(fixed)))
        problem, linear = restricted(
            self.block.problem, self._limits.then(limits), (*self._routes, *routes)
        )
        priced, time_weight = (
            self._lowering.planes(objective._replace(constant=objective.at(fixed))),
            self.time_weight,
        )
        is_time = (priced.terms.kind == WORST) & (priced.terms.day == EVERY)
        if len(priced.constant) == 1 and is_time.any():  # Insertions heed the pace, and not this.
            time_weight += priced.terms.weight[is_time].sum()
            priced = priced._replace(terms=priced.terms.take(~is_time))
        return problem, linear._replace(objective=priced, time_weight=time_weight)

    def search(
        self,
        task: tuple[Problem, LinearModel],
        starts: Sequence[np.ndarray],
        settings: Settings,
        clock: Clock,
        rounds: range | None,
    ) -> Result:
        """Its bound is on the pace and the planes. With no `rounds`, it takes all the time."""
        problem, linear = task
        scale = 1.0
        if not len(linear.objective.terms.row):  # The plain kernels may do.
            scale, offset = linear.time_weight or 1.0, linear.objective.constant.max()
            linear = linear._replace(
                objective=LinearRows(),
                time_weight=linear.time_weight / scale,
                offset=offset / scale,
            )
        _, gap, threads, seed, *_ = settings
        if rounds is None:
            found = search_with_bounds(problem, clock, gap, threads, seed, linear, starts)
        else:
            found = search(
                problem, clock, gap=0, threads=threads, seed=seed, rounds=rounds, polished=False,
                linear=linear, starts=starts,
            )  # fmt: skip
        return found._replace(bound=scale * found.bound)
