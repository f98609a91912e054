"""A table of towns and a table of sites as one grid, whose cells remember where they stood."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hubroute.core.util.labels import Label, fold
from hubroute.io.table.grid import Grid


class Body(NamedTuple):
    """The rows of one table of places."""

    grid: Grid
    rows: np.ndarray
    names: list[Label]
    columns: dict[str, int]  # By heading, all but that of the names.
    file: str


@dataclass(eq=False)
class JoinedGrid(Grid):
    """`places` says where each cell came from, by its row and column."""

    places: dict[tuple[int, int], str] = field(default_factory=dict)

    def place(self, row: int, column: int) -> str:
        return self.places.get((row, column), "the other table")


def joined(towns: Body, sites: Body) -> Grid:
    """Columns are matched by heading. A site that is also a town adds its cells to that town's."""
    headings = {fold(title): title for body in (sites, towns) for title in body.columns}
    names = {fold(name): name for body in (sites, towns) for name in body.names}
    column_of = {key: number for number, key in enumerate(headings, 1)}
    row_of = {key: number for number, key in enumerate(names, 1)}
    cells = np.full((len(names) + 1, len(headings) + 1), "", object)
    cells[0] = ["name", *headings.values()]
    cells[1:, 0] = list(map(str, names.values()))
    places = {}
    for body in (towns, sites):
        for row, name in zip(body.rows, body.names, strict=True):
            for title, column in body.columns.items():
                at = row_of[fold(name)], column_of[fold(title)]
                if cells[at] == "":
                    cells[at] = body.grid.cells[row, column]
                    places[at] = body.grid.place(row, column)
                    if body.file != towns.file:
                        places[at] = f"{body.file}, {places[at]}"
    first = towns.grid
    hints = first.hints.for_any_table()._replace(columns={"name": "name"})
    lines, columns = (np.arange(1, size + 1) for size in cells.shape)
    notes = [*first.notes, *sites.grid.notes]
    separator = first.separator or sites.grid.separator
    return JoinedGrid(cells, lines, columns, separator, hints, notes, first.sheet, places)
