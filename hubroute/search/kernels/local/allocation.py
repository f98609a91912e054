"""A quick estimate of what a set of hubs costs: its rents, and each town's share of a route."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, inline
from hubroute.search.params import RACE


class Allocation(NamedTuple):
    """A transportation problem from towns to the nodes that may be hubs, which are its options."""

    costs: np.ndarray  # (option, town)
    rents: np.ndarray  # By option.
    capacity: np.ndarray  # By option.
    loads: np.ndarray  # By town.
    first_step: float  # For the prices of capacity.


class Scratch(NamedTuple):
    """The memory of one thread."""

    prices: np.ndarray  # By option: of a unit of its capacity.
    used: np.ndarray  # By option.
    least: np.ndarray  # By town: its cost at the cheapest hub,
    home: np.ndarray  # and that hub.


@entry
def estimate_sets(
    allocation: Allocation, scratch: Scratch, sets: np.ndarray, values: np.ndarray, stop: np.ndarray
) -> None:
    """Write the estimate for each row of `sets`, a mask over the options, to `values`.

    Capacities are relaxed, and their prices raised by subgradient steps.
    """
    prices = scratch.prices
    for number in range(len(sets)):
        if stop[0]:
            return
        is_open = sets[number]
        for option in range(len(prices)):
            prices[option] = 0.0
        best = -np.inf
        step = allocation.first_step
        for _ in range(RACE.price_steps):
            best = max(best, _relaxed(allocation, scratch, is_open))
            if not _move_prices(allocation, scratch, is_open, step):
                break
            step *= RACE.price_step_decay
        values[number] = best


@inline
def _relaxed(allocation: Allocation, scratch: Scratch, is_open: np.ndarray) -> float:
    """The cost at the present prices, if each town takes its cheapest hub. It fills `used`."""
    loads = allocation.loads
    value = 0.0
    for town in range(len(loads)):
        scratch.least[town] = np.inf
    for option in range(len(is_open)):
        scratch.used[option] = 0.0
        if is_open[option]:
            price = scratch.prices[option]
            value += allocation.rents[option] - price * allocation.capacity[option]
            for town in range(len(loads)):
                cost = allocation.costs[option, town] + price * loads[town]
                if cost < scratch.least[town]:
                    scratch.least[town] = cost
                    scratch.home[town] = option
    for town in range(len(loads)):
        value += scratch.least[town]
        scratch.used[scratch.home[town]] += loads[town]
    return value


@inline
def _move_prices(
    allocation: Allocation, scratch: Scratch, is_open: np.ndarray, step: float
) -> bool:
    """Raise the price of each overfull hub, and lower the others. False if none would move."""
    largest = 0.0
    for option in range(len(is_open)):
        excess = scratch.used[option] - allocation.capacity[option]
        if is_open[option] and (excess > 0 or scratch.prices[option] > 0):
            largest = max(largest, abs(excess))
    if largest == 0:
        return False
    for option in range(len(is_open)):
        if is_open[option]:
            excess = scratch.used[option] - allocation.capacity[option]
            scratch.prices[option] = max(scratch.prices[option] + step * excess / largest, 0.0)
    return True
