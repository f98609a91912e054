"""Find a matrix that has labels on both sides."""

import re

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.messages import in_python
from hubroute.core.util.labels import as_index, fold, listing
from hubroute.io.table.grid import HEAD, Grid, as_label
from hubroute.io.table.header import words
from hubroute.io.table.numbers import Cell, is_blank, is_number, parse
from hubroute.io.table.square import LABEL_COLUMNS, Square, is_nothing, mismatch
from hubroute.io.table.totals import is_total_name, sums_match

_CODE_WORDS = frozenset(["id", "code", "no", "nr", "number", "zip", "name", "region"])
_SAY_WHICH = f"Say so with --labels both, rows, columns or none{in_python('labels=')}."


def find_labelled(grid: Grid) -> Square | None:
    """A square whose header repeats the labels of its rows, in any order."""
    if grid.hints.labels not in (None, "both"):
        return None
    cells, best = grid.cells, (1, 0, 0)
    sides = [
        [fold(label) for label in grid.labels(slice(0, 6000), j)]
        for j in range(min(LABEL_COLUMNS, cells.shape[1]))
    ]
    for row in range(min(HEAD, len(cells) - 2)):
        filled = [cell for cell in cells[row] if cell != ""]
        is_worded = 2 * sum(map(is_number, filled[-20:])) < len(filled[-20:])
        # In a table of pairs, a row also repeats names from below; but names stand under them.
        is_over_times = [not all(map(_is_word, under)) for under in cells[row + 1 : row + 4].T]
        for column, side in enumerate(sides):
            known = set(side[row + 1 :]) - {""}
            heading = list(zip(_heading(grid, row, column, known), is_over_times, strict=True))
            shared = len({fold(name) for name, ok in heading[column + 1 :] if ok} & known)
            width = cells.shape[1] - column - 1
            if grid.hints.holds_volumes:  # Only a few places may send.
                width = min(width, len(known))
            if shared > best[0] and 2 * shared >= width:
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
    if not (is_nothing(corner) and all(map(str.isdecimal, top))):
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


def _is_word(cell: Cell) -> bool:
    return not (is_number(cell) or is_blank(cell))


def _is_name(label: str) -> bool:
    """Whether it could not be a time: a word, or a code such as 01."""
    return _is_word(label) or re.fullmatch(r"0\d+", label) is not None


def _heading(grid: Grid, row: int, side: int, known: set[str]) -> list[str]:
    """The labels in a row, moved over their columns if the corner cell is left out."""
    heading = grid.labels(row, slice(None))
    is_shifted = heading[side] and fold(heading[side]) in known and heading[-1] == ""
    return ["", *heading[:-1]] if is_shifted else heading


def _match(grid: Grid, header: int, side: int) -> Square:
    cells = grid.cells
    below = np.arange(header + 1, len(cells))
    names = grid.labels(below, side)
    known = set(map(fold, names))
    heading = _heading(grid, header, side, known)
    wanted = set(map(fold, heading[side + 1 :])) - {""}
    rows = [
        (int(row), name)
        for row, name in zip(below, names, strict=True)
        if fold(name) in wanted or (name and _holds_times(cells[row, side + 1 :]))
    ]
    first = next(j for j in range(side + 1, len(heading)) if fold(heading[j]) in known - {""})
    if grid.hints.holds_volumes:  # The first places may only receive, and so have no row.
        while first > side + 1 and not set(words(heading[first - 1]) or ["id"]) & _CODE_WORDS:
            first -= 1
    body = [row for row, _ in rows]
    columns = [
        (j, heading[j])
        for j in range(side + 1, len(heading))
        if fold(heading[j]) in known - {""}
        or (j >= first and _holds_times(cells[body, j], least=1))
    ]
    _drop_totals(grid, rows, columns)
    if grid.hints.holds_volumes:  # A place may only send, or only receive.
        for line, other in ((rows, columns), (columns, rows)):
            present = {fold(name) for _, name in line}
            line += [(-1, name) for _, name in other if name and fold(name) not in present]
    order = _order(grid, rows, columns)
    body, labels = [row for row, _ in rows], [name for _, name in rows]
    if all(map(is_number, labels)) and -1 not in body:  # Codes; names beside them are better.
        for j in range(first):
            beside = grid.labels(body, j)
            if len(set(beside) - {""}) == len(beside) and not any(map(is_number, beside)):
                labels = beside
    return Square(np.array(body), np.array(order), labels, "a matrix with labels on both sides")


def _drop_totals(grid: Grid, rows: list[tuple[int, str]], columns: list[tuple[int, str]]) -> None:
    """The first or last row, and column, if it adds up the others. In place."""
    block = grid.cells[np.ix_([i for i, _ in rows], [j for j, _ in columns])]
    totals = [
        (line, line[end])
        for line, other, cells in ((rows, columns, block), (columns, rows, block.T))
        for end in (0, -1)
        if (end and is_total_name(line[end][1])) or _adds_up(grid, cells, end, line, other)
    ]
    for line, total in totals:
        line.remove(total)
        grid.notes.append(f"Left out {total[1]!r}, which is a total.")


def _adds_up(
    grid: Grid,
    cells: np.ndarray,
    end: int,
    line: list[tuple[int, str]],
    other: list[tuple[int, str]],
) -> bool:
    """A place is 0 from itself, where a total has the grand total, or nothing."""
    if len(line) < 3:
        return False
    is_own = np.array([fold(name) == fold(line[end][1]) for _, name in other])
    corner = cells[end, is_own][:1]
    if len(corner) and is_nothing(corner[0]) and (not is_blank(corner[0]) or len(line) < 5):
        return False
    matches = sums_match(grid, cells[end], cells[1:] if end == 0 else cells[:-1])
    return len(matches) > 1 and bool(matches.all())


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
    found = [exact[name] if name in exact else spare.pop(fold(name), None) for _, name in rows]
    order = [column for column in found if column is not None]
    if None in found or len(columns) > len(rows):
        raise mismatch(
            [name for (_, name), column in zip(rows, found, strict=True) if column is None],
            [name for column, name in columns if column not in order],
        )
    if respelt := [name for _, name in rows if name not in exact]:
        grid.notes.append(
            f"The header spells {listing(respelt, 3)} otherwise; the rows' spelling is kept."
        )
    return order
