"""Choose hubs as a covering problem, by swaps, with weights that grow on nodes left uncovered.

The worst time hardly changes when one of many hubs moves, so the annealer is blind to which moves
help. The number of nodes out of every hub's reach is not.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import entry, inline
from hubroute.search.kernels.rng import below


class HubCover(NamedTuple):
    """The state of the covering search. A hub covers a node whose `need` is below the limit."""

    need: np.ndarray  # (site, node): the worst time, if the node rode straight to that hub.
    movable: np.ndarray
    hubs: np.ndarray
    best: np.ndarray  # The hubs that covered all at the least limit so far.
    covers: np.ndarray  # By node: how many hubs cover it.
    owner: np.ndarray  # By node: the sum of their places in `hubs`.
    weight: np.ndarray
    loss: np.ndarray  # By place: the weight that only its hub covers.
    saved: np.ndarray  # By place: scratch.
    resting: np.ndarray  # By site: it may not move before this step.


@inline
def _count(cover: HubCover, place: int, limit: float, change: int) -> None:
    """Add the hub at this place to the counts of the nodes that it covers; or
    with -1, take it out.
    """
    need = cover.need[cover.hubs[place]]
    for node in range(len(need)):
        if need[node] < limit:
            cover.covers[node] += change
            cover.owner[node] += change * place


@inline
def _tighten(cover: HubCover) -> float:
    """Keep the hubs as the best, and return a limit that they just fail."""
    limit = 0.0
    for node in range(len(cover.covers)):
        least = np.inf
        for hub in cover.hubs:
            least = min(least, cover.need[hub, node])
        limit = max(limit, least)
        cover.covers[node] = 0
        cover.owner[node] = 0
    for place in range(len(cover.hubs)):
        cover.best[place] = cover.hubs[place]
        _count(cover, place, limit, 1)
    return limit


@entry
def improve_cover(cover: HubCover, steps: int, rng: np.ndarray, stop: np.ndarray) -> None:
    """Swap hubs for so many steps, and lower the limit each time that all nodes are covered."""
    need = cover.need
    hubs = cover.hubs
    loss = cover.loss
    saved = cover.saved
    limit = _tighten(cover)
    nodes = len(cover.covers)
    for step in range(steps):
        uncovered = 0
        target = -1
        for place in range(len(hubs)):
            loss[place] = 0
        for node in range(nodes):
            if cover.covers[node] == 0:
                cover.weight[node] += 1
                uncovered += 1
                if below(rng, uncovered) == 0:
                    target = node
            elif cover.covers[node] == 1:
                loss[cover.owner[node]] += cover.weight[node]
        if stop[0]:
            return
        if target < 0:
            limit = _tighten(cover)
            continue
        least = 2**62
        ties = 0
        chosen = -1
        replaced = -1
        for site in range(nodes):
            if need[site, target] >= limit or not cover.movable[site] or cover.resting[site] > step:
                continue
            gain = 0
            for place in range(len(hubs)):
                saved[place] = 0
            for node in range(nodes):
                if need[site, node] < limit and cover.covers[node] == 0:
                    gain += cover.weight[node]
                elif need[site, node] < limit and cover.covers[node] == 1:
                    saved[cover.owner[node]] += cover.weight[node]
            for place in range(len(hubs)):
                harm = loss[place] - saved[place] - gain
                if (
                    harm <= least
                    and cover.movable[hubs[place]]
                    and cover.resting[hubs[place]] <= step
                ):
                    if harm < least:
                        least = harm
                        ties = 0
                    ties += 1
                    if below(rng, ties) == 0:
                        chosen = site
                        replaced = place
        if chosen >= 0:
            cover.resting[chosen] = cover.resting[hubs[replaced]] = step + 2
            _count(cover, replaced, limit, -1)
            hubs[replaced] = chosen
            _count(cover, replaced, limit, 1)
