"""A table with a row for each node: its name, perhaps its place, and any values that flags name."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError, MissingColumn
from hubroute.core.problem.coordinates import great_circles
from hubroute.core.problem.network import Network, rebuilt
from hubroute.core.util.answers import yes_or_no
from hubroute.core.util.labels import Label, as_index, fold, listing, suggestion
from hubroute.io.files import AnyPath, as_path, blaming, read_bytes
from hubroute.io.hints import Hints
from hubroute.io.notes import Doubt
from hubroute.io.shape import numbered
from hubroute.io.table.columns import header_with, heading_of, marked_cells, note_unused
from hubroute.io.table.grid import HEAD, Grid, as_label, other_sheets, read_grid
from hubroute.io.table.header import body_rows, unit_in, words
from hubroute.io.table.joined import Body, JoinedGrid
from hubroute.io.table.labelled import find_labelled
from hubroute.io.table.numbers import is_blank, is_number
from hubroute.io.table.pairs.ends import named_ends
from hubroute.io.table.points import NAME_WORDS, find_axes, name_column, names_in, read_places
from hubroute.io.table.square import is_nothing
from hubroute.io.table.totals import is_total_row


class NodeTable:
    def __init__(self, path: Path, grid: Grid) -> None:
        self.path, self.notes, self._grid = path, grid.notes, grid
        self._header, _, axes = find_axes(grid) or (_find_header(grid), None, [])
        self.places = read_places(grid)
        self._rows = np.arange(self._header + 1, len(grid.cells))
        name: int | None = 0
        if len(grid.columns) == 1:
            self.names = grid.labels(self._rows, 0)
        else:
            self._rows = body_rows(grid, self._header, axes or [0, 0])
            self.names = names_in(grid, self._header, self._rows, axes)
            name = name_column(grid, self._header, self._rows, axes)
        self._axes = axes
        self._name = name
        self._used = {*axes} if name is None else {*axes, name}
        as_index(self.names, "node")

    @classmethod
    def read(cls, path: AnyPath, hints: Hints | None = None) -> "NodeTable":
        """Of a workbook's sheets, one with coordinates; or else the first that is no matrix."""
        with blaming(path := as_path(path)):
            grid = read_grid(data := read_bytes(path), hints or Hints(), [])
            if grid.sheet and grid.hints.sheet is None and not _has_axes(grid):
                grids = [grid, *other_sheets(data, grid)]
                lists = [x for x in grids if _has_axes(x)] or [x for x in grids if _is_list(x)]
                grid = next(iter(lists), grid)
            return cls(path, grid)

    def body(self) -> Body:
        """Its rows, with the names and any coordinates under headings that every table shares."""
        heading = [as_label(cell) for cell in heading_of(self._grid, self._header)]
        coordinates = {}
        if self.places is not None:
            for column, axis in zip(self._axes, self.places, strict=True):
                heading[column] = str(axis)
                coordinates[str(axis)] = self.places[axis].to_numpy()
        columns = {title: j for j, title in enumerate(heading) if title and j != self._name}
        return Body(self._grid, self._rows, self.names, columns, self.path.name, coordinates)

    @property
    def sheet(self) -> str:
        return self._grid.sheet

    def rows_of(self, nodes: pd.Index) -> np.ndarray:
        """By name, or else by another column, such as one of codes. -1 where there is none."""
        best = _match(nodes, self.names)
        if (best < 0).all() and list(nodes) != numbered(len(self.names)):
            found = {
                j: _match(nodes, names)
                for j in range(len(self._grid.columns[:20]))
                if len(set(names := self._grid.labels(self._rows, j))) == len(names)
            }
            column = max(found, key=lambda j: (found[j] >= 0).sum(), default=None)
            if column is not None and (found[column] >= 0).any():
                best = found[column]
                self._used.add(column)
        return best

    def names_for(self, keys: list[Label]) -> list[Label]:
        """The names of the rows that one of its columns, such as one of ids, gives these keys."""
        for column in range(len(self._grid.columns)):
            cells = self._grid.labels(self._rows, column)
            rows = _match(pd.Index(keys, dtype=object), cells)
            if (rows >= 0).all() and len(set(cells)) == len(cells):
                return [self.names[row] for row in rows]
        return keys

    def has_column(self, name: str) -> bool:
        return fold(name) in map(fold, heading_of(self._grid, self._header))

    def _cells(self, name: str, nodes: pd.Index) -> tuple[np.ndarray, int]:
        heading = [as_label(cell) for cell in heading_of(self._grid, self._header)]
        columns = [j for j, title in enumerate(heading) if fold(title) == fold(name)]
        if not columns:
            raise MissingColumn(f"there is no column {name!r}. {suggestion(name, heading)}")
        if len(columns) > 1:
            raise InputError(f"two columns are headed {name!r}. Rename one.")
        return self._rows[self._require(self.rows_of(nodes), nodes)], columns[0]

    def column(
        self, name: str, nodes: pd.Index, needed: np.ndarray | None = None
    ) -> tuple[np.ndarray, str]:
        """Its values in the order of `nodes`, and their unit. NaN where blank and not `needed`."""
        grid = self._grid
        with blaming(self.path):
            rows, column = self._cells(name, nodes)
            cells = grid.cells[rows, column]
            values, unit = grid.measures_in(rows, column, name)
            is_bad = ~(values >= 0)
            if needed is not None:
                is_bad &= needed | ~np.array([is_blank(cell) for cell in cells])
            faults = [
                f"{grid.place(rows[i], column)}: the {name} of {nodes[i]!r} is "
                f"{repr(as_label(cells[i])) if cells[i] != '' else 'missing'}."
                for i in np.flatnonzero(is_bad)
            ]
            if faults:
                remedy = "Give a number, 0 or more."
                if needed is not None and needed.all():
                    remedy += " A place that cannot be a hub needs none: see --candidate."
                more = [f"And {listing(nodes[is_bad][8:], 200)}."] * (len(faults) > 8)
                raise InputError(
                    (" " if len(faults) == 1 else "\n  ").join([*faults[:8], *more, remedy])
                )
        return values, unit or unit_in(name)

    def texts(self, name: str) -> list[tuple[str, str]]:
        """For each of its rows, the text in one column, and where that stands."""
        with blaming(self.path):
            rows, column = self._cells(name, pd.Index(self.names, dtype=object))
        return [(as_label(self._grid.cells[x, column]), self._grid.place(x, column)) for x in rows]

    def named_nodes(self, name: str, nodes: pd.Index) -> list[Label | None]:
        """By node, the node that a column names; None where it is blank."""
        with blaming(self.path):
            rows, column = self._cells(name, nodes)
            cells = self._grid.labels(rows, column)
            at = _match(pd.Index(cells, dtype=object), list(nodes))
            for row, cell, place in zip(rows, cells, at, strict=True):
                if place < 0 and not is_blank(cell):
                    where = self._grid.place(row, column)
                    raise InputError(f"{where}: there is no {cell!r}. {suggestion(cell, nodes)}")
        return [nodes[place] if place >= 0 else None for place in at]

    def marked(self, name: str, nodes: pd.Index) -> list[Label]:
        """The nodes that a column names or marks with yes; or, for "type=depot", with a value."""
        wanted = None
        if not self.has_column(name):
            name, _, wanted = (part.strip() for part in name.partition("="))
        with blaming(self.path):
            cells = self._grid.labels(*self._cells(name, nodes))
            named = [cell for cell in dict.fromkeys(cells) if yes_or_no(cell) is None]
            at = _match(pd.Index(named, dtype=object), list(nodes))
            if wanted is None and named and (at >= 0).all() and not all(map(is_number, named)):
                return list(nodes[at])
            return list(nodes[marked_cells(cells, name, wanted)])

    def _require(self, rows: np.ndarray, nodes: pd.Index) -> np.ndarray:
        if (rows < 0).any():
            unused = np.delete(np.array(self.names, object), rows[rows >= 0])
            hint = f" {suggestion(nodes[rows < 0][0], unused)}" if len(unused) else ""
            missing = listing(nodes[rows < 0], 30)
            if isinstance(self._grid, JoinedGrid):
                missing += " among the towns or the sites"
            raise InputError(f"No row for {missing}. Add one.{hint}")
        return rows

    def account(self, nodes: pd.Index, wanted: Collection[str] = ()) -> None:
        """Note the rows that are no nodes, and the columns that are neither used nor `wanted`."""
        grid, heading = self._grid, heading_of(self._grid, self._header)
        extra = np.setdiff1d(np.arange(len(self.names)), self.rows_of(nodes))
        totals = [k for k in extra[-5:] if is_total_row(grid, self._rows, k)]
        if totals:
            self.notes.append(f"Left out {listing(self.names[k] for k in totals)}, a total.")
        if len(extra := np.setdiff1d(extra, totals)):
            names = listing((self.names[k] for k in extra), 30)
            amounts = [
                f"{heading[j]} {as_label(cell)}"
                for j, cell in enumerate(grid.cells[self._rows[extra[0]]])
                if j not in self._used and is_number(cell) and not is_nothing(cell)
            ]
            rest = np.delete(grid.cells[self._rows[extra]], list(self._used), axis=1).ravel()
            if any(is_number(cell) and not is_nothing(cell) for cell in rest):
                held = f" ({', '.join(amounts[:3])})" if len(extra) == 1 else ""
                doubt = f"No roads are given for {names}{held}, which the plan will leave out."
                self.notes.append(Doubt(f"{doubt} Add the roads, or remove the row."))
            else:
                self.notes.append(f"Rows not used, since no roads are given for them: {names}.")
        asked = {j for j, cell in enumerate(heading) if fold(cell) in map(fold, wanted)}
        note_unused(grid, self._header, self._used | asked)

    def among(self, junctions: list[Label]) -> np.ndarray:
        """The position of each of its rows among the junctions of a road list."""
        rows = self.rows_of(pd.Index(junctions, dtype=object))
        found = np.full(len(self.names), -1)
        found[rows[rows >= 0][::-1]] = np.flatnonzero(rows >= 0)[::-1]
        if (found < 0).any():
            absent = [name for name, place in zip(self.names, found, strict=True) if place < 0]
            raise InputError(
                f"no road reaches {listing(absent)}, of {self.path.name}. "
                f"{suggestion(absent[0], junctions[:20_000])}"
            )
        return found

    def _in_order_of(self, network: Network) -> np.ndarray:
        """Its rows for nodes that have no names of the user's: the nearest, if both have places."""
        theirs, count = network.coordinates, len(self.names)
        if self.places is None or theirs is None or "lat" not in set(self.places) & set(theirs):
            return np.arange(count)
        from scipy.optimize import linear_sum_assignment

        apart = great_circles(pd.concat([theirs, self.places]))[:count, count:]
        rows = linear_sum_assignment(apart)[1]
        return rows if 2 * apart[np.arange(count), rows].sum() < apart.trace() else np.arange(count)

    def applied(self, network: Network, *, is_ordered: bool = False) -> Network:
        """With the coordinates, if there are any. The names also serve nodes that have none."""
        nodes, rows, notes = network.nodes, self.rows_of(network.nodes), self.notes
        with blaming(self.path):
            is_unnamed = list(nodes) == numbered(len(self.names))
            if (rows < 0).any() and (is_unnamed or (is_ordered and len(nodes) == len(self.names))):
                rows = self._in_order_of(network)
                nodes = as_index(self.names, "node")[rows]
                how = "in order" if (np.diff(rows) > 0).all() else "each by its place"
                notes.append(f"The nodes take its names, {how}.")
            self._require(rows, nodes)
        if self.places is None:
            coordinates = network.coordinates
            notes.append("It has no columns lat and lon, or x and y.")
        else:
            coordinates = self.places.iloc[rows]
        coordinates = None if coordinates is None else coordinates.set_axis(nodes)
        return rebuilt(network, nodes=nodes, coordinates=coordinates)


def _has_axes(grid: Grid) -> bool:
    try:
        return find_axes(grid) is not None and named_ends(grid) is None
    except InputError:
        return False


def _is_list(grid: Grid) -> bool:
    """Whether it has rows of numbers, and is neither a matrix nor a table of pairs."""
    try:
        has_numbers = any(map(is_number, grid.cells[:HEAD, :20].ravel()))
        return has_numbers and find_labelled(grid) is None and named_ends(grid) is None
    except InputError:
        return False


def places_among(path: Path, grids: list[Grid], nodes: list[Label]) -> NodeTable | None:
    """The first of a workbook's sheets that has a row for most of these nodes."""
    for grid in sorted(filter(_is_list, grids), key=lambda grid: not _has_axes(grid)):
        try:
            table = NodeTable(path, grid)
        except InputError:
            continue
        if 2 * (table.rows_of(pd.Index(nodes, dtype=object)) >= 0).sum() > len(nodes):
            return table
    return None


def _find_header(grid: Grid) -> int:
    """The first row of words that is as wide as the table."""
    if (name := grid.hints.role("name")) is not None:
        return header_with(grid, [name])
    filled = (grid.cells[: HEAD + 1] != "").sum(axis=1)
    if len(grid.columns) == 1:  # A bare list of names may have none.
        return 0 if set(words(grid.cells[0, 0])) & {*NAME_WORDS, "junction", "hub", "hubs"} else -1
    for row, cells in enumerate(grid.cells[: min(HEAD, len(grid.cells) - 1)]):
        if 2 * filled[row] >= filled.max() + (filled[row] == 1) and not any(map(is_number, cells)):
            return row
    raise InputError("it has no header, such as name, lat, lon or name, demand. Add one.")


def _match(nodes: pd.Index, names: list[Label]) -> np.ndarray:
    exact = {str(name): row for row, name in enumerate(names)}
    folded = {fold(name): row for row, name in enumerate(names)}
    return np.array(
        [exact[str(node)] if str(node) in exact else folded.get(fold(node), -1) for node in nodes]
    )
