"""Heuristic pricing by local search (Desaulniers, Lessard and Hadjar, 2008).

It starts from the master's own routes, and takes each hub's own prizes in one pass, where labelling
takes a pass for each set of prizes. A path lists customers from the hub outward, padded with -1.
"""

import numpy as np

from hubroute.core.jit.decorators import entry, index, inline


@entry
def improve_routes(
    legs: np.ndarray, caps: np.ndarray, prizes: np.ndarray, hubs: np.ndarray, paths: np.ndarray
) -> None:
    """Insert and exchange customers while that gains prize. `prizes` are over (hub, customer)."""
    for route in range(len(hubs)):
        hub = hubs[route]
        path = paths[route]
        count = _keep_worthwhile(prizes[hub], hub, path)
        while count < len(path):
            customer, place, dropped = _best_move(legs, caps[hub], prizes[hub], hub, path[:count])
            if customer < 0:
                break
            for i in range(count, place, -1):
                path[i] = path[i - 1]
            path[place] = customer
            count += dropped < 0
            if dropped >= 0:
                for i in range(dropped + (dropped >= place), count):
                    path[i] = path[i + 1]
                path[count] = -1


@inline
def _is_on(path: np.ndarray, customer: int) -> bool:
    """Whether the path has this customer."""
    found = False
    for stop in path:
        found |= stop == customer
    return found


@inline
def _keep_worthwhile(prizes: np.ndarray, hub: int, path: np.ndarray) -> int:
    """Drop repeated customers and those with no prize; return how many are left."""
    count = 0
    for i in range(len(path)):
        stop = path[i]
        path[i] = -1
        if stop >= 0 and stop != hub and prizes[stop] > 0 and not _is_on(path[:count], stop):
            path[count] = stop
            count += 1
    return count


@inline
def _detour(legs: np.ndarray, hub: int, path: np.ndarray, inner: int, outer: int, via: int) -> int:
    """What `via` adds between two places of the path. Place -1 is the hub."""
    if inner < 0:
        ahead = hub
    else:
        ahead = path[inner]
    if outer == len(path):
        return legs[via, ahead]
    return legs[via, ahead] + legs[path[outer], via] - legs[path[outer], ahead]


@inline
def _best_move(
    legs: np.ndarray, cap: int, prizes: np.ndarray, hub: int, path: np.ndarray
) -> tuple[int, int, int]:
    """A customer to insert, its place, and the place of a stop that makes way; -1 for none."""
    spare = cap
    gain = 1e-9
    move = (-1, -1, -1)
    ahead = index(hub)
    for stop in path:
        spare -= legs[stop, ahead]
        ahead = index(stop)
    for new in range(len(prizes)):
        if prizes[new] <= gain or new == hub or legs[new, hub] > cap or _is_on(path, new):
            continue
        least = _detour(legs, hub, path, -1, 0, new)
        place = 0
        for i in range(1, len(path) + 1):
            added = _detour(legs, hub, path, i - 1, i, new)
            if added < least:
                least = added
                place = i
        if least <= spare:
            gain = prizes[new]
            move = (new, place, -1)
            continue
        for i in range(len(path)):
            if prizes[new] - prizes[path[i]] <= gain:
                continue
            room = spare + _detour(legs, hub, path, i - 1, i + 1, index(path[i]))
            if _detour(legs, hub, path, i - 1, i + 1, new) <= room:
                gain = prizes[new] - prizes[path[i]]
                move = (new, i, i)
            elif least <= room and place != i and place != i + 1:
                gain = prizes[new] - prizes[path[i]]
                move = (new, place, i)
    return move
