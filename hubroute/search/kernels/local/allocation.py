"""A quick estimate of what a set of hubs costs: its rents, each town's share of a route, and the
line haul.

Towns go to hubs as in a transportation problem, which is solved by successive shortest paths. So a
set whose capacity lies out of some towns' reach comes out as dear as it is.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, inline, kernel
from hubroute.search.kernels.local.haul_estimate import HaulPrices, haul_cost

_NOTHING = 1e-9  # Of a town's load, or of a capacity.


class Allocation(NamedTuple):
    """A transportation problem from towns to the nodes that may be hubs, which are its options."""

    costs: np.ndarray  # (option, town)
    rents: np.ndarray  # By option.
    capacity: np.ndarray  # By option.
    loads: np.ndarray  # (kind, town): the capacities hold for each kind by itself.
    haul: HaulPrices


class Scratch(NamedTuple):
    """The memory of one thread. A hub is a place in `hubs`."""

    hubs: np.ndarray  # The options that are open.
    share: np.ndarray  # (hub, town)
    room: np.ndarray  # By hub. It is below 0 at one that is overfull.
    move_cost: np.ndarray  # (hub, hub): the least that a unit of load costs to move,
    moved: np.ndarray  # and the town whose load that is.
    distance: np.ndarray  # By hub: the cost of the cheapest moves from an overfull one,
    previous: np.ndarray  # and the hub before it on that path; or -1.
    home: np.ndarray  # By town: the option that has most of it.
    between: np.ndarray  # For `haul_cost`.


def new_scratch(allocation: Allocation, most_hubs: int) -> Scratch:
    """Room for sets of up to so many hubs."""
    towns = allocation.costs.shape[1]
    return Scratch(
        hubs=np.zeros(most_hubs + 1, np.int64),
        share=np.zeros((most_hubs, towns)),
        room=np.zeros(most_hubs),
        move_cost=np.zeros((most_hubs, most_hubs)),
        moved=np.zeros((most_hubs, most_hubs), np.int64),
        distance=np.zeros(most_hubs),
        previous=np.zeros(most_hubs, np.int64),
        home=np.zeros(towns, np.int64),
        between=np.zeros(allocation.haul.rate.shape),
    )


@entry
def estimate_sets(
    allocation: Allocation, scratch: Scratch, sets: np.ndarray, values: np.ndarray, stop: np.ndarray
) -> None:
    """Write the estimate for each row of `sets`, a mask over the options, to `values`."""
    for number in range(len(sets)):
        count = 0
        rents = 0.0
        for option in range(sets.shape[1]):
            if sets[number, option]:
                scratch.hubs[count] = option
                rents += allocation.rents[option]
                count += 1
        hubs = scratch.hubs[:count]
        serving = -np.inf
        for loads in allocation.loads:
            serving = max(serving, _transport(allocation, scratch, hubs, loads, stop))
        if stop[0]:
            return
        haul = haul_cost(allocation.haul, hubs, scratch.home, scratch.between)
        values[number] = rents + serving + haul


@inline
def _transport(
    allocation: Allocation, scratch: Scratch, hubs: np.ndarray, loads: np.ndarray, stop: np.ndarray
) -> float:
    """The least cost of serving the towns, as far as these loads fit. It fills `home`."""
    _serve_from_cheapest(allocation, scratch, hubs, loads)
    for hub in range(len(hubs)):
        _price_moves(allocation, scratch, hubs, loads, hub)
    for _ in range(2 * len(loads)):  # Most paths move a whole town, so this is seldom reached.
        last = _nearest_room(scratch, len(hubs))
        if last < 0 or stop[0]:
            break
        _move_along(allocation, scratch, hubs, loads, last)
    cost = 0.0
    for hub in range(len(hubs)):
        for town in range(len(loads)):
            cost += scratch.share[hub, town] * allocation.costs[hubs[hub], town]
            if scratch.share[hub, town] > 0.5:
                scratch.home[town] = hubs[hub]
    return cost


@inline
def _serve_from_cheapest(
    allocation: Allocation, scratch: Scratch, hubs: np.ndarray, loads: np.ndarray
) -> None:
    """Give each town its cheapest hub, whatever the capacities."""
    for hub in range(len(hubs)):
        scratch.room[hub] = allocation.capacity[hubs[hub]] * (1 + _NOTHING)
    for town in range(len(loads)):
        best = 0
        for hub in range(len(hubs)):
            scratch.share[hub, town] = 0.0
            if allocation.costs[hubs[hub], town] < allocation.costs[hubs[best], town]:
                best = hub
        scratch.share[best, town] = 1.0
        scratch.room[best] -= loads[town]
        scratch.home[town] = hubs[best]


@kernel
def _price_moves(
    allocation: Allocation, scratch: Scratch, hubs: np.ndarray, loads: np.ndarray, hub: int
) -> None:
    """Fill `move_cost` and `moved` for the moves from one hub."""
    for other in range(len(hubs)):
        scratch.move_cost[hub, other] = np.inf
    for town in range(len(loads)):
        if scratch.share[hub, town] <= _NOTHING or loads[town] == 0:
            continue
        here = allocation.costs[hubs[hub], town]
        for other in range(len(hubs)):
            cost = (allocation.costs[hubs[other], town] - here) / loads[town]
            if cost < scratch.move_cost[hub, other]:
                scratch.move_cost[hub, other] = cost
                scratch.moved[hub, other] = town


@inline
def _nearest_room(scratch: Scratch, count: int) -> int:
    """The hub with room that is cheapest to reach from an overfull one (Bellman, 1958); or -1."""
    distance = scratch.distance
    for hub in range(count):
        distance[hub] = np.inf
        scratch.previous[hub] = -1
        if scratch.room[hub] < 0:
            distance[hub] = 0.0
    for _ in range(count):
        has_changed = False
        for hub in range(count):
            for other in range(count):
                cost = scratch.move_cost[hub, other]
                # The margin keeps rounding from closing a cycle.
                if distance[hub] + cost + _NOTHING * abs(cost) < distance[other]:
                    distance[other] = distance[hub] + cost
                    scratch.previous[other] = hub
                    has_changed = True
        if not has_changed:
            break
    last = -1
    least = np.inf
    for hub in range(count):
        if scratch.room[hub] > 0 and distance[hub] < least:
            least = distance[hub]
            last = hub
    return last


@inline
def _move_along(
    allocation: Allocation, scratch: Scratch, hubs: np.ndarray, loads: np.ndarray, last: int
) -> None:
    """Move as much load as the path to `last` allows."""
    amount = scratch.room[last]
    first = last
    length = 0
    while scratch.previous[first] >= 0 and length < len(hubs):
        earlier = scratch.previous[first]
        town = scratch.moved[earlier, first]
        amount = min(amount, scratch.share[earlier, town] * loads[town])
        first = earlier
        length += 1
    amount = max(min(amount, -scratch.room[first]), 0.0)
    scratch.room[first] += amount
    scratch.room[last] -= amount
    hub = last
    for _ in range(length):
        earlier = scratch.previous[hub]
        town = scratch.moved[earlier, hub]
        scratch.share[earlier, town] -= amount / loads[town]
        scratch.share[hub, town] += amount / loads[town]
        _price_moves(allocation, scratch, hubs, loads, hub)
        hub = earlier
    _price_moves(allocation, scratch, hubs, loads, first)
