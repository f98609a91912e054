"""How the figures of the scenarios combine into one objective."""

from typing import NamedTuple

import numpy as np

from hubroute.core.problem.problem import Problem


class Risk(NamedTuple):
    """One way to combine a figure of each scenario.

    Attributes:
        kind: "worst", "mean" or "cvar".
        tail: The probability that is averaged, worst first. The mean is the cvar of everything.
        weights: By scenario.
    """

    kind: str
    tail: float
    weights: np.ndarray

    @classmethod
    def of(cls, problem: Problem, kind: str) -> "Risk":
        """The risk of this kind, over a problem's scenarios."""
        tail = 1.0
        if kind == "cvar":
            tail = problem.tail
        return cls(str(kind), tail, problem.scenarios.weights)

    def shares(self, values: np.ndarray) -> np.ndarray:
        """What each scenario counts for, given these values. They understate any other values."""
        if self.kind == "mean":
            return self.weights.copy()
        order = np.argsort(-values, kind="stable")
        result = np.zeros(len(order))
        if self.kind == "worst":
            result[order[0]] = 1.0
        else:
            weights = self.weights[order]
            before = weights.cumsum() - weights
            result[order] = np.clip(self.tail - before, 0, weights) / self.tail
        return result

    def combine(self, values: np.ndarray) -> float:
        """One figure. Every scenario needs routes, so one inf makes it inf whatever its weight."""
        if self.kind == "worst" or np.isinf(values).any():
            return float(values.max())
        return float(self.shares(values) @ values)


def time_risk(problem: Problem) -> Risk:
    """How its worst times combine."""
    return Risk.of(problem, problem.risk)


def objective_risk(problem: Problem) -> Risk:
    """How the times, the costs or the late shares combine, whichever it minimises."""
    kinds = {"time": problem.risk, "cost": problem.cost_risk, "late": "mean"}
    return Risk.of(problem, kinds[problem.minimize])


def combine(problem: Problem, worst_times: np.ndarray) -> float:
    """The worst times as one figure."""
    return time_risk(problem).combine(worst_times)


def only_worst_counts(problem: Problem) -> bool:
    """Whether the combined time is simply the largest."""
    return problem.risk == "worst" or problem.scenarios.count == 1


def combine_minimised(problem: Problem, values: np.ndarray) -> float:
    """The objective, from each scenario's value of what is minimised."""
    return objective_risk(problem).combine(values)


def relative_gap(objective: float, bound: float) -> float:
    """How far apart they are, as a share of the larger; 1 with no finite bound."""
    if objective == bound:
        return 0.0
    if np.isfinite(bound):
        return abs(objective - bound) / max(abs(objective), abs(bound))
    return 1.0
