"""Split the cost of moving parcels between hubs into a charge on each town at each hub.

For a flow from i to j, take any u and v with u[k] + v[l] <= rate[k, l] for all hubs k that i may
have and l that j may have. Then the flow costs at least its volume times u[hub of i] + v[hub of j].
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, inline, kernel

_PASSES = 12
_COOLING = 0.7


class Choices(NamedTuple):
    """By town, some hubs."""

    hubs: np.ndarray  # (town, place)
    count: np.ndarray


@entry
def charge_towns(
    flows: np.ndarray,
    rates: np.ndarray,
    rates_back: np.ndarray,
    allocation: np.ndarray,
    used: Choices,
    possible: Choices,
    scratch: np.ndarray,
    charges: np.ndarray,
) -> None:
    """Add to `charges`, over (town, hub), those that are highest for this fractional `allocation`.

    `rates_back` are the `rates` transposed, and `scratch` has four rows by hub.
    """
    u, v, first, second = scratch[0], scratch[1], scratch[2], scratch[3]
    for i in range(len(flows)):
        for j in range(len(flows)):
            if flows[i, j] <= 0 or i == j:
                continue
            from_used = used.hubs[i, : used.count[i]]
            to_used = used.hubs[j, : used.count[j]]
            origins = possible.hubs[i, : possible.count[i]]
            destinations = possible.hubs[j, : possible.count[j]]
            _balance(rates, rates_back, from_used, to_used, allocation[i], allocation[j], u, v)
            # Either side may take all that it can. The mean of the two is fair to both.
            _most(rates_back, destinations, from_used, u, second)
            _most(rates, origins, destinations, second, first)
            _add(charges[i], origins, first, flows[i, j] / 2)
            _add(charges[j], destinations, second, flows[i, j] / 2)
            _most(rates, origins, to_used, v, first)
            _most(rates_back, destinations, origins, first, second)
            _add(charges[i], origins, first, flows[i, j] / 2)
            _add(charges[j], destinations, second, flows[i, j] / 2)


@inline
def _add(charges: np.ndarray, hubs: np.ndarray, values: np.ndarray, volume: float) -> None:
    """Charge these hubs their values for a volume."""
    for hub in hubs:
        charges[hub] += volume * values[hub]


@kernel
def _most(
    rates: np.ndarray, hubs: np.ndarray, others: np.ndarray, taken: np.ndarray, left: np.ndarray
) -> None:
    """For each of `hubs`, the most that is `left` of its rates once the `others` have theirs."""
    for hub in hubs:
        least = np.inf
        for other in others:
            least = min(least, rates[hub, other] - taken[other])
        left[hub] = least


@inline
def _balance(
    rates: np.ndarray,
    rates_back: np.ndarray,
    origins: np.ndarray,
    destinations: np.ndarray,
    sent: np.ndarray,
    received: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
) -> None:
    """Set u and v near the duals of the transport problem between two towns (Sinkhorn, 1967)."""
    for hub in origins:
        u[hub] = 0.0
    if len(origins) == 1:
        _most(rates_back, destinations, origins, u, v)
        return
    for hub in destinations:
        v[hub] = 0.0
    if len(destinations) == 1:
        _most(rates, origins, destinations, v, u)
        return
    softness = 1e-12
    for hub in origins:
        for other in destinations:
            softness = max(
                softness, abs(rates[hub, other] - rates[origins[0], destinations[0]]) / 3
            )
    for _ in range(_PASSES):
        _soft_most(rates, origins, destinations, received, v, u, softness)
        _soft_most(rates_back, destinations, origins, sent, u, v, softness)
        softness *= _COOLING


@kernel
def _soft_most(
    rates: np.ndarray,
    hubs: np.ndarray,
    others: np.ndarray,
    shares: np.ndarray,
    taken: np.ndarray,
    left: np.ndarray,
    softness: float,
) -> None:
    """As `_most`, but a smooth least, in which each of the others counts by its share."""
    _most(rates, hubs, others, taken, left)
    for hub in hubs:
        total = 0.0
        for other in others:
            total += shares[other] * np.exp(
                (left[hub] + taken[other] - rates[hub, other]) / softness
            )
        left[hub] -= softness * np.log(total)
