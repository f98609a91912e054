"""Which nodes are near each other, as the annealer's moves need to know."""

import numpy as np

from hubroute.core.problem.places import Places
from hubroute.search.kernels.local.moves import Neighbourhood
from hubroute.search.params import REPAIR


def neighbourhood_of(places: Places, times: np.ndarray, no_link: float) -> Neighbourhood:
    """Where moves may go, on a matrix of usual times."""
    nodes = len(times)
    apart = np.minimum(times, times.T)
    sites = np.flatnonzero(~places.is_town)
    if len(sites) and apart.max() >= no_link:
        # Where only the times to sites are known, two towns are as near as their way through one.
        nearest = sites[apart[:, sites].argmin(axis=1)]
        by_site = apart[np.arange(nodes), nearest, None] + apart[nearest]
        apart = np.where(apart < no_link, apart, by_site)
    np.fill_diagonal(apart, -1)
    movable = places.eligible & ~places.fixed
    options = np.flatnonzero(movable | ~movable.any())
    near_options = options[_nearest(apart[:, options], REPAIR.neighbours)]
    apart[:, sites] = np.inf
    np.fill_diagonal(apart, -1)
    return Neighbourhood(
        near=_nearest(apart, REPAIR.neighbours).astype(np.uint32),
        movable=movable,
        options=options,
        near_options=near_options.astype(np.uint32),
        counts=np.isin(np.arange(nodes + 2), places.counts),
    )


def usual_leg(places: Places, times: np.ndarray, no_link: float) -> float:
    """The usual time from a town to its nearest nodes. It sets the temperature."""
    apart = np.minimum(times, times.T)
    np.fill_diagonal(apart, -1)
    apart = apart[places.is_town]
    legs = np.take_along_axis(apart, _nearest(apart, 4), 1)
    legs = legs[(legs > 0) & (legs < no_link)]
    if not legs.size:
        return no_link / 100
    # The median guards against a huge number that stands for a missing link.
    return float(min(legs.mean(), 10 * np.median(legs)))


def _nearest(apart: np.ndarray, count: int) -> np.ndarray:
    """For each row, the columns of its `count` least values, the least first."""
    count = min(apart.shape[1], count)
    near = np.argpartition(apart, count - 1)[:, :count]
    order = np.take_along_axis(apart, near, 1).argsort(kind="stable")
    return np.ascontiguousarray(np.take_along_axis(near, order, 1))
