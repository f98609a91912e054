"""What the trucks of a lane cost. Each lane takes the cheapest mix that carries its volume."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel

# One type of truck. `number` is its row in the problem's table, and `longest` its most driving.
_AMOUNTS = "capacity", "longest", "cost", "minute", "km"
TRUCK_TYPE = np.dtype([*((name, "f8") for name in _AMOUNTS), ("number", "i8")])
# One link between hubs. `cheapest` is the least that a truck costs there, and `rate` the least for
# each unit of capacity.
LINK = np.dtype([(name, "f8") for name in ("time", "km", "cheapest", "rate")])
_STEP = np.dtype([("capacity", "f8"), ("cost", "f8")])
_COUNT = np.dtype([("tried", "i8"), ("best", "i8")])
_STEPS_KEPT = 16
_TIE = 1e-12


class Trucks(NamedTuple):
    """The problem's trucks."""

    types: np.ndarray  # The largest first. One with no capacity has twice the whole volume.
    distances: np.ndarray  # (origin, destination); a single 0 if km have no price.
    may_transfer: np.ndarray  # By node.
    every: float  # The driving before a break,
    pause: float  # and its length.


class TruckCosts(NamedTuple):
    """The prices on each link between a plan's hubs. Arrays begin with (layer, hub, hub)."""

    trucks: Trucks
    links: np.ndarray
    prices: np.ndarray  # By type: of one truck; inf if it may not drive the link.
    # The first steps of the cost as the volume rises. A capacity of 0 marks one not yet known.
    steps: np.ndarray
    counts: np.ndarray  # By type alone: see `cheapest_mix`.


def new_truck_costs(trucks: Trucks, layers: int, hubs: int) -> TruckCosts:
    """Room for them, with no link priced yet."""
    types = len(trucks.types)
    shape = layers, hubs, hubs
    links = np.zeros(shape, LINK)
    links["time"] = -1.0
    steps = np.zeros((*shape, _STEPS_KEPT * (types > 1)), _STEP)
    return TruckCosts(trucks, links, np.zeros((*shape, types)), steps, np.zeros(types, _COUNT))


@inline
def price_link(costs: TruckCosts, cell: tuple[int, int, int], time: float, km: float) -> None:
    """Set the prices of one link, which a truck takes `time` for, unless they are set already."""
    link = costs.links[cell]
    if link["time"] == time and link["km"] == km:
        return
    trucks = costs.trucks
    prices = costs.prices[cell]
    # Half a pause keeps rounding from moving a time into the next spell of driving.
    breaks = np.floor((time + trucks.pause / 2) / (trucks.every + trucks.pause))
    driving = time - trucks.pause * breaks
    longest = 0.0
    for truck in trucks.types:
        longest = max(longest, truck["longest"])
    link["time"] = time
    link["km"] = km
    link["cheapest"] = link["rate"] = np.inf
    for number in range(len(prices)):
        truck = trucks.types[number]
        price = truck["cost"] + truck["minute"] * driving + truck["km"] * km
        if truck["longest"] < min(driving, longest):  # Even a missing link has a price.
            price = np.inf
        prices[number] = price
        link["cheapest"] = min(link["cheapest"], price)
        link["rate"] = min(link["rate"], price / truck["capacity"])
    for step in range(costs.steps.shape[3]):
        costs.steps[cell][step]["capacity"] = 0.0


@inline
def _most_useful(truck: np.void, price: float, volume: float) -> int:
    """How many trucks of one type carry the whole volume; 0 if that type may not drive."""
    if price == np.inf:
        return 0
    return int(np.ceil(volume / truck["capacity"]))


@kernel
def cheapest_mix(
    types: np.ndarray, prices: np.ndarray, counts: np.ndarray, volume: float
) -> tuple[float, float]:
    """The cost and the capacity of the trucks for a volume. Their numbers go to `counts["best"]`.

    It counts each type down in turn, so of mixes with the same cost and as few trucks, it keeps
    that with the largest.
    """
    best_cost = np.inf
    best_trucks = 0.0
    best_capacity = 0.0
    level = 0
    counts[0]["tried"] = _most_useful(types[0], prices[0], volume) + 1
    while level >= 0:
        counts[level]["tried"] -= 1
        capacity = cost = trucks = 0.0
        rate = np.inf
        for number in range(len(types)):
            count = counts[number]["tried"]
            if number > level:
                rate = min(rate, prices[number] / types[number]["capacity"])
            elif count > 0:
                capacity += count * types[number]["capacity"]
                cost += count * prices[number]
                trucks += count
        rest = volume - capacity
        if counts[level]["tried"] < 0 or (rest > 0 and rate == np.inf):
            level -= 1
            continue
        if rest > 0:  # These are then the least that any way to carry the rest comes to.
            cost += rest * rate
            trucks += np.ceil(rest / types[level + 1]["capacity"])
        is_cheaper = cost < best_cost * (1 - _TIE)
        if not is_cheaper and (cost > best_cost * (1 + _TIE) or trucks >= best_trucks):
            continue
        if rest > 0:
            level += 1
            counts[level]["tried"] = _most_useful(types[level], prices[level], rest) + 1
            continue
        best_cost = cost
        best_trucks = trucks
        best_capacity = capacity
        for number in range(len(types)):
            counts[number]["best"] = counts[number]["tried"] * (number <= level)
    return best_cost, best_capacity


@inline
def _stepped_cost(costs: TruckCosts, cell: tuple[int, int, int], volume: float) -> float:
    """The true cost of a volume above 0. A mix is the cheapest until it is full."""
    types = costs.trucks.types
    if len(types) == 1:
        return np.ceil(volume / types[0]["capacity"]) * costs.links[cell]["cheapest"]
    carried = 0.0
    for step in costs.steps[cell]:
        if step["capacity"] == 0:
            more = max(carried * (1 + _TIE), _TIE * types[-1]["capacity"])
            mix = cheapest_mix(types, costs.prices[cell], costs.counts, more)
            step["cost"], step["capacity"] = mix
        carried = step["capacity"]
        if volume <= carried:
            return step["cost"]
    return cheapest_mix(types, costs.prices[cell], costs.counts, volume)[0]


@inline
def truck_cost(costs: TruckCosts, cell: tuple[int, int, int], volume: float, blend: float) -> float:
    """The cost of a volume above 0, blended with a ramp.

    The ramp is one truck for any volume, and beyond the first, as many as are filled and a half.
    """
    cost = _stepped_cost(costs, cell, volume)
    if not blend:
        return cost
    link = costs.links[cell]
    ramp = max(link["rate"] * volume + link["cheapest"] / 2, link["cheapest"])
    return (1 - blend) * cost + blend * ramp
