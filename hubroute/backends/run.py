"""Solve any linopy model with one set of options and one set of outcomes."""

from collections.abc import Sequence
from dataclasses import replace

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
from hubroute.backends.review import Review, Reviewed, as_found
from hubroute.backends.scaling import sizes_of
from hubroute.backends.verdict import referee, settle
from hubroute.core.audit.result import trusted_bound
from hubroute.core.errors import HubrouteError, InputError, NoSolutionError, warn
from hubroute.core.util.clock import Clock
from hubroute.core.util.labels import listing

_SECONDS_FOR_DUALS = 3.0  # Beyond the time limit, if need be,
_SECONDS_FOR_THE_HOST_ALONE = 3.0  # and so are these.


def run_solver(
    model: linopy.Model,
    settings: Settings,
    clock: Clock,
    start: Sequence[tuple[linopy.Variable, np.ndarray]] = (),
    first: linopy.Variable | None = None,
    *,
    duals: bool = False,
    review: Review = as_found,
) -> Outcome:
    """Solve the model, and put the values into it.

    `start` gives binaries their first values, and `first` is branched on before the others.
    `review` may correct the values. It is not called where linopy itself has to run the solver.
    """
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
        branching = None
        if first is not None:
            branching = program.columns(first)
        found = settle(program, settings, clock, hints, branching, names)
        reviewed = review(program, names, found)
        seconds = clock.elapsed - began
        return deliver(model, program, names, reviewed, settings, clock, seconds, "milp", duals)


def deliver(
    model: linopy.Model,
    program: Program,
    names: Names,
    reviewed: Reviewed,
    settings: Settings,
    clock: Clock,
    seconds: float,
    method: str,
    duals: bool,
) -> Outcome:
    """Check the values, add any `duals`, and put both into the model. Nothing else does that."""
    reviewed = reviewed._replace(found=reviewed.found._replace(duals=None))
    if duals:
        reviewed = _with_prices(program, names, reviewed, settings, clock)
    found = reviewed.found
    assert found.values is not None
    if not reviewed.breaks_a_row:
        values, fault = checked(program, sizes_of(program), found.values)
        if fault:
            raise NoSolutionError(
                f"The values found are no solution: {fault.in_words(names)}. Try another method."
            )
        found = found._replace(values=values)
    outcome = Outcome(
        objective=program.sign * found.cost + 0.0,
        bound=program.sign * trusted_bound(found.bound, found.cost) + 0.0,
        solver=found.solver,
        seconds=seconds,
        tolerance=settings.gap,
        method=method,
        notes=reviewed.notes,
        breaks_a_row=reviewed.breaks_a_row,
    )
    if outcome.status == "feasible":
        outcome = replace(outcome, host_alone=_host_alone(program, reviewed, settings, clock))
    return record(model, program, names, found, outcome)


def _host_alone(
    program: Program, reviewed: Reviewed, settings: Settings, clock: Clock
) -> float | None:
    """See `Outcome`."""
    in_host = ~reviewed.design_columns
    if in_host.all() or not program.cost[in_host].any() or clock.interrupted:
        return None
    rows = abs(program.rows) @ in_host.astype(float) > 0
    host = program.part(rows, in_host, np.zeros(len(in_host)))
    careless = referee(settings).replace(careful=False)
    try:
        found = settle(host, careless, clock.or_at_least(_SECONDS_FOR_THE_HOST_ALONE))
    except HubrouteError:
        return None
    if found.end != "optimal":
        return None
    return program.sign * found.cost + 0.0


def _with_prices(
    program: Program, names: Names, reviewed: Reviewed, settings: Settings, clock: Clock
) -> Reviewed:
    """Add the duals of the LP that is left once the design and all whole numbers are fixed."""
    fixed = program.is_integer | reviewed.design_columns
    clock = clock.or_at_least(_SECONDS_FOR_DUALS)
    priced = with_duals(program, reviewed.found, fixed, settings, clock)
    if priced is None or priced.duals is None:
        warn(
            "The solution has no duals: their LP was not solved. Raise `time_limit`, or "
            "try another solver."
        )
        return reviewed
    unpriced = names.families(np.isnan(priced.duals) & ~reviewed.design_rows)
    if not unpriced:
        return reviewed._replace(found=priced)
    note = (
        f"Rows of {listing(unpriced)} have no dual (NaN). Duals are taken with the design and all "
        "whole numbers fixed, and those rows hold no other variable. To see what such a row "
        "costs, solve again with another limit, or use study.pareto_front."
    )
    return reviewed._replace(found=priced, notes=(*reviewed.notes, note))
