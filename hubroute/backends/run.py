"""Solve any linopy model with one set of options and one set of outcomes."""

from collections.abc import Sequence

import linopy
import numpy as np

from hubroute.backends.backend import Settings
from hubroute.backends.check import checked
from hubroute.backends.duals import with_duals
from hubroute.backends.foreign import through_linopy
from hubroute.backends.outcome import Outcome
from hubroute.backends.program import Names, Program, as_program, is_plain
from hubroute.backends.record import record, solving
from hubroute.backends.registry import BACKENDS
from hubroute.backends.scaling import sizes_of
from hubroute.backends.trial import Trial
from hubroute.backends.verdict import settle
from hubroute.core.errors import InputError, NoSolutionError, warn
from hubroute.core.solution.result import trusted_bound
from hubroute.core.util.clock import Clock

_SECONDS_FOR_DUALS = 3.0  # Beyond the time limit, if need be.


def run_solver(
    model: linopy.Model,
    settings: Settings,
    clock: Clock,
    start: Sequence[tuple[linopy.Variable, np.ndarray]] = (),
    first: linopy.Variable | None = None,
    *,
    duals: bool = False,
) -> Outcome:
    """`start` gives binaries their first values, and `first` is branched on before the others."""
    began = clock.elapsed
    with solving(model):
        if settings.solver not in BACKENDS or not is_plain(model):
            if duals and model.type not in ("LP", "QP"):
                raise InputError(
                    f"duals=True needs a linear model on one of {', '.join(BACKENDS)}, or a model "
                    "with no whole numbers. Fix those yourself, or leave duals out."
                )
            return through_linopy(model, settings, clock)
        program, names = as_program(model)
        hints = None
        if start:
            columns = np.concatenate([program.columns(variable) for variable, _ in start])
            hints = columns, np.concatenate([np.ravel(values) for _, values in start]).astype(float)
        branching = None if first is None else program.columns(first)
        found = settle(program, settings, clock, hints, branching, names)
        fixed = program.is_integer if duals else None
        return deliver(
            model, program, names, found, settings, clock.elapsed - began, fixed, "milp", clock
        )


def deliver(
    model: linopy.Model,
    program: Program,
    names: Names,
    found: Trial,
    settings: Settings,
    seconds: float,
    fixed: np.ndarray | None,
    method: str,
    clock: Clock,
) -> Outcome:
    """The only way by which values reach a model. With columns to hold `fixed`, it adds duals."""
    if fixed is not None:
        priced = with_duals(program, found, fixed, settings, clock.or_at_least(_SECONDS_FOR_DUALS))
        if priced is None:
            warn(
                "The solution has no duals: their LP was not solved. Raise time_limit, or "
                "try another solver."
            )
        found, fixed = (found, None) if priced is None else (priced, fixed)
    assert found.values is not None
    values, fault = checked(program, sizes_of(program), found.values)
    if fault:
        raise NoSolutionError(
            f"The values found are no solution: {fault.in_words(names)}. Try another method."
        )
    objective, bound = (
        program.sign * x + 0.0 for x in (found.cost, trusted_bound(found.bound, found.cost))
    )
    outcome = Outcome(objective, bound, found.solver, seconds, settings.gap, method)
    found = found._replace(values=values, duals=None if fixed is None else found.duals)
    return record(model, program, names, found, outcome)
