"""How the worst times of the scenarios combine into one objective."""

import numpy as np

from hubroute.core.problem.problem import Problem


def tail_share(problem: Problem) -> float:
    """The probability that the objective averages over: the mean is the cvar of everything."""
    if problem.risk == "cvar":
        return problem.tail
    return 1.0


def shares(problem: Problem, worst_times: np.ndarray) -> np.ndarray:
    """What each scenario counts for in the objective. Against any other times, they understate."""
    order = np.argsort(-worst_times, kind="stable")
    result = np.zeros(len(order))
    if problem.risk == "worst":
        result[order[0]] = 1.0
    else:
        weights = problem.scenarios.weights[order]
        tail = tail_share(problem)
        result[order] = np.clip(tail - (weights.cumsum() - weights), 0, weights) / tail
    return result


def combine(problem: Problem, worst_times: np.ndarray) -> float:
    """The objective. Every scenario needs routes, so one inf makes it inf whatever its weight."""
    if problem.risk == "worst" or np.isinf(worst_times).any():
        return float(worst_times.max())
    return float(shares(problem, worst_times) @ worst_times)


def only_worst_counts(problem: Problem) -> bool:
    """Whether the combined time is simply the largest."""
    return problem.risk == "worst" or problem.scenarios.count == 1


def combine_minimised(problem: Problem, values: np.ndarray) -> float:
    """The objective, from each scenario's time or cost, whichever is minimised."""
    if problem.minimize == "time" or np.isinf(values).any():
        return combine(problem, values)
    return float(problem.scenarios.weights @ values)


def relative_gap(objective: float, bound: float) -> float:
    """How far apart they are, as a share of the larger; 1 with no finite bound."""
    if objective == bound:
        return 0.0
    if np.isfinite(bound):
        return abs(objective - bound) / max(abs(objective), abs(bound))
    return 1.0
