"""The limits that a design may have to keep, one file each. See `rule.Rule`."""

from collections.abc import Iterable, Iterator

import numpy as np

from hubroute.core.design.timing import TimedDesign
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.capacity import Capacity
from hubroute.core.rules.cost import MaxCost
from hubroute.core.rules.hub_capacity import HubCapacity
from hubroute.core.rules.moves import MaxMoves
from hubroute.core.rules.on_time import MinOnTime
from hubroute.core.rules.rule import LinearLimit, Rule, Usage
from hubroute.core.rules.service import MaxStops, MaxTime
from hubroute.core.rules.shift import Shift
from hubroute.core.rules.van_counts import HubVans, TypeCount

RULES: tuple[type[Rule], ...] = (
    MaxStops,
    Capacity,
    HubCapacity,
    Shift,
    HubVans,
    TypeCount,
    MaxCost,
    MaxTime,
    MinOnTime,
    MaxMoves,
)


def rules_of(problem: Problem) -> list[Rule]:
    """The rules that are on, in the order of `RULES`."""
    return [rule(problem) for rule in RULES if rule.is_on(problem)]


def limits_of(problem: Problem) -> list[LinearLimit]:
    """All their limits, for the models and the search."""
    return [
        row._replace(first_day_only=_skips_late_days(rule))
        for rule in rules_of(problem)
        for row in rule.limits()
    ]


def _skips_late_days(rule: Rule) -> bool:
    """Whether the scenarios include late days of a budget, on which this rule does not hold."""
    network = rule.problem.network
    return rule.is_of_normal_day and len(network.scenarios) > 1 and network.budget is not None


def without_limits(problem: Problem, rules: Iterable[type[Rule]] = RULES) -> Problem:
    """The problem with these limits lifted. Every design has the same times and costs in it."""
    for rule in rules:
        if rule.is_on(problem):
            problem = problem.replace(**rule.lifted(problem))
    return problem


def without_normal_day_rules(problem: Problem) -> Problem:
    """The problem as it holds on a late day of a budget, where costs and lateness are free."""
    return without_limits(problem, [rule for rule in RULES if rule.is_of_normal_day])


def forced_hubs(problem: Problem) -> np.ndarray:
    """By node, whether some limit makes it a hub."""
    masks = [mask for rule in rules_of(problem) for mask, _ in rule.forced_hubs()]
    return np.any([np.zeros(len(problem.network.nodes), bool), *masks], axis=0)


def usages(problem: Problem, timed: TimedDesign) -> Iterator[Usage]:
    """How much of each limit the design uses, in the order of `rules_of`."""
    for rule in rules_of(problem):
        used = rule.measure(timed).reshape(timed.design.days, -1)
        if _skips_late_days(rule):
            used = np.broadcast_to(used[:1], used.shape)
        yield Usage(rule, used, np.broadcast_to(rule.limits_on(timed.routes), used.shape))
