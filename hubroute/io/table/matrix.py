"""A square of cells to a matrix of times."""

import re

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.labels import fold
from hubroute.core.util.machine import require_network_fits
from hubroute.io.shape import Table, numbered
from hubroute.io.table.grid import Grid, as_label
from hubroute.io.table.header import unit_in
from hubroute.io.table.numbers import is_blank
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
    values, unit = grid.numbers(cells)
    if np.isnan(values.diagonal()).any():
        grid.notes.append("The blank diagonal is filled with 0.")
    if (values.diagonal() > 0).any():
        grid.notes.append("The diagonal is not 0, and is ignored.")
    np.fill_diagonal(values, 0)
    _mirror_triangle(cells, values, grid.notes)
    if grid.hints.shortest_paths:
        gaps = np.isnan(values)
        values[gaps] = [np.inf if is_blank(cell) else np.nan for cell in cells[gaps]]
    for i, j in np.argwhere(~(values >= 0))[:1]:
        fault = (
            "negative"
            if values[i, j] < 0
            else "missing"
            if is_blank(cells[i, j])
            else "not a number"
        )
        raise InputError(
            f"{grid.place(rows[i], columns[j])}: the time from {nodes[i]!r} to {nodes[j]!r} in "
            f"scenario 'nominal' is {fault} ({as_label(cells[i, j]) or 'NaN'}). Give 0 or "
            "more, or inf, which means no link."
        )
    unit = unit or _unit_in_corner(grid, square)
    return Table(description, values[None], nodes, unit, is_abstract=labels is None)


def _unit_in_corner(grid: Grid, square: Square) -> str:
    """Above and beside the values: a unit by itself, or in brackets as in "Time (s)"."""
    top, left = (side[side >= 0].min() for side in square[:2])
    for cell in grid.cells[:top, : max(left, 1)].ravel()[::-1]:
        text = fold(cell)
        for word in [
            text,
            *re.findall(r"[(\[](?:in )?(\w+)[)\]]", text),
            *re.findall(r"\bin (\w+)$", text),
        ]:
            if word in UNITS and not (word == text and cell in (square.labels or ())):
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
