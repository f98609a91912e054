"""Take out of the model each variable that can have only one value.

Rows on such a variable and a block are then plain rows, which the search takes as they stand.
"""

import numpy as np
from scipy import sparse

from hubroute.backends.program import Program

_MOST_PASSES = 20  # Each follows a chain of rows one step further.
_ROUNDING = 1e-9


def pinned_values(program: Program, in_host: np.ndarray) -> np.ndarray:
    """By column, the one value that the host's own rows and bounds leave it; NaN for any other."""
    is_own = abs(program.rows) @ (~in_host).astype(float) == 0
    cells = program.rows[is_own].tocoo()
    sides = (1, program.row_upper[is_own]), (-1, -program.row_lower[is_own])
    lower = program.lower.copy()
    upper = program.upper.copy()
    for _ in range(_MOST_PASSES):
        before = np.count_nonzero(lower == upper)
        for sign, side in sides:
            _tighten(sign * cells, side, lower, upper, program.is_integer)
        if np.count_nonzero(lower == upper) == before:
            break
    return np.where(in_host & (lower == upper) & np.isfinite(lower), lower, np.nan)


def _tighten(
    cells: sparse.coo_array,
    side: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    is_integer: np.ndarray,
) -> None:
    """Narrow the bounds in place, by rows that are each at most their `side`."""
    row = cells.row
    column = cells.col
    weight = cells.data
    is_open = lower[column] < upper[column]
    least = weight * np.where(weight > 0, lower[column], upper[column])
    is_endless = np.isinf(least)
    least[is_endless] = 0.0
    others = np.bincount(row, least, len(side))[row] - least
    others_are_bounded = np.bincount(row, is_endless, len(side))[row] == is_endless
    is_alone = np.bincount(row, is_open, len(side))[row] == 1
    # Rounding could pile up along a chain of bounds on real numbers, so few of those are used.
    is_used = is_open & others_are_bounded & (is_alone | is_integer[column])
    limit = (side[row] - others) / weight
    whole = np.where(weight > 0, np.floor(limit + 1e-6), np.ceil(limit - 1e-6))
    limit = np.where(is_integer[column], whole, limit)
    from_above = is_used & (weight > 0)
    from_below = is_used & (weight < 0)
    np.minimum.at(upper, column[from_above], limit[from_above])
    np.maximum.at(lower, column[from_below], limit[from_below])


def without_pinned(program: Program, pinned: np.ndarray) -> tuple[Program, float]:
    """The program with those columns' terms moved to the sides; and the cost that it has lost."""
    is_free = np.isnan(pinned)
    if is_free.all():
        return program, 0.0
    values = np.nan_to_num(pinned)
    moved = program.rows @ values
    rows = (program.rows @ sparse.diags_array(1.0 * is_free)).tocsr()
    rows.eliminate_zeros()
    lower = program.row_lower - moved
    upper = program.row_upper - moved
    rounding = _ROUNDING * (1 + abs(program.rows) @ np.abs(values))
    is_met = (np.diff(rows.indptr) == 0) & (lower <= rounding) & (upper >= -rounding)
    lower[is_met] = -np.inf
    upper[is_met] = np.inf
    cost = program.cost * is_free
    reduced = program._replace(cost=cost, rows=rows, row_lower=lower, row_upper=upper)
    return reduced, float(program.cost @ values)
