"""A square of cells to a matrix of times."""

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.limits import require_network_fits
from hubroute.io.shape import Table, numbered
from hubroute.io.table.grid import Grid, as_label
from hubroute.io.table.numbers import is_blank
from hubroute.io.table.square import Square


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
    return Table(description, values[None], nodes, unit)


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
