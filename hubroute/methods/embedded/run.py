"""Solve a model that holds blocks by the search, and leave small ones to a solver to prove."""

import math
from collections.abc import Sequence

import linopy
import numpy as np

from hubroute.backends.backend import Settings
from hubroute.backends.outcome import Outcome, OutOfTime
from hubroute.backends.record import solving
from hubroute.backends.registry import BACKENDS
from hubroute.backends.run import deliver
from hubroute.backends.trial import Trial
from hubroute.backends.verdict import referee, settle
from hubroute.core.errors import InfeasibleError, NoSolutionError, warn
from hubroute.core.problem.obstacles import describe_miss, infeasible, not_found
from hubroute.core.problem.problem import Problem, is_timetable
from hubroute.core.util.clock import Clock
from hubroute.methods.embedded.benders import Benders
from hubroute.methods.embedded.split import NotLowered, Split

# Nodes, and arcs in all plans, up to which a solver has a fair chance of a proof.
_SMALL_NODES, _SMALL_ARCS = 16, 1500
SHARE_BEFORE_A_SOLVER = 0.4


def is_small(problems: Sequence[Problem]) -> bool:
    sizes = [
        (len(p.network.nodes), 1 if is_timetable(p) else len(p.network.scenarios)) for p in problems
    ]
    arcs = sum(plans * nodes**2 for nodes, plans in sizes)
    return arcs <= _SMALL_ARCS and all(nodes <= _SMALL_NODES for nodes, _ in sizes)


def note_fallback(error: NotLowered) -> None:
    message = f"The search cannot take {error.reason}. A MILP solver runs instead, which is slower."
    warn(message)


class Embedded:
    """Making one raises NotLowered if the search cannot stand in for the blocks."""

    def __init__(self, model: linopy.Model, settings: Settings) -> None:
        self._split, self._settings = Split(model), settings
        is_known = settings.solver in BACKENDS
        if not is_known and self._split.in_host.any():
            raise NotLowered(f"a host on {settings.solver}, which gives it no duals")
        self._benders = Benders(self._split, settings)
        self.is_small = is_small([block.problem for block in self._split.blocks])

    @property
    def designs(self) -> list[np.ndarray]:
        return self._benders.designs

    def solve(
        self, clock: Clock, starts: Sequence[np.ndarray] = (), *, duals: bool = False
    ) -> Outcome:
        """If the blocks have their rows and are small, a solver then tries for the proof."""
        split, benders, began = self._split, self._benders, clock.elapsed
        can_prove = self.is_small and all(block._formulation.has_rows for block in split.blocks)
        with solving(split.model):
            share = SHARE_BEFORE_A_SOLVER if self.is_small else 1 - 0.04 * duals
            try:
                benders.run(clock.portion(share), starts, is_brief=self.is_small)
            except KeyboardInterrupt:
                clock.interrupt()
            found = Trial(
                "stopped", self._settings.solver, benders.values, benders.cost, benders.bound
            )
            method, fixed = "search", split.program.is_integer | ~split.in_host
            if can_prove and not benders.is_settled and not clock.expired:
                proven = self._prove(found, clock)
                if proven.values is not found.values:
                    method, fixed = "milp", split.program.is_integer
                found = proven
            if found.values is None:
                raise self._why_none(clock)
            for block, design in zip(split.blocks, self.designs, strict=False):
                block._formulation.design = design
            if math.isclose(found.bound, found.cost, rel_tol=1e-9, abs_tol=1e-12):
                found = found._replace(bound=found.cost)
            return deliver(
                split.model, split.program, split.names, found, self._settings,
                clock.elapsed - began, fixed if duals else None, method,
            )  # fmt: skip

    def _prove(self, found: Trial, clock: Clock) -> Trial:
        split, start = self._split, None
        if found.values is not None:
            whole = np.flatnonzero(split.program.is_integer)
            start = whole, found.values[whole]
        settings = self._settings if self._settings.solver in BACKENDS else referee(self._settings)
        try:
            second = settle(split.program, settings, clock, start, names=split.names)
        except OutOfTime:
            return found
        except (InfeasibleError, NoSolutionError):
            if found.values is None or settings.native:
                raise
            return found
        if second.bound > found.cost + 1e-6 * abs(found.cost):  # The design shows it to be wrong.
            return found
        is_better = second.cost < found.cost - 1e-7 * abs(second.cost)
        shaved = 0.0 if is_better else max(0.0, found.cost - second.cost)
        return (second if is_better else found)._replace(
            bound=max(found.bound, second.bound + shaved)
        )

    def _why_none(self, clock: Clock) -> Exception:
        problem = self._split.blocks[0].problem
        if self._benders.bound == math.inf:
            return infeasible(problem, extended=True)
        miss = describe_miss(problem, self._benders.nearest) if len(self._split.blocks) == 1 else ""
        hint = miss or " The added constraints may be too tight."
        return OutOfTime(str(not_found(clock.interrupted, hint)))
