"""Close the sites that a design opens for nothing."""

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.problem.places import wanted_counts
from hubroute.core.problem.problem import Problem


def without_idle_sites(problem: Problem, design: Design) -> Design:
    """The design less its sites with no route and no transfer, as far as the problem allows.

    The dearest are closed first. No time or cost rises by it.
    """
    places = problem.places
    is_idle = design.is_hub & ~places.is_town & ~places.fixed & ~design.arrivals().any(axis=0)
    design = design.without_unused_via(places.is_town)
    is_idle[design.hubs[design.full_via[design.is_transferred]]] = False
    idle = np.flatnonzero(is_idle)
    idle = idle[np.argsort(-places.rent[idle], kind="stable")]
    for count in range(len(idle), 0, -1):
        fewer = design.without_hubs(idle[:count])
        has_vans = problem.fleet.per_hub[fewer.hubs].sum() >= problem.route_kind.fewest_vans
        if len(fewer.hubs) in wanted_counts(problem) and has_vans:
            return fewer
    return design
