"""Types of van for routes that were given without any."""

import numpy as np

from hubroute.core.design.cost import van_costs
from hubroute.core.design.design import Design
from hubroute.core.design.timing import time_design
from hubroute.core.problem.problem import Problem
from hubroute.core.rules import usages
from hubroute.core.rules.rule import VanRule

UNKNOWN = -1  # The type of a route that was given none.


def with_cheapest_types(problem: Problem, design: Design) -> Design:
    """The design with the cheapest types that fit its `UNKNOWN` routes, within their counts.

    A route that no type fits gets the one whose limits it passes least. The routes must be sound.
    """
    is_unknown = design.van_type == UNKNOWN
    if not is_unknown.any():
        return design
    types = range(len(problem.fleet.types))
    routes = time_design(problem, design.with_types(design.van_type.clip(0))).routes
    cost, excess = np.stack([_as_one_type(problem, design, number) for number in types], axis=-1)
    if problem.scenarios.share_routes:
        cost[:] = np.tensordot(problem.scenarios.weights, cost, 1)
        excess[:] = excess.max(axis=0)
    dearest = 2 * (1 + cost.max(axis=-1).sum())
    rank = cost + dearest * ((excess > 0) + excess)
    chosen = rank.argmin(axis=-1)
    is_free = (routes.stops > 0) & is_unknown[:, problem.visits.place]
    is_free[:, design.nodes :] = False
    counts = problem.fleet.by_type("most_running")
    for day in range(design.days * bool(np.isfinite(counts).any())):
        taken = np.bincount(routes.van_type[day], routes.vans[day] * ~is_free[day], len(types))
        free = np.flatnonzero(is_free[day])
        chosen[day, free] = _assigned(rank[day, free], counts - taken, dearest / 2)
    by_stop = np.take_along_axis(chosen, routes.first, axis=1)[:, : design.nodes]
    return design.with_types(np.where(is_unknown, by_stop, design.van_type))


def _as_one_type(problem: Problem, design: Design, number: int) -> np.ndarray:
    """Over (cost | excess, scenario, visit), for each route if it had this type. The excess is the
    share by which it passes the type's limits.
    """
    timed = time_design(problem, design.with_types(number))
    zeros = np.zeros(timed.routes.stops.shape)
    cost = sum(van_costs(problem, timed.routes).values(), zeros)
    excess = zeros
    for usage in usages(problem, timed):
        if isinstance(usage.rule, VanRule):
            excess = excess + np.where(usage.broken, 1 - usage.limit / usage.used.clip(1e-300), 0)
    return np.array([cost, excess])


def _assigned(rank: np.ndarray, left: np.ndarray, surcharge: float) -> np.ndarray:
    """For each row of `rank`, a type, so that their sum is least. Each van beyond those `left` of
    its type adds the `surcharge`.
    """
    from scipy.optimize import linear_sum_assignment

    routes = len(rank)
    is_beyond = np.arange(routes) >= left[:, None]
    columns = linear_sum_assignment(rank.repeat(routes, axis=1) + surcharge * is_beyond.ravel())[1]
    return columns // max(routes, 1)
