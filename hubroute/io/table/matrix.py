"""A square of cells to a matrix of times."""

import re

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.labels import fold, listing
from hubroute.core.util.machine import require_network_fits
from hubroute.io.hints import EMPTY
from hubroute.io.notes import Doubt, flag
from hubroute.io.shape import Table, numbered
from hubroute.io.table.grid import Grid, as_label
from hubroute.io.table.header import DESTINATION_WORDS, ORIGIN_WORDS, unit_in, words
from hubroute.io.table.numbers import Cell, is_blank
from hubroute.io.table.square import Square
from hubroute.io.units import UNITS


def read_matrix(grid: Grid, square: Square) -> Table:
    rows, columns, labels, description = square
    require_network_fits(len(rows))
    if labels and "" in labels:
        raise InputError(f"line {grid.lines[rows[labels.index('')]]} has no label. Give it one.")
    nodes = labels or numbered(len(rows))
    cells = grid.cells[np.ix_(rows, columns)]
    cells[rows < 0], cells[:, columns < 0] = "", ""
    if grid.hints.holds_volumes:
        cells[rows < 0], cells[:, columns < 0] = 0.0, 0.0
    values, unit = grid.measures(cells, " ".join(map(as_label, _corner(grid, square))))
    diagonal = values.diagonal().copy()
    if np.isnan(diagonal).any():
        grid.notes.append("The blank diagonal is filled with 0.")
    if grid.hints.holds_volumes:
        np.fill_diagonal(values, np.where(list(map(is_blank, cells.diagonal())), 0, diagonal))
        np.fill_diagonal(cells, 0.0)
        grid.fill_blanks(cells, values)
    else:
        np.fill_diagonal(values, 0)
        _mirror_triangle(cells, values, grid.notes)
        grid.unlink(cells, values, if_empty=grid.hints.shortest_paths)
        np.fill_diagonal(values, np.where(diagonal > 0, diagonal, 0))
    for i, j in np.argwhere(~(values >= 0))[:1]:
        pair = f"from {nodes[i]!r} to {nodes[j]!r}"
        pair += "" if grid.hints.holds_volumes else " in scenario 'nominal'"
        raise bad_value(grid, grid.place(rows[i], columns[j]), pair, cells[i, j], values[i, j])
    _note_the_rest(grid, square)
    if _has_origins_across(grid, square, is_symmetric=np.array_equal(values, values.T)):
        values = values.T.copy()
    unit = unit or unit_in_corner(_corner(grid, square), square.labels or [])
    return Table(description, values[None], nodes, unit, is_abstract=labels is None)


def bad_value(grid: Grid, place: str, pair: str, cell: Cell, value: float) -> InputError:
    fault = "negative" if value < 0 else "missing" if is_blank(cell) else "not a number"
    said = f"{pair} is {fault} ({as_label(cell) or 'NaN'})"
    if grid.hints.holds_volumes:
        return InputError(f"{place}: the volume {said}. Give a number: 0 if nothing is sent.")
    stand_in = f"{value:g}" if value < 0 else EMPTY
    remedy = f" If all such cells mean that, give {flag('no_link', stand_in)}."
    return InputError(
        f"{place}: the time {said}. Give 0 or more, or inf, which means no link."
        + remedy * (fault != "not a number")
    )


def _note_the_rest(grid: Grid, square: Square) -> None:
    """Columns to the right of the matrix, and rows beneath it."""
    rows, columns = (side[side >= 0] for side in square[:2])
    body = grid.cells[rows, columns.max() + 1 :]
    beside = [
        as_label(grid.cells[rows.min() - 1, j] if rows.min() else "") or int(grid.columns[j])
        for j in columns.max() + 1 + np.flatnonzero((body != "").any(axis=0))
    ]
    below = [as_label(next(filter(None, row), ""))[:40] for row in grid.cells[rows.max() + 1 :]]
    for kind, found in (("Columns", beside), ("Rows", below)):
        known = " ".join([*grid.notes, *map(repr, square.labels or ())]) if found else ""
        if unused := [name for name in found if repr(name) not in known]:
            grid.notes.append(f"{kind} not used: {listing(unused)}.")


def _has_origins_across(grid: Grid, square: Square, is_symmetric: bool) -> bool:
    """Whether its corner says so, as "to \\\\ from" does. One that names only "to" is a doubt."""
    corner = next(filter(None, map(as_label, _corner(grid, square))), "")
    ends = [x for x in words(corner) if x in ORIGIN_WORDS | DESTINATION_WORDS and len(x) > 1]
    if is_symmetric or not ends or ends[0] in ORIGIN_WORDS or corner in (square.labels or ()):
        return False
    if ORIGIN_WORDS.isdisjoint(ends):
        doubt = f"Its corner says {corner!r}, but its rows are read as origins. If they are"
        grid.notes.append(Doubt(f"{doubt} destinations, write to \\ from there."))
        return False
    grid.notes.append(f"Its corner says {corner!r}, so its columns are the origins.")
    return True


def _corner(grid: Grid, square: Square) -> np.ndarray:
    top, left = (side[side >= 0].min() for side in square[:2])
    return grid.cells[:top, : max(left, 1)].ravel()[::-1]


def unit_in_corner(corner: np.ndarray, labels: list[str]) -> str:
    """Above and beside the values: a unit by itself, or in brackets as in "Time (s)"."""
    for cell in corner:
        text = fold(cell)
        for word in [
            text,
            *re.findall(r"[(\[](?:in )?(\w+)[)\]]", text),
            *re.findall(r"\bin (\w+)$", text),
        ]:
            if word in UNITS and not (word == text and cell in labels):
                return unit_in(f"{text} {word}")
    return ""


def _mirror_triangle(cells: np.ndarray, values: np.ndarray, notes: list[str]) -> None:
    upper = ~np.tri(len(values), dtype=bool)
    for empty, name in ((upper, "lower"), (upper.T, "upper")):
        is_absent = np.isnan(values[empty]).all() and all(map(is_blank, cells[empty]))
        is_zeroed = len(values) > 2 and not values[empty].any() and (values.T[empty] > 0).all()
        if (is_absent or is_zeroed) and not np.isnan(values.T[empty]).all():
            # With two nodes, a written NaN is a lone fault rather than a triangle.
            if len(values) > 2 or cells[empty][0] == "":
                values[empty], cells[empty] = values.T[empty], cells.T[empty]
                notes.append(f"Only the {name} triangle is given, so each time holds both ways.")
            return
