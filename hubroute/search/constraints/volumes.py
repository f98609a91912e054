"""Volumes that differ by scenario, for shared routes and for the surrogate that stands for all."""

import numpy as np

from hubroute.core.problem.by_scenario import undominated
from hubroute.search.constraints.linear import RouteConstraint


def for_all_scenarios(routes: tuple[RouteConstraint, ...]) -> tuple[RouteConstraint, ...]:
    """The limits on a route that all scenarios share: each load that no other one covers."""
    rows: list[RouteConstraint] = []
    for row in routes:
        loads = np.atleast_2d(row.stop)
        rows += [row._replace(stop=load) for load in loads[undominated(loads)]]
    return tuple(rows)
