"""Starts for the search: a known design, with other hubs."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from hubroute.core.design.design import Design


def moved(design: Design | None, hubs: np.ndarray, times: np.ndarray) -> Design:
    """A start with these hubs, and as much of `design` as can be kept."""
    if design is None or len(design.hubs) != len(hubs):
        return Design.unrouted(hubs, times.shape[1]).held(len(times))
    old = np.setdiff1d(design.hubs, hubs)
    new = np.setdiff1d(hubs, design.hubs)
    pairs = linear_sum_assignment(np.nan_to_num(times[0][np.ix_(old, new)], posinf=1e200))[1]
    return design.swapped(old.tolist(), new[pairs].tolist())
