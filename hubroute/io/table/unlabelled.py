"""Find a matrix that has labels on one side, or none."""

import numpy as np

from hubroute.io.table.grid import HEAD, Grid
from hubroute.io.table.numbers import is_blank, is_number
from hubroute.io.table.square import (
    FOR_SITES_AND_TOWNS,
    LABEL_COLUMNS,
    Square,
    is_nothing,
    mismatch,
)


def _is_data(row: np.ndarray) -> bool:
    filled = [cell for cell in row[row != ""][:30] if not is_blank(cell)]
    count = sum(map(is_number, filled))
    return (
        count > 0
        and len(filled) - count <= max(2, count // 2)
        and (is_number(filled[-1]) or count > 1)
    )


def find_unlabelled(grid: Grid) -> Square | None:
    """A square with labels on one side or none. It ends where the numbers end."""
    cells = grid.cells
    start = next((row for row in range(min(HEAD, len(cells))) if _is_data(cells[row])), None)
    if start is None:
        return None
    end = next(row for row in range(len(cells), 0, -1) if _is_data(cells[row - 1]))
    for top in range(start, min(start + 5, end)):
        width = int(np.flatnonzero((cells[top:end] != "").any(axis=0))[-1]) + 1
        left, skipped = width - (end - top), (cells[start:top] != "").sum(axis=1)
        if 0 <= left <= LABEL_COLUMNS and (skipped[:-1] <= 2).all():
            square = _label_square(grid, np.arange(top, end), np.arange(left, width), top > start)
            if square:
                return square
    return None


def _label_square(
    grid: Grid, rows: np.ndarray, columns: np.ndarray, is_below_numbers: bool
) -> Square | None:
    cells, wanted = grid.cells, grid.hints.labels
    block, top, size = cells[np.ix_(rows, columns)], rows[0], len(rows)
    is_hollow = all(map(is_nothing, block.diagonal()))
    if (
        2 * sum(is_number(cell) or is_blank(cell) for cell in block[:, 0]) <= size
        or size < 2 - is_hollow
    ):
        return None
    named = rows
    if not is_hollow and size > 1:  # A triangle with no diagonal lacks a row and a column.
        if not np.triu(block != "", 1).any():
            rows, columns, named = np.r_[-1, rows], np.r_[columns, -1], np.r_[top - 1, rows]
            top -= bool(columns[0])
        elif not np.tril(block != "", -1).any():
            rows, columns, named = np.r_[rows, -1], np.r_[-1, columns], np.r_[rows, rows[-1] + 1]
    left = columns[columns >= 0][0]
    if left and not 0 <= named[0] <= named[-1] < len(cells):
        return None
    beside = [grid.labels(named, j) for j in range(left)]
    above = [label for label in grid.labels(top - 1, slice(None)) if label] if top > 0 else []
    above = above[-len(rows) :] if len(rows) <= len(above) <= len(rows) + left else []
    if is_below_numbers and not above and (cells[top - 1] != "").sum() > 2:
        return None
    if grid.separator == " " and not is_below_numbers and len(set(above)) < len(above):
        above = []
    sides = [labels for labels in (*beside, above) if labels]
    worded = [labels for labels in sides if not all(map(is_number, labels))]
    coded = [labels for labels in sides if labels not in worded]
    are_codes = all(len(set(x)) == len(x) and all(map(str.isdecimal, x)) for x in coded)
    if (
        coded
        and not wanted
        and not (are_codes and (is_hollow or (worded and beside and above not in coded)))
    ):
        return None
    if (
        (wanted == "none" and coded)
        or (wanted == "rows" and not beside)
        or (wanted == "columns" and not above)
    ):
        return None
    if above in worded and len(worded) > 1 and wanted not in ("rows", "columns"):
        only_rows = [x for x in worded[-2] if x not in above]
        remark = ""
        if only_rows == worded[-2] and not grid.hints.holds_volumes:
            remark = f" {FOR_SITES_AND_TOWNS}"
        raise mismatch(only_rows, [x for x in above if x not in worded[-2]], remark)
    if wanted == "none" or not sides:
        return Square(rows, columns, None, "a matrix without labels")
    if wanted == "rows":
        worded = [labels for labels in worded if labels is not above]
    labels = (
        above
        if wanted == "columns"
        else max(worded or coded, key=lambda x: (len(set(x)), len("".join(x))))
    )
    return Square(
        rows, columns, labels, f"a matrix with labels {'above' if labels is above else 'beside'} it"
    )
