"""Rows and columns that add up the others, whatever they are called."""

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.labels import fold
from hubroute.io.table.grid import Grid
from hubroute.io.table.numbers import Cell, is_number, parse

# These are totals even where the sums are out of date, or were never worked out.
_NAMES = frozenset(["total", "totals", "grand total", "subtotal", "sum", "toplam", "summe"])
_NAMES |= {"average", "avg"}
# A total may add up values that are shown rounded.
_TOLERANCE = 0.005
_LINES_TRIED = 12


def is_total_name(cell: Cell) -> bool:
    return fold(cell).rstrip(":") in _NAMES


def sums_match(grid: Grid, total: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each of the first columns that has a total, whether it is the sum of `others` there."""
    found = []
    for j in [j for j, cell in enumerate(total[:200]) if is_number(cell)][:_LINES_TRIED]:
        try:
            cells = np.r_[total[j : j + 1], others[:, j]]
            values = parse(cells, grid.separator, grid.hints.decimal, []).values
        except InputError:
            continue
        added = values[1:][np.isfinite(values[1:])].sum()
        found.append(added > 0 and abs(values[0] - added) <= _TOLERANCE * added)
    return np.array(found, bool)


def is_total_row(grid: Grid, rows: np.ndarray, k: int, *, by_name_alone: bool = False) -> bool:
    """In a table with named columns, one column of sums is enough: others may hold averages."""
    row = grid.cells[rows[k]]
    if is_total_name(next(filter(None, row), "")):
        return True
    return not by_name_alone and any(
        len(others) > 2 and sums_match(grid, row, grid.cells[others]).any()
        for others in (rows[:k], np.delete(rows, k))
    )
