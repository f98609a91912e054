"""The objective of a design, worked out from its routes."""

import math
from collections.abc import Iterable

import numpy as np

from hubroute.core.audit.faults import broken_limits
from hubroute.core.audit.result import Result
from hubroute.core.design.cost import total_cost
from hubroute.core.design.design import Design
from hubroute.core.design.night import Night
from hubroute.core.design.timing import TimedDesign, time_design
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import combine_minimised

# Differences this small come from the order in which legs are summed.
ROUNDING = 1e-9


def minimised_values(problem: Problem, timed: TimedDesign) -> np.ndarray:
    """By scenario, what the problem minimises: the time, the cost or the share that is late."""
    if problem.minimize == "late":
        return 1 - Night(problem, timed.routes).on_time
    if problem.minimize == "cost":
        return total_cost(problem, timed.routes)
    return timed.worst_times


def values_if_valid(problem: Problem, design: Design) -> np.ndarray:
    """The same for routes that reach their hubs, with inf in each scenario that breaks a rule."""
    timed = time_design(problem, design)
    is_invalid = broken_limits(problem, timed).any(axis=0) | np.isinf(timed.worst_times)
    return np.where(is_invalid, np.inf, minimised_values(problem, timed))


def no_worse_than(problem: Problem, result: Result, starts: Iterable[Design]) -> Result:
    """The result, with the best of these designs if that beats its own."""
    for start in starts:
        if objective_of(problem, start) < objective_of(problem, result.design):
            result = Result(start, result.bound)
    return result


def objective_of(problem: Problem, design: Design | None) -> float:
    """Those values combined over the scenarios; inf if there is no design, or it breaks a rule."""
    if design is None:
        return math.inf
    return combine_minimised(problem, values_if_valid(problem, design))
