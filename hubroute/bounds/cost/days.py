"""A few scenarios that stand for all, and are nowhere dearer or tighter than those."""

import numpy as np

# All days together have at most so many towns, or the master would not be solved in time.


def mean_over(values: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Over the first axis; inf where any is."""
    mean = np.tensordot(shares, np.nan_to_num(values, posinf=0.0), 1)
    return np.where(np.isinf(values).any(axis=0), np.inf, mean)
