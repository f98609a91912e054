"""From what solvers say to what is true. No solver's word is taken where it can be tested."""

import numpy as np
from scipy import sparse

from hubroute.backends.backend import Settings
from hubroute.backends.check import checked, crossed_limits
from hubroute.backends.outcome import no_design, proven_infeasible, unbounded
from hubroute.backends.program import Names, Program
from hubroute.backends.registry import BACKENDS, DEFAULT
from hubroute.backends.trial import Start, Trial, Trials
from hubroute.core.errors import InfeasibleError, NoSolutionError
from hubroute.core.problem.risk import relative_gap
from hubroute.core.util.clock import Clock

# Beyond this ratio of coefficients within a row, solvers are known to cut off true optima.
_WIDE_SPREAD = 3e4
_LEAST_SECONDS_TO_CONFIRM = 2.0


def settle(
    program: Program,
    settings: Settings,
    clock: Clock,
    start: Start | None = None,
    first: np.ndarray | None = None,
    names: Names | None = None,
) -> Trial:
    """Checked values with a bound, or the error that says why there are none."""
    reason = crossed_limits(program, names)
    if reason:
        raise InfeasibleError(f"The model is infeasible: {reason}. Correct that.")
    trials = Trials(program)
    began = clock.elapsed
    found = _mended(trials, trials.run(settings, clock, start, first), settings, clock)
    if _is_shaky(found, settings) and not settings.careful:
        again = trials.run(settings.replace(careful=True), clock, start, first)
        again = _mended(trials, again, settings, clock)
        if found.values is None or again.cost <= found.cost:
            found = again
    # A second opinion may take as long as the first did.
    patience = clock.within(max(_LEAST_SECONDS_TO_CONFIRM, clock.elapsed - began))
    if found.end not in ("optimal", "stopped"):
        return _test_refusal(trials, found, settings, clock, patience)
    is_wide = trials.scaled.spread > _WIDE_SPREAD and found.end == "optimal"
    is_lost = found.values is None and not _ran_out(settings, clock)
    if not settings.native and (is_wide or is_lost or _is_shaky(found, settings)):
        found = _second_opinion(trials, found, settings, clock if is_lost else patience)
    if found.values is None:
        raise _why_none(found, settings, clock, names)
    return found


def referee(settings: Settings) -> Settings:
    """The solver that is always installed, at its most careful."""
    return settings.replace(solver=DEFAULT, native={}, careful=True, log=False)


def _is_shaky(trial: Trial, settings: Settings) -> bool:
    """Whether it claims an optimum that its checked values do not bear out."""
    if trial.end != "optimal" or trial.values is None:
        return trial.end == "optimal"
    return not settings.native and relative_gap(trial.cost, trial.bound) > max(settings.gap, 1e-6)


def _mended(trials: Trials, trial: Trial, settings: Settings, clock: Clock) -> Trial:
    """Rounding integers can break rows that the other variables, solved again, would keep."""
    program = trials.program
    is_free = ~trials.program.is_integer
    if trial.fault is None or trial.rejected is None or trial.fault.kind == "integrality":
        return trial
    if is_free.all() or not is_free.any():
        return trial
    rest = program.part(np.ones(len(program.row_lower), bool), is_free, trial.rejected)
    solved = Trials(rest).run(referee(settings), clock.or_at_least(1.0))
    if solved.values is None:
        return trial
    values = trial.rejected.copy()
    values[is_free] = solved.values
    values, fault = checked(program, trials.sizes, values)
    cost = float(program.cost @ values)
    mended = Trial(trial.end, trial.solver, values, cost, trials.snapped(trial.bound, cost))
    if fault:
        return trial
    return mended


def _second_opinion(trials: Trials, found: Trial, settings: Settings, clock: Clock) -> Trial:
    start = None
    if found.values is not None:
        start = (np.arange(len(found.values)), found.values)
    second = _mended(trials, trials.run(referee(settings), clock, start), settings, clock)
    if second.values is None:
        if found.values is None and second.end == "infeasible":
            raise proven_infeasible()
        return found
    if second.cost < found.bound - 1e-7 * abs(found.bound):  # The first solver's proof was wrong.
        return second
    if second.cost < found.cost:
        better = second
    else:
        better = found
    return better._replace(bound=min(better.cost, max(found.bound, second.bound)))


def _test_refusal(
    trials: Trials, found: Trial, settings: Settings, clock: Clock, patience: Clock
) -> Trial:
    """ "Infeasible" falls to any valid values, and "unbounded" needs some, and a ray."""
    program = trials.program
    can_stand = found.end == "infeasible" and not settings.native
    aimless = Trials(program._replace(cost=0 * program.cost))
    witness = aimless.run(referee(settings), patience if can_stand else clock.or_at_least(0.5))
    witness = _mended(aimless, witness, settings, clock)
    if witness.values is None:
        if can_stand or witness.end.startswith("infeasible"):
            raise proven_infeasible()
        raise _why_none(witness, settings.replace(native={}), clock, None)
    if has_ray(program, settings, clock):
        raise unbounded()
    if settings.native:
        has_cutoff = np.isfinite(BACKENDS[settings.solver].cutoff_in(settings.native, 1.0))
        raise NoSolutionError(
            f"The model has solutions, but {settings.solver} found none "
            f"{'better than the cutoff' if has_cutoff else 'under these options'} "
            f"({_listed(settings)}). Relax `solver_options`."
        )
    valid = Trial("stopped", DEFAULT, witness.values, float(program.cost @ witness.values))
    return _second_opinion(trials, valid, settings, clock)


def has_ray(
    program: Program, settings: Settings, clock: Clock, flat: sparse.csr_array | None = None
) -> bool:
    """Whether the cost falls for ever in some direction, along which `flat` is 0."""
    if not (
        (program.cost > 0) & np.isinf(program.lower) | (program.cost < 0) & np.isinf(program.upper)
    ).any():
        return False
    if flat is None:
        extra = sparse.csr_array((0, len(program.cost)))
    else:
        extra = flat
    zeros = np.zeros(extra.shape[0])
    size = np.abs(program.cost).max()
    sides = (np.where(np.isinf(x), x, 0.0) for x in (program.lower, program.upper, *program[6:8]))
    lower, upper, row_lower, row_upper = sides
    rays = program.relaxed()._replace(
        lower=lower,
        upper=upper,
        rows=sparse.vstack([program.rows, extra, sparse.csr_array([program.cost])], format="csr"),
        row_lower=np.r_[row_lower, zeros, -size],
        row_upper=np.r_[row_upper, zeros, np.inf],
    )
    return Trials(rays).run(referee(settings), clock.or_at_least(1.0)).cost < -size / 2


def _ran_out(settings: Settings, clock: Clock) -> bool:
    backend = BACKENDS[settings.solver]
    return clock.remaining <= backend.clock_step or backend.option_names[0] in settings.native


def _listed(settings: Settings) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in settings.native.items())


def _why_none(
    trial: Trial, settings: Settings, clock: Clock, names: Names | None
) -> NoSolutionError:
    if trial.end == "stopped" and _ran_out(settings, clock):
        return no_design()
    what = "stopped without a solution, though it had time left"
    if trial.fault:
        what = f"returned values that are no solution: {trial.fault.in_words(names)}"
    if settings.native:
        return NoSolutionError(
            f"{trial.solver} {what}. Relax `solver_options` ({_listed(settings)})."
        )
    return NoSolutionError(
        f"{trial.solver} {what}. The model's numbers may differ too much in size: write a missing "
        "link as inf, tighten big-M rows, or try another solver."
    )
