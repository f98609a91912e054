"""The work that studies hand to executors. Results are arrays, so that they can be kept on disk."""

import math

import numpy as np

from hubroute.core.clock import Clock
from hubroute.core.errors import InfeasibleError, NoSolutionError
from hubroute.core.obstacles import infeasible, not_found, raise_if_plainly_infeasible
from hubroute.core.problem import Problem
from hubroute.core.solution import Solution, design_of
from hubroute.core.timing import follow, worst_times
from hubroute.study.checkpoint import Piece
from hubroute.study.runner import Effort
from hubroute.study.source import Batch

_GAP = 1e-6


def design(problem: Problem, effort: Effort) -> Piece:
    """The best hubs, their objective and status, and the routes of the first scenario."""
    from hubroute.search.run import search

    try:
        raise_if_plainly_infeasible(problem)
        clock = Clock(effort.seconds)
        found = search(
            problem, clock, gap=_GAP, threads=effort.threads, seed=effort.seed, polished=False
        )
        if found.successors is None:
            raise infeasible(problem) if math.isinf(found.bound) else not_found(interrupted=False)
    except InfeasibleError as error:
        return failure(len(problem.network.nodes), "infeasible", error)
    except NoSolutionError as error:
        return failure(len(problem.network.nodes), "stopped", error)
    solution = Solution(
        problem, found.successors, method="search", bound=found.bound, tolerance=_GAP
    )
    successor = design_of(solution).successor[0]
    facts = {name: getattr(solution, name) for name in ("status", "objective", "bound", "gap")}
    return {
        **facts,
        "message": "",
        "hub": successor == np.arange(len(successor)),
        "successor": successor,
    }


def failure(nodes: int, status: str, error: Exception) -> Piece:
    return {
        **dict.fromkeys(("objective", "bound", "gap"), np.nan),
        "status": status,
        "message": str(error),
        "hub": np.zeros(nodes, bool),
        "successor": np.full(nodes, -1),
    }


def require_design(piece: Piece) -> Piece:
    if str(piece["message"]):
        raise (InfeasibleError if piece["status"] == "infeasible" else NoSolutionError)(
            str(piece["message"])
        )
    return piece


def reroute(problem: Problem, batch: Batch, successor: np.ndarray, effort: Effort) -> Piece:
    """In each scenario: the worst time of these routes, and of the best ones into their hubs."""
    from hubroute.search.run import route

    problem = problem.replace(network=batch.network(), max_time=None)
    times = problem.network.values

    def timed(successors: np.ndarray) -> np.ndarray:
        return worst_times(problem, times, follow(problem, times, successors))

    routing = route(problem, successor, Clock(effort.seconds), effort.threads, effort.seed)
    replanned = timed(routing.successors)
    return {
        "held": timed(np.broadcast_to(successor, routing.successors.shape)),
        "replanned": replanned,
        "proven": routing.bounds >= replanned * (1 - _GAP),
    }


def foresee(problem: Problem, batch: Batch, effort: Effort) -> Piece:
    """In each scenario, the worst time with hubs chosen for that scenario alone."""
    network = batch.network()
    if effort.seconds is not None:
        effort = effort._replace(seconds=effort.seconds / len(network.scenarios))
    days = (network.select(scenarios=[day]) for day in network.scenarios)
    found = [design(problem.replace(network=day, max_time=None), effort) for day in days]
    return {
        "best": np.nan_to_num(stacked(found, "objective"), nan=np.inf),
        "proven": np.isin(stacked(found, "status"), ("optimal", "infeasible")),
    }


def stacked(pieces: list[Piece], key: str) -> np.ndarray:
    return np.array([np.asarray(piece[key])[()] for piece in pieces])


def joined(pieces: list[Piece], key: str) -> np.ndarray:
    return np.concatenate([piece[key] for piece in pieces])
