"""The front door for a linopy model of the user's own."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any, cast

import linopy

from hubroute.backends.backend import Settings
from hubroute.backends.outcome import Outcome
from hubroute.backends.record import solving
from hubroute.backends.registry import make_settings, missing_features
from hubroute.backends.run import run_solver
from hubroute.core.audit.faults import check_design
from hubroute.core.design.design import Design
from hubroute.core.errors import AuditError, InfeasibleError, InputError, NoSolutionError, warn
from hubroute.core.solution.on_problem import on_problem
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.clock import Clock, Progress
from hubroute.core.util.labels import listing, suggestion
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods.dispatch import method_for_model, search_then_solver
from hubroute.methods.progress import listening
from hubroute.model.block import Block, start_from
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
    solver_name: str | None = None,
    start: Solution | Mapping[str, Solution] | None = None,
    progress: bool | Callable[[Progress], None] = False,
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
        solver_name: The same as `solver`, under linopy's name for it.
        start: A plan to begin with; or for several blocks, a plan by the name of each. If the plans
            keep all rows, the search's result is never worse.
        progress: As for `solve`.

    Raises:
        InputError: The objective is unbounded, or `"search"` cannot take a part that it names.
        InfeasibleError: It is proven that no values meet the rows. It names those to blame.
        NoSolutionError: It stopped before it found any.
    """
    params = SolveParams.checked(time_limit, gap, threads, seed)
    checks.instance("model", model, linopy.Model)
    method = checks.choice("method", method, ("auto", "milp", "search"))
    if solver is not None and solver_name not in (None, solver):
        raise InputError(f"solver is {solver!r}, but solver_name is {solver_name!r}. Give one.")
    settings = make_settings(params, solver or solver_name, log, solver_options)
    duals = checks.flag("duals", duals)
    with listening(progress) as listener:
        clock = Clock(params.time_limit, listener)
        blocks = blocks_of(model)
        starts = _starts(blocks, start)
        for notice in missing_features(settings, bool(starts) and method == "milp"):
            warn(notice)
        try:
            outcome = _solve(model, blocks, starts, method, settings, clock, duals)
        except (InfeasibleError, NoSolutionError) as error:
            from hubroute.methods.embedded.conflict import explained

            raise explained(error, model, blocks, settings) from None
        clock.report("done", outcome.objective, outcome.bound)
    return outcome


def _starts(blocks: Sequence[Block], start: Any) -> dict[Block, Design]:
    """The design of each block that has a start. It warns of any that breaks its block's rules."""
    if start is None:
        return {}
    by_name = {block.name: block for block in blocks}
    if not blocks:
        raise InputError("start is a plan for a block, and the model has none. Leave it out.")
    if not isinstance(start, Mapping):
        if len(blocks) > 1:
            raise InputError(
                f"The model has the blocks {listing(by_name)}, so start must map their names to "
                "plans."
            )
        start = {blocks[0].name: start}
    designs = {}
    for name, plan in start.items():
        if name not in by_name:
            raise InputError(f"start: there is no block {name!r}. {suggestion(name, by_name)}")
        block = by_name[name]
        design = on_problem(block.problem, plan, "start")
        try:
            check_design(block.problem, design)
        except AuditError as error:
            warn(f"The start of the block {name!r} is not used: {error.faults[0].marked}.")
        else:
            designs[block] = design
    return designs


def _solve(
    model: linopy.Model,
    blocks: Sequence[Block],
    starts: dict[Block, Design],
    method: str,
    settings: Settings,
    clock: Clock,
    duals: bool,
) -> Outcome:
    """Run the search, the solver or both, on arguments that have been checked."""

    def by_solver_alone() -> Outcome:
        """Hand the whole model to the solver."""
        review = partial(review_designs, blocks, settings, clock)
        hints = [pair for block, design in starts.items() for pair in start_from(block, design)]
        clock.report("solving the model")
        outcome = run_solver(model, settings, clock, hints, duals=duals, review=review)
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
        by_name = {block.name: [design] for block, design in starts.items()}
        prepare = partial(Embedded, model, settings, by_name, duals=duals)
        embedded, second = search_then_solver(
            prepare, solver_run, clock, insists=method == "search"
        )
        if embedded:
            return embedded.deliver(clock, second)
        return cast(Outcome, second)
