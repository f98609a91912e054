"""The limits that a design may have to keep, one file each. See `rule.Rule`."""

from collections.abc import Iterator

import numpy as np

from hubroute.core.problem.problem import Problem
from hubroute.core.rules.capacity import Capacity
from hubroute.core.rules.cost import MaxCost
from hubroute.core.rules.hub_capacity import HubCapacity
from hubroute.core.rules.on_time import MinOnTime
from hubroute.core.rules.rule import LinearLimit, Rule, Usage
from hubroute.core.rules.service import MaxStops, MaxTime
from hubroute.core.rules.shift import Shift
from hubroute.core.solution.timing import Routes

RULES: tuple[type[Rule], ...] = (
    MaxStops,
    Capacity,
    HubCapacity,
    Shift,
    MaxCost,
    MaxTime,
    MinOnTime,
)


def rules_of(problem: Problem) -> list[Rule]:
    return [rule(problem) for rule in RULES if getattr(problem, rule.option) is not None]


def limits_of(problem: Problem) -> list[LinearLimit]:
    return [line for rule in rules_of(problem) for line in rule.limits()]


def usages(problem: Problem, routes: Routes, worst: np.ndarray) -> Iterator[Usage]:
    for rule in rules_of(problem):
        used = rule.measure(routes, worst).reshape(len(worst), -1)
        yield Usage(rule, used, np.broadcast_to(rule.limit, used.shape))
