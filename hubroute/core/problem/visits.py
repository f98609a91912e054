"""What a van has to do at each node, unless that node is a hub."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.problem.by_node import spread
from hubroute.core.problem.sites import demand_of_towns, is_town

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem


# A load that is this much over a whole number of vans needs no further one. Capacities allow more.
_ROUNDING = 2e-10
_MOST_FULL_VANS = 100_000  # Each is listed in every output.


class Visits:
    """The work at each node. `Places` says what the same node can do as a hub.

    There is a visit for each node, in order. After those, each town that fills vans has one more
    visit, which stands for all its full vans. With no such town, visits and nodes are the same.

    Attributes:
        stop_time: By node, the time that a van stands there, on the way in and again out.
        sent: By node, the volume that is collected there.
        loads: What a capacity has to hold, each by itself: `sent`, and with flows, also the
            volume that each node receives.
        full_vans: By node, how many it fills, unless it is a hub.
        split_towns: The nodes that fill any.
        place: By visit, its node.
        share: By visit, its part of every flow from and to that node.
        van_loads: As `loads`, but by visit: what one van takes on there.
        route_loads: The same by node, for the part that rides a route.
    """

    def __init__(self, problem: Problem) -> None:
        nodes = len(problem.network.nodes)
        self.stop_time = spread(problem.stop_time, problem.network) * is_town(problem)
        self.sent = demand_of_towns(problem)[0]
        self.loads = [self.sent]
        if problem.flows is not None:
            self.loads.append(problem.scenarios.volumes.sum(axis=0))
        greater = np.max(self.loads, axis=0)
        full_load = problem.fleet.full_load
        self.full_vans = np.zeros(nodes, np.int64)
        size = 0.0
        if full_load is not None:
            size = full_load.size
            self.full_vans = _full_vans(greater, size)
        self.split_towns = np.flatnonzero(self.full_vans)
        self.place = np.r_[np.arange(nodes), self.split_towns]
        in_one_van = size / greater[self.split_towns]
        in_all_vans = in_one_van * self.full_vans[self.split_towns]
        rest = np.ones(nodes)
        rest[self.split_towns] -= in_all_vans
        self.share = np.r_[rest, in_all_vans]
        self.van_loads = [load[self.place] * np.r_[rest, in_one_van] for load in self.loads]
        self.route_loads = [load[:nodes] for load in self.van_loads]


def _full_vans(loads: np.ndarray, size: float) -> np.ndarray:
    """By node, the vans of this size that its load fills, less the last one."""
    vans = np.ceil(loads / size - _ROUNDING).clip(1) - 1
    if vans.sum() > _MOST_FULL_VANS:
        raise InputError(
            f"With `split_loads`, the volume of {loads.sum():,.10g} fills {vans.sum():,.0f} vans "
            f"of {size:,.10g}, and the limit is {_MOST_FULL_VANS:,}. Give both in one unit."
        )
    return vans.astype(np.int64)
