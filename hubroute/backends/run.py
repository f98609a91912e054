"""Solve any linopy model with one set of options and one set of outcomes."""

import math
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import linopy
import numpy as np
from linopy import constants
from linopy.solvers import Solver

from hubroute.backends.backend import Job, Report, Settings
from hubroute.backends.outcome import Outcome, no_design, proven_infeasible, read_outcome
from hubroute.backends.program import Program, as_program, is_plain
from hubroute.backends.registry import BACKENDS, make_settings, missing_features
from hubroute.backends.watch import watch
from hubroute.core import checks
from hubroute.core.clock import Clock
from hubroute.core.errors import HubrouteWarning, InputError, NoSolutionError
from hubroute.core.limits import thread_count


def solve_model(
    model: linopy.Model,
    solver: str | None = None,
    *,
    time_limit: float | None = 60,
    gap: float = 1e-6,
    threads: int | None = None,
    seed: int = 0,
    log: bool | str | PathLike[str] = False,
    solver_options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solve your own linopy model, and put the values in it as `model.solve` would, without duals.

    Args:
        model: A model with an objective.
        solver: `"highs"` (the default), `"scip"`, `"cbc"`, `"glpk"`, `"gurobi"` or `"cplex"`. Any
            other that linopy has is given `solver_options` only.
        time_limit: Seconds, or None for no limit.
        gap: The relative gap that counts as optimal.
        threads: By default, all cores.
        seed: For the solver's random choices.
        log: True sends the solver's log to stderr; a path appends it to that file.
        solver_options: Options by the solver's own names. They override those above.

    Raises:
        InfeasibleError: The solver proved that no values meet the rows.
        NoSolutionError: It stopped before it found any.
    """
    clock = Clock(checks.time_limit(time_limit))
    checks.instance("model", model, linopy.Model)
    gap, seed = checks.number("gap", gap, 1), checks.whole("seed", seed, least=0)
    settings = make_settings(solver, gap, thread_count(threads), seed, log, solver_options)
    for notice in missing_features(settings):
        warnings.warn(notice, HubrouteWarning, stacklevel=2)
    return run_solver(model, settings, clock)


def run_solver(
    model: linopy.Model,
    settings: Settings,
    clock: Clock,
    start: Sequence[tuple[linopy.Variable, np.ndarray]] = (),
    first: linopy.Variable | None = None,
) -> Outcome:
    """`start` gives binaries their first values, and `first` is branched on before the others."""
    if model.objective.expression.empty:
        raise InputError("The model has no objective. Call model.add_objective(block.objective).")
    if settings.solver not in BACKENDS or not is_plain(model):
        return _through_linopy(model, settings, clock)
    began = clock.elapsed
    _record_failure(model, "unknown")
    backend, program = BACKENDS[settings.solver], as_program(model)
    with tempfile.TemporaryDirectory(prefix="hubroute-", ignore_cleanup_errors=True) as folder:
        job = Job(program, settings, clock, Path(folder))
        if start and backend.takes_start:
            job.start = (
                np.concatenate([program.columns(variable) for variable, _ in start]),
                np.concatenate([np.ravel(values) for _, values in start]).astype(float),
            )
        if first is not None and backend.takes_priorities:
            job.first = program.columns(first)
        report = Report("stopped") if clock.expired else watch(backend, job)
        if report.end == "infeasible_or_unbounded":
            job.program = program._replace(cost=0 * program.cost)
            report = _tell_apart(watch(backend, job))
    return _record(model, program, report, settings, clock.elapsed - began)


def _tell_apart(without_costs: Report) -> Report:
    if without_costs.end.startswith("infeasible"):
        return Report("infeasible")
    return Report("stopped" if without_costs.values is None else "unbounded")


def _record_failure(model: linopy.Model, condition: str) -> None:
    """Not by `assign_result`, which would log a warning."""
    model.reset_solution()
    model.solver, model.status, model.termination_condition = None, "warning", condition


def _record(
    model: linopy.Model, program: Program, report: Report, settings: Settings, seconds: float
) -> Outcome:
    if report.end in ("infeasible", "unbounded"):
        _record_failure(model, report.end)
        if report.end == "infeasible":
            raise proven_infeasible()
        raise InputError("The model's objective is unbounded. Give its variables bounds.")
    if report.values is None:
        raise no_design()
    values = np.where(program.is_integer, report.values.round(), report.values) + 0.0
    cost = float(program.cost @ report.values)
    # Some solvers give no bound for an LP, or a stale one when presolve has solved the model.
    # But "optimal" implies our gap only if no native option can have loosened it.
    is_within_gap = report.end == "optimal" and not (settings.native and program.is_integer.any())
    floor = cost - settings.gap / 2 * abs(cost) - 1e-9 if is_within_gap else -math.inf
    bound = max(report.bound, floor) if report.bound > -1e19 or floor > -math.inf else -math.inf
    if cost - bound <= 2e-9 * max(abs(cost), 1) or (
        floor > -math.inf and not program.is_integer.any()
    ):
        bound = cost
    outcome = Outcome(
        cost / program.factor, bound / program.factor, settings.solver, seconds, settings.gap
    )
    primal = np.full(max(variable.range[1] for _, variable in model.variables.items()), np.nan)
    primal[program.labels] = values
    solver = Solver.from_name(settings.solver)
    solver.solver_model = outcome
    solver.status = constants.Status.from_termination_condition(
        "optimal" if outcome.status == "optimal" else "time_limit"
    )
    solution = constants.Solution(primal, objective=outcome.objective * model.objective.scaling)
    model.assign_result(constants.Result(solver.status, solution), solver)
    return outcome


def _through_linopy(model: linopy.Model, settings: Settings, clock: Clock) -> Outcome:
    """For other solvers, and for quadratic, SOS, indicator and semi-continuous models."""
    options = dict(settings.native)
    if backend := BACKENDS.get(settings.solver):
        options = {
            **({} if settings.log else backend.quiet_options),
            **backend.options(settings, clock),
        }
    if isinstance(settings.log, Path):
        options["log_fn"] = settings.log
    try:
        model.solve(settings.solver, **{"progress": False, "reformulate_sos": "auto", **options})
    except (IndexError, AttributeError) as error:  # How linopy meets a time-out with no values.
        if not clock.expired:
            raise
        raise NoSolutionError(str(no_design())) from error
    except ValueError as error:
        raise InputError(f"{settings.solver} cannot solve this model: {error}") from error
    return read_outcome(model)
