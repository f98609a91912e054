"""Solves that linopy runs: other solvers, and quadratic, SOS, indicator or semi-continuous models.

Their values are checked like any others.
"""

from pathlib import Path

import linopy
import numpy as np
from scipy import sparse

from hubroute.backends.backend import Settings
from hubroute.backends.check import checked, crossed_limits
from hubroute.backends.outcome import Outcome, no_design, read_outcome, unbounded
from hubroute.backends.program import Names, Program, as_program
from hubroute.backends.registry import BACKENDS, DEFAULT
from hubroute.backends.scaling import sizes_of
from hubroute.backends.verdict import has_ray, referee, settle
from hubroute.core.errors import InfeasibleError, InputError, NoSolutionError
from hubroute.core.util.clock import Clock

_QUADRATIC_SOLVERS = "Use the solver scip, gurobi or cplex."


def through_linopy(model: linopy.Model, settings: Settings, clock: Clock) -> Outcome:
    program, names = outer_program(model)
    reason = crossed_limits(program, names)
    if reason:
        raise InfeasibleError(f"The model is infeasible: {reason}. Correct that.")
    has_only_rows = not _has_logic(model)
    if not model.objective.is_linear:
        _check_able(model, program, settings)
    # Solvers meet an unbounded quadratic model with anything from an error to "optimal".
    if has_only_rows and has_ray(program, settings, clock, _curvature(model)):
        _require_feasible(program, settings, clock)
        raise unbounded()
    _run(model, settings, clock)
    try:
        outcome = read_outcome(model)
    except (InfeasibleError, NoSolutionError) as error:
        condition = str(model.termination_condition)
        if clock.remaining < 1 or condition == "time_limit":
            raise
        if isinstance(error, InfeasibleError) and not has_only_rows:
            raise
        _require_feasible(program, settings, clock)
        if condition == "unbounded" or (has_only_rows and condition == "infeasible_or_unbounded"):
            raise unbounded() from None
        raise NoSolutionError(
            f"{settings.solver} ended with {condition!r} and no solution, though the linear rows "
            f"have one. If the objective is not convex, it may be unbounded. {_QUADRATIC_SOLVERS}"
        ) from None
    fault = fault_in(model, program, names)
    if fault:
        raise NoSolutionError(
            f"{settings.solver} returned values that are no solution: {fault}. Rescale the model, "
            "or try another solver."
        )
    return outcome


def _has_logic(model: linopy.Model) -> bool:
    has_indicators = any(rows.is_indicator for _, rows in model.constraints.items())
    return has_indicators or bool(len(model.variables.sos) or len(model.semi_continuous))


def outer_program(model: linopy.Model) -> tuple[Program, Names]:
    """The rows and bounds that every solution meets."""
    program, names = as_program(model)
    for _, variable in model.semi_continuous.items():
        program.lower[program.columns(variable)[variable.labels.to_numpy().ravel() >= 0]] = 0
    return program, names


def _curvature(model: linopy.Model) -> sparse.csr_array | None:
    if model.objective.is_linear:
        return None
    matrices = model.matrices
    return sparse.csr_array(matrices.Q @ sparse.diags_array(matrices.var_scaling))


def _check_able(model: linopy.Model, program: Program, settings: Settings) -> None:
    if settings.solver in ("cbc", "glpk"):
        raise InputError(f"{settings.solver} takes no quadratic objective. {_QUADRATIC_SOLVERS}")
    if settings.solver == DEFAULT and (program.is_integer.any() or _has_logic(model)):
        raise InputError(
            f"{DEFAULT} takes no quadratic objective beside whole numbers. {_QUADRATIC_SOLVERS}"
        )


def _require_feasible(program: Program, settings: Settings, clock: Clock) -> None:
    settle(program._replace(cost=0 * program.cost), referee(settings), clock.or_at_least(0.5))


def _run(model: linopy.Model, settings: Settings, clock: Clock) -> None:
    options = dict(settings.native)
    backend = BACKENDS.get(settings.solver)
    if backend:
        if settings.log:
            quiet = {}
        else:
            quiet = backend.quiet_options
        options = {**quiet, **backend.options(settings, clock)}
    if isinstance(settings.log, Path):
        options["log_fn"] = settings.log
    try:
        model.solve(settings.solver, **{"progress": False, "reformulate_sos": "auto", **options})
    except (IndexError, AttributeError) as error:  # How linopy meets an end with no values.
        if clock.remaining < 1:
            raise no_design() from error
        model.status = "warning"
    except Exception as error:  # Each solver has exceptions of its own.
        raise InputError(
            f"{settings.solver} cannot solve this model: {error}. Check `solver_options`, or try "
            "another solver."
        ) from error


def _values_by_label(model: linopy.Model) -> np.ndarray:
    by_label = np.zeros(max(variable.range[1] for _, variable in model.variables.items()) + 1)
    for _, variable in model.variables.items():
        by_label[slice(*variable.range)] = variable.solution.to_numpy().ravel()
    return by_label


def values_in(model: linopy.Model, program: Program) -> np.ndarray:
    """By column, the values that a solved model holds."""
    given = _values_by_label(model)[program.labels]
    # Linopy gives NaN for a variable that is in no row.
    return np.where(np.isnan(given), np.clip(0, program.lower, program.upper), given)


def fault_in(model: linopy.Model, program: Program, names: Names) -> str | None:
    """What is wrong with the values that the model holds."""
    given = values_in(model, program)
    fault = checked(program, sizes_of(program), given)[1]
    if fault:
        return fault.in_words(names)
    return _logic_fault(model, np.nan_to_num(_values_by_label(model)))


def _logic_fault(model: linopy.Model, by_label: np.ndarray) -> str | None:
    for name, variable in model.semi_continuous.items():
        share = variable.solution / variable.lower.where(variable.lower > 0)
        if ((share > 1e-6) & (share < 1 - 1e-6)).any():
            return f"{name} lies between 0 and its lower bound"
    for name, variable in model.variables.sos.items():
        dim = variable.attrs["sos_dim"]
        size = abs(variable.solution.fillna(0))
        if size[dim].dtype.kind in "iuf":
            size = size.sortby(dim)
        is_set = (size > 1e-6 * max(size.max(), 1e-3)).transpose(..., dim).to_numpy()
        span = is_set.shape[-1] - is_set[..., ::-1].argmax(axis=-1) - is_set.argmax(axis=-1)
        if (span * is_set.any(axis=-1) > variable.attrs["sos_type"]).any():
            return f"too many members of the ordered set {name} are not 0"
    for name, rows in model.constraints.items():
        if rows.is_indicator:
            terms = np.nan_to_num(rows.coeffs.to_numpy()) * by_label[rows.vars.to_numpy()]
            over = terms.sum(axis=-1) - rows.rhs.to_numpy()
            sign = rows.sign.to_numpy()
            excess = np.where(sign == "=", abs(over), np.where(sign == "<=", over, -over))
            is_on = abs(by_label[np.asarray(rows.binary_var)] - np.asarray(rows.binary_val)) < 0.5
            if (is_on & (excess > 1e-6 * np.maximum(abs(terms).max(axis=-1), 1e-3))).any():
                return f"the indicator row {name} is broken"
    return None
