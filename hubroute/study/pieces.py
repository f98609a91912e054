"""The work that studies hand to executors. Results are arrays, so that they can be kept on disk."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hubroute.core.audit.audited import design_of, timing_of
from hubroute.core.audit.faults import broken_limits
from hubroute.core.audit.objective import values_if_valid
from hubroute.core.audit.obstacles import (
    describe_miss,
    infeasible,
    not_found,
    raise_if_plainly_infeasible,
)
from hubroute.core.design.design import Design
from hubroute.core.design.timing import time_design
from hubroute.core.errors import HubrouteError, InfeasibleError, InputError, NoSolutionError
from hubroute.core.problem.arguments import are_priced
from hubroute.core.problem.problem import Problem, is_basic, options_of
from hubroute.core.problem.variants import on_normal_day, on_scenarios
from hubroute.core.rules import rules_of, usages
from hubroute.core.solution.solution import Solution
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.core.wording.figures import Figures, time_of
from hubroute.core.wording.remarks import breaches
from hubroute.study.checkpoint import Piece
from hubroute.study.source import Batch

EVERY_DAY = "s"  # The suffix for the routes of all scenarios, in a piece that has the first's too.


def design(
    problem: Problem, params: SolveParams, *, is_whole: bool = False, starts: Sequence[Design] = ()
) -> Piece:
    """The best hubs, their objective and status, and the routes of the first scenario.

    If `is_whole`, it is a plan as `solve` would give it, with every scenario's routes. It is then
    no worse than any of the `starts` that keeps the rules.
    """
    from hubroute.methods.search import search_from
    from hubroute.search.driver import search

    try:
        raise_if_plainly_infeasible(problem)
        clock = Clock(params.time_limit)
        if is_whole:
            found = search_from(problem, clock, params, starts)
        else:
            found = search(problem, clock, params, polished=False)
        if found.design is None:
            if math.isinf(found.bound):
                raise infeasible(problem)
            raise not_found(False, describe_miss(problem, found.nearest))
    except InfeasibleError as error:
        return failure(len(problem.network.nodes), "infeasible", error)
    except NoSolutionError as error:
        return failure(len(problem.network.nodes), "stopped", error)
    solution = Solution(
        problem, found.design, method="search", bound=found.bound, tolerance=params.gap
    )
    return described(solution, is_whole)


def described(solution: Solution, is_whole: bool) -> Piece:
    """What `design` returns, for this solution."""
    routes = design_of(solution)
    facts = {name: getattr(solution, name) for name in ("status", "objective", "bound", "gap")}
    piece = {
        **facts,
        "time": time_of(solution),
        "message": "",
        "hub": routes.is_hub,
        **as_piece(routes.on(0)),
    }
    if is_whole:
        piece.update(figures_of(solution))
        piece.update(as_piece(routes, EVERY_DAY))
    return piece


def within_most_limits(
    problem: Problem, params: SolveParams, starts: Sequence[Design] = ()
) -> tuple[Piece, Solution | None]:
    """The figures of a design that may break limits, with which it has `broken`; and the design."""
    from hubroute.methods.dropped_limits import with_most_limits

    found, dropped, is_proven = with_most_limits(problem, Clock(params.time_limit), params, starts)
    status = "infeasible" if is_proven else "stopped"
    if found is None:
        none = InputError("No routes were found, even with no limits.")
        return {**failure(len(problem.network.nodes), status, none), "broken": ""}, None
    routes = design_of(found)
    broken = [x.rule.option for x in usages(problem, timing_of(found)) if x.broken.any()]
    if not broken:
        status = "feasible" if dropped else found.status
    timed = Solution(found.problem.replace(minimize=problem.minimize), routes, method="audit")
    piece = {
        **figures_of(timed),
        "status": status,
        "broken": ", ".join(broken),
        "message": " ".join(breaches(Figures(found, rules=problem))),
        "hub": routes.is_hub,
        "successor": routes.successor[0],
    }
    return piece, timed


def without_guarantee(solution: Solution) -> Solution:
    """The plan on its normal day, if it guards against late links."""
    if not solution.problem.network.budget:
        return solution
    return Solution(on_normal_day(solution.problem), design_of(solution).on(0), method="audit")


def as_piece(design: Design, suffix: str = "") -> Piece:
    """A design's arrays, under names with this suffix."""
    arrays = {name + suffix: getattr(design, name) for name in ("successor", "van_type", "via")}
    return {name: array for name, array in arrays.items() if array is not None}


def design_in(piece: Piece, suffix: str = "") -> Design:
    """The routes that a piece holds. One from a checkpoint of an earlier release has no types."""
    types = piece.get(f"van_type{suffix}", 0)
    return Design(piece[f"successor{suffix}"], types, piece.get(f"via{suffix}"))


def figures_of(solution: Solution) -> dict[str, float]:
    """As every other output has them; NaN where the problem has no such figure."""
    figures = Figures(solution)
    values = {x.key: x.value for x in (*figures.times(), *figures.costs(), *figures.on_time())}
    return {
        "objective": solution.objective,
        "worst_time": time_of(solution),
        "last_delivery": values["slowest"],
        "cost": values.get("cost at risk", values.get("cost", np.nan)),
        "on_time": values.get("on time", np.nan),
    }


def figure_names(problem: Problem | dict[str, Any]) -> list[str]:
    """Those that a problem with these options has."""
    options = options_of(problem) if isinstance(problem, Problem) else problem
    is_priced = are_priced(options)
    names = ["objective", "worst_time", *["cost"] * is_priced]
    return names + ["on_time", "last_delivery"] * (options.get("due") is not None)


def failure(nodes: int, status: str, error: HubrouteError) -> Piece:
    return {
        **dict.fromkeys(("objective", "bound", "gap", "time"), np.nan),
        **dict.fromkeys(("worst_time", "last_delivery", "cost", "on_time"), np.nan),
        "status": status,
        "message": error.marked,
        "hub": np.zeros(nodes, bool),
        "successor": np.full(nodes, -1),
    }


def require_design(piece: Piece) -> Piece:
    if str(piece["message"]):
        raise (InfeasibleError if piece["status"] == "infeasible" else NoSolutionError)(
            str(piece["message"])
        )
    return piece


def unpromised(problem: Problem) -> Problem:
    """Where time is minimised, a study reports a late day, rather than a lack of routes."""
    return problem.replace(max_time=None) if problem.minimize == "time" else problem


def reroute(problem: Problem, batch: Batch, routes: Design, params: SolveParams) -> Piece:
    """In each scenario: the worst time of these routes, and of the best ones into their hubs.

    One timetable is never replanned. `broken` is over (replanned or held, limit, scenario).
    """
    from hubroute.search.driver import route

    problem = batch.applied(problem)
    free, days = unpromised(problem), problem.scenarios.count
    held = replanned = routes.held(days)
    bounds = np.full(days, np.inf)
    if problem.reroute:
        clock = Clock(params.time_limit)
        replanned, _, bounds = route(free, held, clock, params)
    timed = time_design(problem, replanned)
    held_timed = time_design(problem, held)
    time = timed.worst_times
    values = time if is_basic(problem) else values_if_valid(free, replanned)
    return {
        "held": held_timed.worst_times,
        "replanned": np.where(np.isinf(values) & problem.reroute, np.inf, time),
        "value": values,
        "proven": bounds >= values * (1 - params.gap),
        "broken": np.array([broken_limits(problem, timed), broken_limits(problem, held_timed)]),
    }


def limit_names(problem: Problem) -> list[str]:
    return [rule.option for rule in rules_of(problem)]


def foresee(problem: Problem, batch: Batch, params: SolveParams) -> Piece:
    """In each scenario, the objective and the worst time with hubs chosen for it alone."""
    problem = batch.applied(unpromised(problem))
    count = problem.scenarios.count
    if params.time_limit is not None:
        params = params.replace(time_limit=params.time_limit / count)
    found = [design(on_scenarios(problem, [day]), params) for day in range(count)]
    return {
        "best": np.nan_to_num(stacked(found, "objective"), nan=np.inf),
        "time": np.nan_to_num([piece["time"] for piece in found], nan=np.inf),
        "proven": np.isin(stacked(found, "status"), ("optimal", "infeasible")),
    }


def stacked(pieces: list[Piece], key: str) -> np.ndarray:
    return np.array([np.asarray(piece[key])[()] for piece in pieces])


def joined(pieces: list[Piece], key: str) -> np.ndarray:
    """Along the scenarios."""
    return np.concatenate([piece[key] for piece in pieces], axis=-1)
