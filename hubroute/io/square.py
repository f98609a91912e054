"""Find the square of times in a grid, and its labels."""

import re
from typing import NamedTuple

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.labels import as_index, fold, listing
from hubroute.io.grid import HEAD, Grid, as_label
from hubroute.io.header import TOTALS
from hubroute.io.numbers import Cell, is_blank, is_number, parse

_LABEL_COLUMNS = 4
_SAY_WHICH = "Say so with --labels both, rows, columns or none (in Python, labels=)."


class Square(NamedTuple):
    """Grid positions in node order. -1 stands for a row or column that is wholly blank."""

    rows: np.ndarray
    columns: np.ndarray
    labels: list[str] | None
    description: str


def find_labelled(grid: Grid) -> Square | None:
    """A square whose header repeats the labels of its rows, in any order."""
    if grid.hints.labels not in (None, "both"):
        return None
    cells, best = grid.cells, (1, 0, 0)
    sides = [
        [fold(label) for label in grid.labels(slice(0, 6000), j)]
        for j in range(min(_LABEL_COLUMNS, cells.shape[1]))
    ]
    for row in range(min(HEAD, len(cells) - 2)):
        filled = [cell for cell in cells[row] if cell != ""]
        is_worded = 2 * sum(map(is_number, filled[-20:])) < len(filled[-20:])
        heading = set(map(fold, grid.labels(row, slice(None)))) - {""}
        for column, side in enumerate(sides):
            shared = len(heading.intersection(side[row + 1 :]))
            if shared > best[0] and 2 * shared >= cells.shape[1] - column - 1:
                best = shared, row, column
        # Times repeat down a symmetric matrix as well, so look no further than its first row.
        if not is_worded and len(filled) > 2 and not any(cell == "" for cell in cells[row, -1:]):
            break
    shared, row, column = best
    if shared < 2 or not _are_labels(grid, row, column):
        return None
    return _match(grid, row, column)


def _are_labels(grid: Grid, row: int, column: int) -> bool:
    """The first row and column of a symmetric matrix match each other too."""
    cells = grid.cells
    top = [label for label in grid.labels(row, slice(column + 1, None)) if label]
    if grid.hints.labels or 2 * sum(is_number(label) or is_blank(label) for label in top) < len(
        top
    ):
        return True
    if not any(map(is_number, top)):
        return any(not is_blank(label) for label in top)
    corner, side = cells[row, column], grid.labels(slice(row + 1, row + 1 + len(top)), column)
    if not (is_number(corner) or is_blank(corner)):
        return set(side) <= set(top) and len(set(side)) == len(side)
    is_shifted = cells[row, -1] == "" and {as_label(corner), *top} == set(
        grid.labels(slice(row + 1, None), column)
    )
    if is_shifted:
        return True
    if set(side) != set(top) or len(set(top)) < len(top):
        return False
    inner = cells[row + 1 :, -len(top) :][: len(top)]
    if corner == "" and (any(map(_is_name, top)) or not any(map(is_blank, inner.diagonal()))):
        return True
    if not (_is_nothing(corner) and all(map(str.isdecimal, top))):
        return False
    codes = np.array(top, dtype=float)
    times = parse(inner[:50, :50], grid.separator, grid.hints.decimal, []).values
    near, far = np.abs(codes[:50, None] - codes[:50]), codes[:50, None] + codes[:50]
    could_be_times = ((times > 2 * far) | (2 * times < near)).mean() < 0.25
    is_sequence = np.array_equal(codes, np.arange(1, len(top) + 1))
    if is_sequence and corner == "":
        grid.notes.append("The first row and column count from 1, and are taken as labels.")
        return True
    if could_be_times or (corner != "" and not is_sequence):
        return False
    raise InputError(f"are the numbers in its first row and column labels, or times? {_SAY_WHICH}")


def _is_name(label: str) -> bool:
    """Whether it could not be a time: a word, or a code such as 01."""
    return not (is_number(label) or is_blank(label)) or re.fullmatch(r"0\d+", label) is not None


def _match(grid: Grid, header: int, side: int) -> Square:
    cells = grid.cells
    heading = grid.labels(header, slice(None))
    below = np.arange(header + 1, len(cells))
    names = grid.labels(below, side)
    known = set(map(fold, names))
    if fold(heading[side]) in known - {""} and heading[-1] == "":  # The header has no corner cell.
        heading = ["", *heading[:-1]]
    wanted = set(map(fold, heading[side + 1 :])) - {""}
    rows = [
        (int(row), name)
        for row, name in zip(below, names, strict=True)
        if fold(name) in wanted or (name and _holds_times(cells[row, side + 1 :]))
    ]
    first = next(j for j in range(side + 1, len(heading)) if fold(heading[j]) in known - {""})
    body = [row for row, _ in rows]
    columns = [
        (j, heading[j])
        for j in range(side + 1, len(heading))
        if fold(heading[j]) in known - {""} or (j > first and _holds_times(cells[body, j], least=1))
    ]
    for line in (rows, columns):
        if fold(line[-1][1]) in TOTALS:
            grid.notes.append(f"Left out {line.pop()[1]!r}, which is no place.")
    order = _order(grid, rows, columns)
    body, labels = [row for row, _ in rows], [name for _, name in rows]
    if all(map(is_number, labels)):  # Codes; names beside them are better.
        for j in range(first):
            beside = grid.labels(body, j)
            if len(set(beside) - {""}) == len(beside) and not any(map(is_number, beside)):
                labels = beside
    return Square(np.array(body), np.array(order), labels, "a matrix with labels on both sides")


def _holds_times(cells: np.ndarray, least: int = 2) -> bool:
    filled = cells[cells != ""][:20]
    return len(filled) >= least and 2 * sum(map(is_number, filled)) > len(filled)


def _order(grid: Grid, rows: list[tuple[int, str]], columns: list[tuple[int, str]]) -> list[int]:
    """The column of each row. Spellings may differ in case and accents."""
    for column, name in columns:
        if not name:
            row = next(row for row, _ in rows if grid.cells[row, column] != "")
            raise InputError(
                f"{grid.place(row, column)} has a value with no label above. Is the row too long?"
            )
    for line in (rows, columns):
        as_index([name for _, name in line], "node")
    exact = {name: column for column, name in columns}
    spare = (
        {fold(name): column for column, name in columns if name not in {n for _, n in rows}}
        if set(exact) != {n for _, n in rows}
        else {}
    )
    order = [exact[name] if name in exact else spare.pop(fold(name), -1) for _, name in rows]
    if -1 in order or len(columns) > len(rows):
        raise mismatch(
            [name for (_, name), column in zip(rows, order, strict=True) if column < 0],
            [name for column, name in columns if column not in order],
        )
    if respelt := [name for _, name in rows if name not in exact]:
        grid.notes.append(
            f"The header spells {listing(respelt, 3)} otherwise; the rows' spelling is kept."
        )
    return order


def mismatch(only_rows: list[str], only_columns: list[str]) -> InputError:
    return InputError(
        f"rows and columns must have the same labels. "
        f"Only in rows: {listing(only_rows) or 'none'}. "
        f"Only in columns: {listing(only_columns) or 'none'}. Correct, add or remove them."
    )


def _is_nothing(cell: Cell) -> bool:
    return is_blank(cell) or (
        is_number(cell) and not any(digit in as_label(cell) for digit in "123456789")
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
        if 0 <= left <= _LABEL_COLUMNS and (skipped[:-1] <= 2).all():
            square = _label_square(grid, np.arange(top, end), np.arange(left, width), top > start)
            if square:
                return square
    return None


def _label_square(
    grid: Grid, rows: np.ndarray, columns: np.ndarray, is_below_numbers: bool
) -> Square | None:
    cells, wanted = grid.cells, grid.hints.labels
    block, top, size = cells[np.ix_(rows, columns)], rows[0], len(rows)
    is_hollow = all(map(_is_nothing, block.diagonal()))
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
        raise mismatch(
            [x for x in worded[-2] if x not in above], [x for x in above if x not in worded[-2]]
        )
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
