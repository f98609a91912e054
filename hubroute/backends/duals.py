"""Prices of rows, with some variables fixed, alike on every backend."""

import numpy as np

from hubroute.backends.backend import Settings
from hubroute.backends.check import checked
from hubroute.backends.program import Program
from hubroute.backends.trial import Trial, Trials
from hubroute.backends.verdict import referee
from hubroute.core.util.clock import Clock


def solve_lp(program: Program, settings: Settings, clock: Clock) -> Trial:
    """With duals: how the cost moves with each row's side. Other verdicts are the solver's own.

    Rows on one variable become its bounds first, since some solvers do so and lose their duals.
    """
    counts = np.diff(program.rows.indptr)
    columns = np.ones(len(program.cost), bool)
    single = np.flatnonzero(counts == 1)
    column, weight = (
        x[program.rows.indptr[single]] for x in (program.rows.indices, program.rows.data)
    )
    least, most = np.sort(
        [program.row_lower[single] / weight, program.row_upper[single] / weight], 0
    )
    lower = program.lower.copy()
    upper = program.upper.copy()
    np.maximum.at(lower, column, least)
    np.minimum.at(upper, column, most)
    core = program.part(counts > 1, columns, lower)._replace(
        lower=np.minimum(lower, upper), upper=upper
    )
    trials = Trials(core)
    plain = settings.replace(native=_licence(settings), log=False)
    found = trials.run(plain, clock, wants_duals=True)
    if found.end in ("optimal", "stopped") and not _are_prices(core, found):
        found = trials.run(referee(settings), clock, wants_duals=True)
    if found.values is None or found.duals is None or found.end != "optimal":
        return Trial("stopped" if found.end == "optimal" else found.end, found.solver)
    if checked(program, Trials(program).sizes, found.values)[1]:
        return Trial("infeasible", found.solver)
    duals = np.zeros(len(counts))
    duals[counts > 1] = found.duals
    reduced = (program.cost - duals @ program.rows)[column]
    binds = np.flatnonzero(np.where(reduced > 0, least == lower[column], most == upper[column]))
    binds = binds[np.isfinite(np.where(reduced > 0, least, most))[binds]]
    binds = binds[np.unique(column[binds], return_index=True)[1]]
    duals[single[binds]] = reduced[binds] / weight[binds]
    return found._replace(duals=duals)


def _licence(settings: Settings) -> dict:
    """Options were meant for the MILP; only the one that opens the solver carries over."""
    return {name: value for name, value in settings.native.items() if name == "env"}


def _are_prices(program: Program, trial: Trial) -> bool:
    """Whether the duals prove the values optimal."""
    if trial.values is None or trial.duals is None or trial.end != "optimal":
        return False
    values = trial.values
    duals = trial.duals
    reduced = program.cost - duals @ program.rows
    size = np.abs(program.cost)
    size = size + np.abs(duals) @ abs(program.rows)
    gap = 0.0
    noise = 1e-7 * size.max(initial=0)
    for price, at, lower, upper, small in (
        (reduced, values, program.lower, program.upper, np.maximum(1e-6 * size, noise)),
        (duals, program.rows @ values, *program[6:8], 1e-7 * np.abs(duals).max(initial=0)),
    ):
        counts = np.abs(price) > small
        gap += np.abs(price[counts] * (at - np.where(price > 0, lower, upper))[counts]).sum()
    return bool(gap <= 1e-6 * (size @ np.abs(values)) + 1e-12)


def with_duals(
    program: Program, found: Trial, fixed: np.ndarray, settings: Settings, clock: Clock
) -> Trial | None:
    """The LP that is left with the columns `fixed` as found. None if it could not be solved.

    A row on fixed columns alone is not in that LP, so its dual is NaN: 0 would call it free.
    """
    assert found.values is not None
    rows = (abs(program.rows) @ (~fixed).astype(float)) > 0
    solved = solve_lp(program.part(rows, ~fixed, found.values), settings, clock)
    if solved.values is None:
        return None
    values = found.values.copy()
    duals = np.full(len(rows), np.nan)
    values[~fixed] = solved.values
    duals[rows] = solved.duals
    cost = float(program.cost @ values)
    if found.bound >= min(cost, found.cost):
        bound = cost
    else:
        bound = found.bound
    return found._replace(values=values, cost=cost, bound=bound, duals=duals)
