"""A table of towns and a table of sites as one grid, whose cells remember where they stood."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.labels import Label, fold
from hubroute.io.table.grid import Grid
from hubroute.io.table.numbers import Numbers


class Body(NamedTuple):
    """The rows of one table of places."""

    grid: Grid
    rows: np.ndarray
    names: list[Label]
    columns: dict[str, int]  # By heading, all but that of the names.
    file: str
    coordinates: dict[str, np.ndarray]  # By heading, as they were read.


class Source(NamedTuple):
    """Where a cell came from."""

    grid: Grid
    place: str


@dataclass(eq=False)
class JoinedGrid(Grid):
    """`sources` are by row and column. A cell that neither table has is blank, and has none."""

    sources: dict[tuple[int, int], Source] = field(default_factory=dict)

    def place(self, row: int, column: int) -> str:
        if (row, column) not in self.sources:
            return "the other table"
        return self.sources[row, column].place

    def measures_in(self, rows: np.ndarray, column: int, heading: str) -> Numbers:
        """Each cell is read as its own table writes numbers, since the two may differ."""
        values = np.full(len(rows), np.nan)
        units = set()
        by_table: dict[Grid, list[int]] = {}
        for position, row in enumerate(rows):
            if source := self.sources.get((row, column)):
                by_table.setdefault(source.grid, []).append(position)
        for grid, own in by_table.items():
            cells = self.cells[rows[own], column]
            values[own], unit = replace(grid, notes=self.notes).measures(cells, heading)
            if (values[own] > 0).any():
                units.add(unit)
        if len(units) > 1:
            raise InputError(
                f"the towns and the sites give {heading!r} in different units. "
                "Write both the same way."
            )
        return Numbers(values, "".join(units))


def joined(towns: Body, sites: Body) -> Grid:
    """Columns are matched by heading. A site that is also a town adds its cells to that town's."""
    headings = {fold(title): title for body in (sites, towns) for title in body.columns}
    names = {fold(name): name for body in (sites, towns) for name in body.names}
    column_of = {key: number for number, key in enumerate(headings, 1)}
    row_of = {key: number for number, key in enumerate(names, 1)}
    cells = np.full((len(names) + 1, len(headings) + 1), "", object)
    cells[0] = ["name", *headings.values()]
    cells[1:, 0] = list(map(str, names.values()))
    sources = {}
    for body in (towns, sites):
        file = ""
        if body.file != towns.file:
            file = f"{body.file}, "
        for title, column in body.columns.items():
            own_cells = body.coordinates.get(title, body.grid.cells[body.rows, column])
            for row, name, cell in zip(body.rows, body.names, own_cells.tolist(), strict=True):
                at = row_of[fold(name)], column_of[fold(title)]
                if cells[at] == "":
                    cells[at] = cell
                    sources[at] = Source(body.grid, file + body.grid.place(row, column))
    first = towns.grid
    hints = first.hints.for_any_table()._replace(columns={"name": "name"})
    lines, columns = (np.arange(1, size + 1) for size in cells.shape)
    notes = [*first.notes, *sites.grid.notes]
    return JoinedGrid(cells, lines, columns, "", hints, notes, first.sheet, sources)
