"""List every route that could be part of a design, keeping the best orders of each set of stops."""

from typing import NamedTuple

import numpy as np

from hubroute.core.rules.rule import LinearLimit, eased
from hubroute.model.data import Data

_CELLS_AT_ONCE = 30_000_000


class Columns(NamedTuple):
    """One row a route. `path` runs from the hub back to the first stop, padded with -1."""

    day: np.ndarray
    path: np.ndarray
    inbound: np.ndarray
    outbound: np.ndarray

    def take(self, rows: np.ndarray) -> "Columns":
        return Columns(*(field[rows] for field in self))


def list_routes(data: Data, most: int) -> Columns | None:
    """All of them, a stop longer in each pass; or None as soon as there are more than `most`."""
    day, hub = np.nonzero(np.broadcast_to(data.places.eligible, (data.days, data.nodes)))
    level = Columns(day, hub[:, None], np.zeros(len(day)), np.zeros(len(day)))
    found = []
    count = 0
    for _ in range(data.most_stops):
        if len(level.day) * data.nodes > _CELLS_AT_ONCE:
            return None
        level = _prepend_stop(data, level)
        if len(level.day) > 20 * most:
            return None
        level = _undominated(level, keep_first_stop=True)
        found.append(_undominated(level, keep_first_stop=False))
        count = count + len(found[-1].day)
        if count > most:
            return None
        if not len(level.day):
            break
    width = level.path.shape[1]
    padded = [
        part._replace(
            path=np.pad(part.path, ((0, 0), (0, width - part.path.shape[1])), constant_values=-1)
        )
        for part in found
    ]
    return Columns(*(np.concatenate(fields) for fields in zip(*padded, strict=True)))


def _prepend_stop(data: Data, routes: Columns) -> Columns:
    """A route only grows by this, so one that is too slow already need not be kept."""
    day = routes.day
    hub = routes.path[:, 0]
    first = routes.path[:, -1]
    inbound = outbound = routes.inbound[:, None] + data.forward[day, :, first]
    if data.backward is not None:
        outbound = routes.outbound[:, None] + data.backward[day, :, first]
    farthest = data.either_way.max(axis=2)[day, hub, None]
    slowest = np.maximum(inbound + outbound, np.maximum(inbound, outbound) + farthest)
    fits = data.usable[day, :, first] & (slowest <= data.ceiling)
    for row in data.limits:
        if row.scope == "route":
            fits &= _loads(data, row, routes, inbound, outbound) <= eased(row.limit)
    np.put_along_axis(fits, routes.path, False, axis=1)
    parent, stop = np.nonzero(fits)
    path = np.column_stack([routes.path[parent], stop])
    return Columns(day[parent], path, inbound[parent, stop], outbound[parent, stop])


def _loads(
    data: Data, row: LinearLimit, routes: Columns, inbound: np.ndarray, outbound: np.ndarray
) -> np.ndarray:
    """The row's sum with each node as a new first stop. Quicker orders never have more."""
    stop = (0 if row.stop is None else row.stop) - row.drive * data.stop_time
    stop = np.broadcast_to(stop, (data.days, data.nodes))[routes.day]
    so_far = np.take_along_axis(stop, routes.path[:, 1:], axis=1).sum(axis=1, keepdims=True)
    return so_far + stop + row.drive * inbound + row.outbound * outbound


def _undominated(routes: Columns, keep_first_stop: bool) -> Columns:
    """Of routes with the same hub and stops, those that no other matches in both directions."""
    if not len(routes.day):
        return routes
    path = routes.path
    if keep_first_stop:
        first = path[:, -1:]
    else:
        first = path[:, :0]
    keys = np.column_stack([routes.day, path[:, 0], np.sort(path[:, 1:], axis=1), first])
    order = np.lexsort((routes.outbound, routes.inbound, *keys.T))
    group = np.concatenate([[0], np.diff(keys[order], axis=0).any(axis=1).cumsum()])
    # Each group is shifted below the last, so that one running minimum serves them all.
    rank = np.unique(routes.outbound[order], return_inverse=True)[1] - group * len(order)
    is_better = np.concatenate([[True], rank[1:] < np.minimum.accumulate(rank)[:-1]])
    return routes.take(order[is_better])
