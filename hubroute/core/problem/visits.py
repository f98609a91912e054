"""What a van has to do at each node, unless that node is a hub."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.problem.by_node import spread
from hubroute.core.problem.by_scenario import of_days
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

    All arrays of volumes have a first axis over scenarios, with one entry unless volumes vary.

    Attributes:
        stop_time: By node, the time that a van stands there, on the way in and again out.
        sent: By node, the volume that is collected there.
        loads: What a capacity has to hold, each by itself: `sent`, and with flows, also the
            volume that each node receives.
        full_vans: By node, how many it fills, unless it is a hub.
        split_towns: The nodes that fill any in some scenario.
        place: By visit, its node.
        share: By visit, its part of every flow from and to that node.
        van_loads: As `loads`, but by visit: what one van takes on there.
        route_loads: The same by node, for the part that rides a route.
    """

    def __init__(self, problem: Problem) -> None:
        nodes = len(problem.network.nodes)
        scenarios = problem.scenarios
        self.stop_time = spread(problem.stop_time, problem.network) * is_town(problem)
        self.sent = of_days(demand_of_towns(problem), scenarios.volume_of)
        self.loads = [self.sent]
        if problem.flows is not None:
            self.loads.append(np.asarray(scenarios.flows.summed(1)))
        greater = np.max(self.loads, axis=0)
        full_load = problem.fleet.full_load
        self.full_vans = np.zeros(greater.shape, np.int64)
        size = 0.0
        if full_load is not None:
            size = full_load.size
            self.full_vans = _full_vans(greater, size)
        self.split_towns = split = np.flatnonzero(self.full_vans.any(axis=0))
        self.place = np.r_[np.arange(nodes), split]
        vans = self.full_vans[:, split]
        in_one_van = np.divide(size, greater[:, split], out=np.zeros(vans.shape), where=vans > 0)
        in_all_vans = in_one_van * vans
        rest = np.ones(greater.shape)
        rest[:, split] -= in_all_vans
        self.share = np.hstack([rest, in_all_vans])
        aboard = np.hstack([rest, in_one_van])
        self.van_loads = [load[:, self.place] * aboard for load in self.loads]
        self.route_loads = [load[:, :nodes] for load in self.van_loads]

    def on(self, days: Any) -> Visits:
        """Those of some scenarios. With a single position, arrays lose their first axis."""
        part = copy.copy(self)
        for name in ("sent", "full_vans", "share"):
            setattr(part, name, of_days(getattr(self, name), days))
        for name in ("loads", "van_loads", "route_loads"):
            setattr(part, name, [of_days(load, days) for load in getattr(self, name)])
        return part


def _full_vans(loads: np.ndarray, size: float) -> np.ndarray:
    """Over (scenario, node), the vans of this size that its load fills, less the last one."""
    vans = np.ceil(loads / size - _ROUNDING).clip(1) - 1
    day = vans.sum(axis=1).argmax()
    if vans[day].sum() > _MOST_FULL_VANS:
        raise InputError(
            f"With `split_loads`, the volume of {loads[day].sum():,.10g} fills "
            f"{vans[day].sum():,.0f} vans "
            f"of {size:,.10g}, and the limit is {_MOST_FULL_VANS:,}. Give both in one unit."
        )
    return vans.astype(np.int64)
