"""The front door for a linopy model of the user's own."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from typing import Any, cast

import linopy

from hubroute.backends.outcome import Outcome
from hubroute.backends.record import solving
from hubroute.backends.registry import make_settings, missing_features
from hubroute.backends.run import run_solver
from hubroute.core.errors import warn
from hubroute.core.util import checks
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods.dispatch import method_for_model, search_then_solver
from hubroute.model.recovery import blocks_of
from hubroute.model.true_values import review_designs, true_outcome


def solve_model(
    model: linopy.Model,
    solver: str | None = None,
    *,
    method: str = "auto",
    duals: bool = False,
    time_limit: float | None = 60,
    gap: float = 1e-6,
    threads: int | None = None,
    seed: int = 0,
    log: bool | str | PathLike[str] = False,
    solver_options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solve your own linopy model, and put the values in it as `model.solve` would.

    Every row, bound and integrality is checked against the values first. A block's times are the
    true ones of its design. If the model gained from others, it warns and claims no optimum.

    Args:
        model: A model with an objective.
        solver: `"highs"` (the default), `"scip"`, `"cbc"`, `"glpk"`, `"gurobi"` or `"cplex"`. Any
            other that linopy has is given `solver_options` only.
        method: `"milp"` hands the whole model to the solver. `"search"` designs its blocks by the
            search, and gives the solver the rest. `"auto"` takes the search where it can, unless
            the model is tiny, or is small and has `solver_options`.
        duals: Whether to fix the design and the integers, solve the LP that is left, and fill in
            its duals. A row on fixed variables alone gets NaN.
        time_limit: Seconds, or None for no limit.
        gap: The relative gap that counts as optimal.
        threads: By default, all cores.
        seed: For the random choices of the search and the solver.
        log: True sends the solver's log to stderr; a path appends it to that file.
        solver_options: Options by the solver's own names. They override those above.

    Raises:
        InputError: The objective is unbounded, or `"search"` cannot take a part that it names.
        InfeasibleError: It is proven that no values meet the rows.
        NoSolutionError: It stopped before it found any.
    """
    params = SolveParams.checked(time_limit, gap, threads, seed)
    clock = Clock(params.time_limit)
    checks.instance("model", model, linopy.Model)
    method = checks.choice("method", method, ("auto", "milp", "search"))
    settings = make_settings(params, solver, log, solver_options)
    duals = checks.flag("duals", duals)
    blocks = blocks_of(model)
    for notice in missing_features(settings):
        warn(notice)

    def by_solver_alone() -> Outcome:
        """Hand the whole model to the solver."""
        review = partial(review_designs, blocks, settings, clock)
        outcome = run_solver(model, settings, clock, duals=duals, review=review)
        if blocks:
            return true_outcome(model, blocks)
        return outcome

    problems = [block.problem for block in blocks]
    if method_for_model(method, problems, has_solver_options=bool(settings.native)) == "milp":
        return by_solver_alone()
    from hubroute.methods.embedded.run import Embedded

    def solver_run(embedded: Embedded | None) -> Any:
        """The solver's turn: after the search, or in its place."""
        if embedded:
            return embedded.solve_whole(clock)
        return by_solver_alone()

    with solving(model):
        prepare = partial(Embedded, model, settings, duals=duals)
        embedded, second = search_then_solver(
            prepare, solver_run, clock, insists=method == "search"
        )
        if embedded:
            return embedded.deliver(clock, second)
        return cast(Outcome, second)
