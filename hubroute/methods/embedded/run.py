"""Solve a model that holds blocks by the search, and put the values into it."""

import math
from collections.abc import Mapping, Sequence

import linopy
import numpy as np

from hubroute.backends.backend import Settings
from hubroute.backends.outcome import Outcome
from hubroute.backends.registry import BACKENDS
from hubroute.backends.review import Reviewed
from hubroute.backends.run import deliver
from hubroute.backends.trial import Trial
from hubroute.backends.verdict import referee, settle
from hubroute.core.audit.obstacles import describe_miss, infeasible, not_found
from hubroute.core.design.design import Design
from hubroute.core.errors import NoSolutionError, NotLowered, OutOfTime
from hubroute.core.problem.problem import Problem
from hubroute.core.util.clock import Clock
from hubroute.core.util.compile_time import COMPILE_TIME
from hubroute.methods.embedded.benders import Benders
from hubroute.methods.embedded.coordination import Coordinator
from hubroute.methods.embedded.split import Split
from hubroute.model.block import objective_factor
from hubroute.model.column_roles import ROLE
from hubroute.model.true_values import review_designs
from hubroute.search.constraints.linear import LinearModel

_SHARE_FOR_DUALS = 0.04
_TIMED = (
    "drive_time", "hub_drive_time", "van_drive_time", "cost", "radius", "worst_time", "on_time",
    "objective",
)  # fmt: skip


class Embedded:
    """One run of the search on a user's model. Making one raises NotLowered if the search cannot
    stand in for the blocks. `starts` are designs to begin with, by the names of blocks.
    """

    def __init__(
        self,
        model: linopy.Model,
        settings: Settings,
        starts: Mapping[str, Sequence[Design]] | None = None,
        *,
        duals: bool = False,
    ) -> None:
        began = COMPILE_TIME.now()
        self._split = Split(model)
        self.settings = settings
        self._starts = [(starts or {}).get(block.name, ()) for block in self._split.blocks]
        self._duals = duals
        if settings.solver not in BACKENDS and self._split.in_host.any():
            raise NotLowered(f"a host on {settings.solver}, which gives it no duals")
        self._benders = Benders(self._split, settings)
        # Checking and storing the values takes about as long as reading the model did.
        self._seconds_to_deliver = COMPILE_TIME.now() - began
        self.blocks = self._split.blocks
        self._has_timed_out = False
        self.problems = [block.problem for block in self.blocks]

    @property
    def found(self) -> Trial:
        """The best values so far and the bound, in the form that a solver gives them."""
        benders = self._benders
        values = None
        if math.isfinite(benders.best.cost):
            values = benders.best.values
        return Trial("stopped", self.settings.solver, values, benders.best.cost, benders.bound)

    @property
    def is_settled(self) -> bool:
        """Whether there is a proof."""
        return self._benders.is_settled

    def search(self, clock: Clock, *, is_brief: bool) -> None:
        """Search while the clock lasts, less the time to deliver. A brief search ends once it
        stalls.
        """
        left = clock.remaining * (1 - _SHARE_FOR_DUALS * self._duals)
        clock = clock.within(max(left - self._seconds_to_deliver, left / 2))
        try:
            if self.blocks:
                Coordinator(self._benders, clock, is_brief=is_brief).run(self._starts)
            else:
                self._benders.solve_host_alone(clock)
        except KeyboardInterrupt:
            clock.interrupt()
        self._has_timed_out = clock.remaining <= 0.1 * left

    def price(self, design: Design, clock: Clock) -> float:
        """The objective with this design in its one block, as one to be minimised; inf if a row
        is broken."""
        benders = self._benders
        benders.clock = clock
        return benders.tried(0, design, benders.blank, benders.host).cost

    def untimed_task(self) -> tuple[Problem, LinearModel] | None:
        """Its one block for the search, if the added rows say the same whatever the times."""
        split = self._split
        benders = self._benders
        is_timed = np.isin(split.role, [ROLE[name] for name in _TIMED])
        is_own = objective_factor(self.blocks[0]) == 1
        if not is_own or split.in_host.any() or split.rows.touching(is_timed).any():
            return None
        master = benders.masters[0]
        return master.task(benders.objective(master, benders.host)[0], [], benders.blank.values)

    def solve_whole(self, clock: Clock) -> Trial:
        """By the solver, from the search's values. The blocks must have their rows."""
        split = self._split
        values = self.found.values
        whole = np.flatnonzero(split.whole.is_integer)
        if self.settings.solver in BACKENDS:
            settings = self.settings
        else:
            settings = referee(self.settings)
        start = None
        if values is not None:
            start = whole, values[whole]
        return settle(split.whole, settings, clock, start, names=split.names)

    def deliver(self, clock: Clock, second: Trial | None = None) -> Outcome:
        """The search's values, unless the solver's `second` are better."""
        split = self._split
        found = self.found
        method = "search"
        # A bound above the search's cost shows that the solver is wrong.
        if second is not None and second.bound <= found.cost + 1e-6 * abs(found.cost):
            if second.cost < found.cost - 1e-7 * abs(second.cost):
                found = second._replace(bound=max(found.bound, second.bound))
                method = "milp"
            else:  # It may have shaved the cost within its tolerances, and its bound with it.
                shaved = max(0.0, found.cost - second.cost)
                found = found._replace(bound=max(found.bound, second.bound + shaved))
        if found.values is None:
            raise self._why_none(clock)
        for block, design in zip(self.blocks, self._benders.best.designs, strict=False):
            block._formulation.design = design
        if math.isclose(found.bound, found.cost, rel_tol=1e-9, abs_tol=1e-12):
            found = found._replace(bound=found.cost)
        reviewed = Reviewed(found, split.in_any_block, split.own_rows)
        if method == "milp":
            reviewed = review_designs(
                split.all_blocks, self.settings, clock, split.whole, split.names, found
            )
        return deliver(
            split.model,
            split.whole,
            split.names,
            reviewed,
            self.settings,
            clock,
            clock.elapsed,
            method,
            self._duals,
        )

    def _why_none(self, clock: Clock) -> Exception:
        """The error to raise when there are no values."""
        problem = self._split.all_blocks[0].problem
        if self._benders.bound == math.inf:
            return infeasible(problem, extended=True)
        miss = ""
        if len(self.problems) == 1:
            miss = describe_miss(problem, self._benders.nearest)
        hint = miss
        if self._benders.was_rejected:
            hint = (
                " Rounding broke a row of each design found: bring the rows' coefficients closer "
                "in size."
            )
        if clock.interrupted or self._has_timed_out:
            return OutOfTime(
                not_found(clock.interrupted, hint).marked, was_interrupted=clock.interrupted
            )
        return NoSolutionError(
            f"The search ended with no design, though one may exist.{hint} Or use `method='milp'`."
        )
