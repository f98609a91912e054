"""The front door: check the arguments, run a method, and audit what it finds."""

from __future__ import annotations

import importlib
import math
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

from hubroute.core.audit.objective import no_worse_than
from hubroute.core.audit.obstacles import (
    describe_miss,
    infeasible,
    not_found,
    raise_if_plainly_infeasible,
)
from hubroute.core.audit.result import Result
from hubroute.core.design.design import Design
from hubroute.core.errors import HubrouteError, InfeasibleError, InputError, NoSolutionError, warn
from hubroute.core.messages import either
from hubroute.core.problem.delays import DelayBudget, in_node_order
from hubroute.core.problem.doubts import warn_of_doubts
from hubroute.core.problem.network import days_of
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.scenarios import refuse_volumes_under_late_links
from hubroute.core.problem.variants import on_times
from hubroute.core.rules.on_time import earliest_deliveries, most_on_time
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.clock import Clock, Progress
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods.baseline import near_start, valid_starts, with_most_moves
from hubroute.methods.dispatch import is_small, method_for_problem
from hubroute.methods.late_links.held import normal_day
from hubroute.methods.options import Request
from hubroute.methods.progress import listening

if TYPE_CHECKING:
    from hubroute.model.block import Block

METHODS = ("auto", "search", "milp", "decompose")
_LEAST_SECONDS_TO_POSTOPTIMISE = 0.2


class Starts(NamedTuple):
    """In place of a `baseline`: designs that keep the rules, but perhaps not `extend`'s rows."""

    designs: tuple[Design, ...]


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    solver: str | None = None,
    formulation: str | None = None,
    time_limit: float | None = 60,
    gap: float = 1e-6,
    threads: int | None = None,
    seed: int = 0,
    extend: Callable[[Block], Any] | None = None,
    solver_options: Mapping[str, Any] | None = None,
    progress: bool | Callable[[Progress], None] = False,
    log: bool | str | PathLike[str] = False,
    warm_start: bool | None = None,
    priorities: str | None = None,
    symmetry_breaking: bool = True,
    baseline: Solution | Starts | None = None,
    against: DelayBudget | None = None,
    max_moves: int | None = None,
) -> Solution:
    """Find hubs and routes. It stops at proof, at `time_limit`, or at Ctrl-C with the best so far.

    Args:
        problem: The network and the rules.
        method: `"search"`, `"milp"` or `"decompose"`. `"auto"` takes the search, unless another
            argument asks for a solver, or `extend` adds a row that the search cannot take.
        solver: As for `solve_model`.
        formulation: `"vehicle"`, `"flow"` or `"route"`. By default, the quickest that fits.
        time_limit: Seconds for the whole call, compiling aside; None for no limit.
        gap: The relative gap that counts as optimal.
        threads: By default, all cores.
        seed: For the random choices. It fixes the answer of a search of up to 28 stops, on up to 8
            threads, that ends in a proof within a second or so. Longer runs depend on the clock.
        extend: Called with the `Block` of each model before it is solved, to add variables and
            rows, or to replace the objective.
        solver_options: Options by the solver's own names.
        progress: True shows a live line on stderr, if that is a terminal. A function is called
            with a tuple of `stage`, `best`, `bound` and `seconds`.
        log: True sends the solver's log to stderr; a path appends it to that file.
        warm_start: False solves the model with no start or bound from the search. True is as the
            default, but warns if the solver can take no start.
        priorities: Branch on `"arcs"` or on `"hubs"` first.
        symmetry_breaking: Whether `vehicle` numbers its vehicles in the order of their hubs.
        baseline: A design to start from, such as `audit` gives. If it keeps the rules, and there
            is no `extend`, the result is never worse.
        against: Days with late links. The worst time is then a guarantee over all of them, and
            the result's scenarios are the normal day and the worst days found.
        max_moves: The most towns that may leave their hub in the `baseline`. The result's problem
            has it as a rule.

    Raises:
        InputError: An argument cannot be used.
        InfeasibleError: It is proven that no design exists.
        NoSolutionError: The run stopped before it found a design.
    """
    checks.instance("problem", problem, Problem)
    if max_moves is not None and not isinstance(baseline, Starts):
        problem = with_most_moves(problem, baseline, max_moves)
    if against is None:
        against = problem.scenarios.budget
    if against is not None:
        problem, against = _on_normal_day(problem, against)
    if isinstance(baseline, Starts):
        starts = baseline.designs
    else:
        starts = valid_starts(problem, baseline)
    near_misses: tuple[Design, ...] = ()
    if problem.max_moves is not None and isinstance(baseline, Solution) and not starts:
        near_misses = (near_start(problem, baseline),)
    params = SolveParams.checked(time_limit, gap, threads, seed)
    for_models = {
        "solver": solver,
        "formulation": formulation,
        "solver_options": solver_options or None,
        "priorities": priorities,
    }
    asking = [name for name, value in for_models.items() if value is not None]
    insists = checks.choice("method", method, METHODS) == "search"
    method = method_for_problem(
        method, problem, asking, is_extended=extend is not None, warm_start=warm_start is not False
    )
    is_bare = method == "search" and extend is None
    # Like compiling, loading numba and linopy happens once, and is not charged to the time limit.
    if is_bare:
        modules = ["search"]
    else:
        modules = ["scenario_generation", "extended"]
    if against:
        modules.append("late_links.generation")
    for module in modules:
        importlib.import_module(f"hubroute.methods.{module}")
    request = None
    if not is_bare:
        from hubroute.backends.registry import make_settings

        settings = make_settings(params, solver, log, solver_options)
        request = Request(
            settings, formulation, extend, symmetry_breaking, priorities, warm_start is not False
        )
        _check_request(problem, request, insists_on_start=bool(warm_start))
    chosen = method

    def run(problem: Problem, clock: Clock, starts: Sequence[Design]) -> Result:
        """Solve this problem, or one that late links make of it, by the chosen method."""
        from hubroute.methods.search import search_with_bounds

        nonlocal method
        if request is None:
            return search_with_bounds(problem, clock, params, starts=(*starts, *near_misses))
        asked = request._replace(starts=tuple(starts))
        try:
            result, method = _solve_models(problem, chosen, asked, clock, insists)
        except (InfeasibleError, NoSolutionError) as error:
            if against:
                raise
            raise _with_rows_named(error, problem, request) from None
        return result

    with listening(progress) as listener:
        clock = Clock(params.time_limit, listener)
        result = Result(None, 0.0)
        generation = None
        try:
            _screen(problem)
            if against and against.links:
                from hubroute.methods.late_links.extension import Extension
                from hubroute.methods.late_links.generation import Generation

                searches = chosen == "search"
                generation = Generation(
                    problem, against, params, run, Extension(request), searches=searches
                )
                if extend is not None:  # A baseline may break its rows.
                    starts = ()
                generation.solve(clock, starts)
            else:
                result = run(problem, clock, starts)
        except KeyboardInterrupt:
            clock.interrupt()
    if generation is not None:
        problem, result = generation.result()
    if extend is None and generation is None:
        result = no_worse_than(problem, result, starts)
    if result.design is None:
        error = not_found(clock.interrupted, describe_miss(problem, result.nearest))
        if math.isinf(result.bound):
            error = infeasible(problem, extended=extend is not None)
        raise _with_rows_named(error, problem, request)
    return Solution(
        problem,
        result.design,
        method=method,
        bound=result.bound,
        tolerance=params.gap,
        seconds=clock.elapsed,
        model_result=result.model_result,
    )


def _with_rows_named(
    error: HubrouteError, problem: Problem, request: Request | None
) -> HubrouteError:
    """The error of a run that found no design, with any rows of `extend` that are to blame."""
    if request is None or request.extend is None or problem.scenarios.budget:
        return error
    from hubroute.methods.embedded.conflict import explained
    from hubroute.methods.model_run import build, outline
    from hubroute.model.data import Data

    try:
        block = None
        if is_small([problem]):
            block = build(Data(problem), request, Clock(None))
        block = block or outline(problem, request)
    except KeyError:  # It uses what only a full model has.
        return error
    return explained(error, block.model, [block], request.settings)


def _on_normal_day(problem: Problem, budget: DelayBudget) -> tuple[Problem, DelayBudget]:
    """The problem on the normal day of this budget, and the budget in node order."""
    checks.instance("against", budget, DelayBudget)
    budget = in_node_order(budget, problem.network.nodes)
    if problem.scenarios.volumes_vary:
        refuse_volumes_under_late_links()
    if problem.cost_risk != "mean":
        raise InputError(
            f"{either('against', '--late-links')} counts only the cost of a normal day. Leave "
            "`cost_risk` out."
        )
    if problem.risk != "worst":
        raise InputError(
            f"{either('against', '--late-links')} guards the worst day, and has no weights for "
            f"`risk={problem.risk!r}`. Leave `risk` out."
        )
    return on_times(problem, days_of(normal_day(problem.network), budget)), budget


def _screen(problem: Problem) -> None:
    """Raise or warn of what can be seen without a search."""
    raise_if_plainly_infeasible(problem)
    warn_of_doubts(problem)
    if problem.due is not None and most_on_time(problem).max() < 1e-12:
        earliest = earliest_deliveries(problem)[problem.scenarios.flows.bases.any(axis=0)].min()
        raise InputError(
            f"Nothing can be delivered by the due time of {problem.due:,.10g}: no parcel can "
            f"take less than {earliest:,.6g}. Make `due` later; it counts from the start of "
            "collection."
        )
    is_unlimited = problem.max_time is None and problem.fleet.longest_shift == math.inf
    if problem.minimize == "late" and is_unlimited and problem.routes != "direct":
        warn(
            "With no limit on time, `minimize='late'` gives up on remote places and strings them "
            "on one endless route. Set `max_time` or `max_route_time`."
        )
    if len(problem.network.nodes) > 1 and not problem.scenarios.times.any():
        message = (
            "All travel times are 0, so every design is equally good. Is this the right table?"
        )
        warn(message)


def _check_request(problem: Problem, request: Request, insists_on_start: bool) -> None:
    """Check the arguments that only models use, and warn of those that the solver lacks."""
    from hubroute.backends.registry import missing_features
    from hubroute.model.build import check_formulation

    check_formulation(problem, request.formulation)
    if request.extend is not None and not callable(request.extend):
        raise InputError(f"extend must be a function that takes a block; got {request.extend!r}.")
    if request.priorities is not None:
        checks.choice("priorities", request.priorities, ("arcs", "hubs"))
    for notice in missing_features(request.settings, insists_on_start, bool(request.priorities)):
        warn(notice)


def _solve_models(
    problem: Problem, method: str, request: Request, clock: Clock, insists: bool
) -> tuple[Result, str]:
    """Run a method that builds models. Returns its result, and the method that found it."""
    from hubroute.methods.extended import search_extended
    from hubroute.methods.milp import solve_milp
    from hubroute.methods.scenario_generation import decompose
    from hubroute.search.driver import postoptimise_design

    if method == "search":
        return search_extended(problem, request, clock, insists=insists)
    run: Callable[[Problem, Request, Clock], Result] = decompose
    if method == "milp":
        run = solve_milp
    if request.extend is not None:
        return run(problem, request, clock), method
    result = run(problem, request, clock.portion(0.95))
    if result.design is None:
        return result, method
    if not clock.interrupted:  # A solver may overrun.
        clock = clock.or_at_least(_LEAST_SECONDS_TO_POSTOPTIMISE)
    design = postoptimise_design(problem, result.design, clock, request.settings, closes_sites=True)
    return result._replace(design=design), method
