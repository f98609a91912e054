"""The cheapest mix of trucks that carries a volume, for many lanes at once."""

from typing import NamedTuple

import numpy as np

TIE = 1e-12  # Costs that differ by no more than this share are equal.


class _Mixes(NamedTuple):
    """Mixes in the making, each for one lane."""

    lane: np.ndarray
    counts: np.ndarray  # (mix, type)
    rest: np.ndarray  # The volume that is not carried yet.
    cost: np.ndarray

    def take(self, which: np.ndarray) -> "_Mixes":
        """Those that a mask or positions pick."""
        return _Mixes(*(field[which] for field in self))


def cheapest_mix(volume: np.ndarray, prices: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Over (..., type), the trucks for each volume.

    On a tie it takes the fewest trucks, and then the largest, and then the type listed first.

    Args:
        volume: Of each lane.
        prices: Over (..., type), what one truck costs there; inf if it may not drive that lane.
            Where none may, all count as free.
        capacity: By type. It may be inf.
    """
    if len(capacity) == 1:
        return _needed(volume[..., None], capacity)
    order = np.argsort(-capacity, kind="stable")
    runs = volume > 0
    offered = np.broadcast_to(prices, (*volume.shape, len(order)))[runs][:, order]
    offered[np.isinf(offered).all(axis=1)] = 0.0
    counts = np.zeros((*volume.shape, len(order)), int)
    if runs.any():
        counts[runs] = _enumerate(volume[runs], offered, capacity[order])[:, order.argsort()]
    return counts


def _needed(volume: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """How many trucks of one size each volume takes."""
    return np.maximum(np.ceil(volume / capacity), volume > 0).astype(int)


def _enumerate(volume: np.ndarray, prices: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Try each count of each type in turn, the largest type first.

    A mix is dropped once it cannot match the best that has only one type.
    """
    capacity = np.minimum(capacity, 2 * volume.max())
    alone = _needed(volume[:, None], capacity)
    known_cost = (alone * prices).min(axis=1)
    is_cheapest = alone * prices <= known_cost[:, None] * (1 + TIE)
    known_trucks = alone.min(axis=1, where=is_cheapest, initial=alone.max())
    lanes = np.arange(len(volume))
    mixes = _Mixes(lanes, np.zeros_like(alone), volume, np.zeros(len(lanes)))
    for number, size in enumerate(capacity):
        is_last = number == len(capacity) - 1
        mixes = _with_each_count(mixes, number, size, prices[:, number], is_last)
        later = slice(number + 1, None)
        rate = (prices[:, later] / capacity[later]).min(axis=1, initial=np.inf)
        least_cost = mixes.cost + mixes.rest * np.where(mixes.rest > 0, rate[mixes.lane], 0.0)
        fewest = mixes.counts.sum(axis=1) + _needed(mixes.rest, capacity[later].max(initial=1))
        may_be_cheaper = least_cost < known_cost[mixes.lane] * (1 - TIE)
        may_tie = least_cost <= known_cost[mixes.lane] * (1 + 2 * TIE)
        mixes = mixes.take(may_be_cheaper | (may_tie & (fewest <= known_trucks[mixes.lane])))
    np.minimum.at(known_cost, mixes.lane, mixes.cost)
    is_dearer = mixes.cost > known_cost[mixes.lane] * (1 + TIE)
    keys = *-mixes.counts.T[::-1], mixes.counts.sum(axis=1), is_dearer, mixes.lane
    ranked = mixes.take(np.lexsort(keys))
    return ranked.counts[np.searchsorted(ranked.lane, lanes)]


def _with_each_count(
    mixes: _Mixes, number: int, size: float, prices: np.ndarray, is_last: bool
) -> _Mixes:
    """Each mix with each useful count of one more type. The last type has to take the rest."""
    may_drive = np.isfinite(prices)
    most = _needed(mixes.rest, np.array(size)) * may_drive[mixes.lane]
    count = most
    if not is_last:
        parent = np.repeat(np.arange(len(most)), most + 1)
        count = np.arange(len(parent)) - np.searchsorted(parent, parent)
        mixes = mixes.take(parent)
    mixes.counts[:, number] = count
    return mixes._replace(
        rest=(mixes.rest - count * size).clip(0),
        cost=mixes.cost + count * np.where(may_drive, prices, 0.0)[mixes.lane],
    )
