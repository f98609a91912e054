"""A table with a row for each node: its name, perhaps its place, and any values that flags name."""

from pathlib import Path

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.coordinates import great_circles
from hubroute.core.problem.network import Network, rebuilt
from hubroute.core.util.labels import Label, as_index, fold, listing, suggestion
from hubroute.io.files import AnyPath, as_path, blaming, read_bytes
from hubroute.io.shape import numbered
from hubroute.io.table.grid import HEAD, Grid, Hints, as_label, read_grid
from hubroute.io.table.header import body_rows, words
from hubroute.io.table.numbers import is_number
from hubroute.io.table.points import NAME_WORDS, find_axes, names_in, read_places


class NodeTable:
    def __init__(self, path: AnyPath, hints: Hints | None = None) -> None:
        self.path: Path = as_path(path)
        self.notes: list[str] = []
        with blaming(self.path):
            self._grid = grid = read_grid(read_bytes(self.path), hints or Hints(), self.notes)
            self._header, _, axes = find_axes(grid) or (_find_header(grid), None, [])
            self.places = read_places(grid)
            self._rows = np.arange(self._header + 1, len(grid.cells))
            if len(grid.columns) > 1:
                self._rows = body_rows(grid, self._header, axes or [0, 0])
            is_list = len(grid.columns) == 1
            self.names = (
                grid.labels(self._rows, 0)
                if is_list
                else names_in(grid, self._header, self._rows, axes)
            )
            as_index(self.names, "node")

    def rows_of(self, nodes: pd.Index) -> np.ndarray:
        """By name, or else by another column, such as one of codes. -1 where there is none."""
        others = (self._grid.labels(self._rows, j) for j in range(len(self._grid.columns[:20])))
        found = [_match(nodes, self.names)]
        if (found[0] < 0).all() and list(nodes) != numbered(len(self.names)):
            found += [_match(nodes, names) for names in others if len(set(names)) == len(names)]
        return max(found, key=lambda rows: (rows >= 0).sum())

    def has_column(self, name: str) -> bool:
        return fold(name) in map(fold, self._grid.cells[self._header])

    def column(self, name: str, nodes: pd.Index) -> tuple[np.ndarray, str]:
        """Its values in the order of `nodes`, and their unit."""
        grid, heading = self._grid, self._grid.labels(self._header, slice(None))
        with blaming(self.path):
            columns = [j for j, title in enumerate(heading) if fold(title) == fold(name)]
            if not columns:
                raise InputError(f"there is no column {name!r}. {suggestion(name, heading)}")
            if len(columns) > 1:
                raise InputError(f"two columns are headed {name!r}. Rename one.")
            rows = self._rows[self._require(self.rows_of(nodes), nodes)]
            values, unit = grid.numbers(grid.cells[rows, columns[0]])
            for i in np.flatnonzero(~(values >= 0))[:1]:
                cell = as_label(grid.cells[rows[i], columns[0]])
                raise InputError(
                    f"{grid.place(rows[i], columns[0])}: the {name} of {nodes[i]!r} is "
                    f"{repr(cell) if cell else 'missing'}. Give a number, 0 or more."
                )
        return values, unit

    def _require(self, rows: np.ndarray, nodes: pd.Index) -> np.ndarray:
        if (rows < 0).any():
            what = "is no row" if self.places is None else "are no coordinates"
            unused = np.delete(np.array(self.names, object), rows[rows >= 0])
            hint = f" {suggestion(nodes[rows < 0][0], unused)}" if len(unused) else ""
            raise InputError(f"there {what} for {listing(nodes[rows < 0])}. Add them.{hint}")
        return rows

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
        nodes, rows, notes = (
            network.nodes,
            self.rows_of(network.nodes),
            [*network.notes, *self.notes],
        )
        with blaming(self.path):
            is_unnamed = list(nodes) == numbered(len(self.names))
            if (rows < 0).any() and (is_unnamed or (is_ordered and len(nodes) == len(self.names))):
                rows = self._in_order_of(network)
                nodes = as_index(self.names, "node")[rows]
                how = "in order" if (np.diff(rows) > 0).all() else "each by its place"
                notes.append(f"The nodes take the names in {self.path.name}, {how}.")
            self._require(rows, nodes)
        if self.places is None:
            coordinates = network.coordinates
            notes.append(f"{self.path.name} has no columns lat and lon, or x and y.")
        else:
            coordinates = self.places.iloc[rows]
        coordinates = None if coordinates is None else coordinates.set_axis(nodes)
        return rebuilt(network, nodes=nodes, coordinates=coordinates, notes=notes)


def _find_header(grid: Grid) -> int:
    """The first row of words that is as wide as the table."""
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
