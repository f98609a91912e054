"""One run of one backend: scale, solve, unscale and check."""

import math
from typing import NamedTuple

import numpy as np

from hubroute.backends.backend import End, Job, Report, Settings
from hubroute.backends.check import Fault, checked
from hubroute.backends.program import Program
from hubroute.backends.registry import BACKENDS
from hubroute.backends.scaling import Scaled, sizes_of
from hubroute.backends.watch import watch
from hubroute.backends.workspace import workspace
from hubroute.core.util.clock import Clock

Start = tuple[np.ndarray, np.ndarray]  # Some columns, and their values.


class Trial(NamedTuple):
    """In the program's units. It has `values` only if they passed the check."""

    end: End
    solver: str
    values: np.ndarray | None = None
    cost: float = math.inf
    bound: float = -math.inf
    duals: np.ndarray | None = None
    fault: Fault | None = None
    rejected: np.ndarray | None = None


class Trials:
    """A program, ready for any number of runs."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.sizes = sizes_of(program)
        self.scaled = Scaled(program, self.sizes)

    def run(
        self,
        settings: Settings,
        clock: Clock,
        start: Start | None = None,
        first: np.ndarray | None = None,
        *,
        wants_duals: bool = False,
    ) -> Trial:
        backend = BACKENDS[settings.solver]
        scaled = self.scaled
        name = settings.solver
        if not scaled.program.rows.shape[0]:
            return self._without_rows(name)
        if clock.expired:
            return Trial("stopped", name)
        cutoff = backend.cutoff_in(settings.native, self.program.sign)
        native = backend.with_cutoff(settings.native, cutoff * scaled.by_cost)
        with workspace() as space:
            job = Job(scaled.program, settings.replace(native=native), clock, space, wants_duals)
            if start is not None and backend.takes_start:
                job.start = start[0], start[1] * scaled.by_column[start[0]]
            job.first = None
            if backend.takes_priorities:
                job.first = first
            report = watch(backend, job)
        if report.values is None or report.end not in ("optimal", "stopped"):
            return Trial("stopped" if report.end == "optimal" else report.end, name)
        values, fault = checked(self.program, self.sizes, report.values / scaled.by_column)
        bound = min(_proven_bound(report, scaled.program, settings) / scaled.by_cost, cutoff)
        if fault:
            return Trial(report.end, name, bound=bound, fault=fault, rejected=values)
        cost = float(self.program.cost @ values)
        if cost > cutoff + 1e-9 * abs(cutoff):
            return Trial("infeasible", name)
        if report.duals is None:
            duals = None
        else:
            duals = scaled.duals(report.duals)
        return Trial(report.end, name, values, cost, self.snapped(bound, cost), duals)

    def snapped(self, bound: float, cost: float) -> float:
        """A bound within rounding of the cost is the cost."""
        if cost - bound <= 2e-9 * max(abs(cost), 1 / self.scaled.by_cost):
            return cost
        return bound

    def _without_rows(self, name: str) -> Trial:
        """Several solvers refuse such a model, and each variable simply goes to a bound."""
        program = self.program
        values = np.select([program.cost > 0, program.cost < 0], [program.lower, program.upper])
        if np.isinf(values).any():
            return Trial("unbounded", name)
        values = values.clip(program.lower, program.upper)
        cost = float(program.cost @ values)
        return Trial("optimal", name, values, cost, cost, np.zeros(len(program.row_lower)))


def _proven_bound(report: Report, program: Program, settings: Settings) -> float:
    """Solvers give no bound for an LP, and a stale one when presolve has solved the model."""
    assert report.values is not None
    cost = float(program.cost @ report.values)
    if report.bound > -1e19:
        reported = report.bound
    else:
        reported = -math.inf
    if not program.is_integer.any():
        if report.end == "optimal":
            return cost
        return -math.inf
    if report.end != "optimal" or settings.native:  # A native option may have loosened the gap.
        return reported
    return max(reported, cost - settings.gap / 2 * abs(cost))
