"""Starts for the search: a known design, with other hubs."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from hubroute.search.instance import hubs_of


def swapped(design: np.ndarray, old: Sequence[int], new: Sequence[int]) -> np.ndarray:
    """With each node of `old` and its partner in `new` in each other's places."""
    swap = np.arange(design.shape[1])
    swap[[*old, *new]] = [*new, *old]
    return swap[design[:, swap]]


def moved(design: np.ndarray | None, hubs: np.ndarray, times: np.ndarray) -> np.ndarray:
    """A start with these hubs, and as much of `design` as can be kept."""
    if design is None or len(hubs_of(design[0])) != len(hubs):
        nodes = np.arange(times.shape[1])
        return np.tile(np.where(np.isin(nodes, hubs), nodes, -1), (len(times), 1))
    old, new = np.setdiff1d(hubs_of(design[0]), hubs), np.setdiff1d(hubs, hubs_of(design[0]))
    pairs = linear_sum_assignment(np.nan_to_num(times[0][np.ix_(old, new)], posinf=1e200))[1]
    return swapped(design, old.tolist(), new[pairs].tolist())
