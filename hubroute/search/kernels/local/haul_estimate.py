"""A quick estimate of what it costs to move the parcels between a set of hubs."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel


class HaulPrices(NamedTuple):
    """Arrays are over the options twice, unless they say otherwise."""

    flows: np.ndarray  # (town, town); empty if moving parcels has no price.
    by_volume: np.ndarray  # Of a unit from one to the other, trucks aside.
    cheapest: np.ndarray  # Of one truck.
    rate: np.ndarray  # Of a unit in a full truck.
    transfer: np.ndarray  # By option: of a unit that changes trucks there; inf if none may.


@inline
def _lane(prices: HaulPrices, origin: int, destination: int, volume: float) -> float:
    """One truck for any volume, and beyond the first, as many as are filled and a half."""
    if origin == destination or volume <= 0:
        return 0.0
    cheapest = prices.cheapest[origin, destination]
    return max(prices.rate[origin, destination] * volume + cheapest / 2, cheapest)


@inline
def _through(prices: HaulPrices, hubs: np.ndarray, between: np.ndarray, centre: int) -> float:
    """The trucks' cost if each pair goes direct, or else fills those to and from one `centre`."""
    cost = 0.0
    for origin in hubs:
        for destination in hubs:
            volume = between[origin, destination]
            direct = _lane(prices, origin, destination, volume)
            if centre not in (origin, destination):
                rate = prices.rate[origin, centre] + prices.rate[centre, destination]
                direct = min(direct, volume * (rate + prices.transfer[centre]))
            cost += direct
    return cost


@kernel
def haul_cost(prices: HaulPrices, hubs: np.ndarray, home: np.ndarray, between: np.ndarray) -> float:
    """The estimate for these hubs, if each town has its `home`. `between` is scratch."""
    if not len(prices.flows):
        return 0.0
    for origin in hubs:
        for destination in hubs:
            between[origin, destination] = 0.0
    for town in range(len(home)):
        sent = between[home[town]]
        for other in range(len(home)):
            sent[home[other]] += prices.flows[town, other]
    by_volume = 0.0
    trucks = 0.0
    for origin in hubs:
        for destination in hubs:
            volume = between[origin, destination]
            by_volume += prices.by_volume[origin, destination] * volume
            trucks += _lane(prices, origin, destination, volume)
    for centre in hubs:
        if prices.transfer[centre] < np.inf:
            trucks = min(trucks, _through(prices, hubs, between, centre))
    return by_volume + trucks
