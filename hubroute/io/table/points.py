"""A list of places with coordinates, and the straight distances between them."""

import re

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.coordinates import as_coordinates, great_circles
from hubroute.core.util.labels import Label, as_index
from hubroute.core.util.machine import require_network_fits
from hubroute.io.notes import Doubt
from hubroute.io.shape import Table, numbered
from hubroute.io.table.columns import header_with, heading_of, named_column
from hubroute.io.table.grid import Grid, as_label
from hubroute.io.table.header import body_rows, find_columns, find_header, words
from hubroute.io.table.numbers import Cell, is_number, parse
from hubroute.io.units import UNITS, doubt_plane

AXES = {
    ("lat", "lon"): ({"lat", "latitude", "enlem"}, {"lon", "lng", "long", "longitude", "boylam"}),
    ("x", "y"): ({"x", "easting"}, {"y", "northing"}),
}
NAME_WORDS = ("name", "city", "place", "town", "node", "label", "location", "site", "id", "code")


def find_axes(grid: Grid) -> tuple[int, tuple[str, str], list[int]] | None:
    """The header, and the names and columns of the coordinates."""
    for axes in AXES:
        wanted = [name for name in map(grid.hints.role, axes) if name is not None]
        if len(wanted) == 1:
            raise InputError(f"name both axes, as in --columns {axes[0]}=A,{axes[1]}=B.")
        if wanted:
            row = header_with(grid, wanted)
            return row, axes, [named_column(grid, row, name) for name in wanted]
    for axes, names in AXES.items():
        if (header := find_header(grid, *names)) is not None:
            columns = [find_columns(grid.cells[header], names[k], names[1 - k])[0] for k in (0, 1)]
            return header, axes, columns
    return None


def read_places(grid: Grid) -> pd.DataFrame | None:
    return None if (found := find_axes(grid)) is None else _places(grid, *found)


def names_in(grid: Grid, header: int, rows: np.ndarray, columns: list[int]) -> list[Label]:
    """Those of the places, from a column other than `columns`; or else numbers from 1."""
    name = name_column(grid, header, rows, columns)
    labels = numbered(len(rows)) if name is None else grid.labels(rows, name)
    if name is not None and "" in labels:
        raise InputError(f"{grid.place(rows[labels.index('')], name)} is empty. Fill in the name.")
    return labels


def name_column(grid: Grid, header: int, rows: np.ndarray, columns: list[int]) -> int | None:
    if (wanted := grid.hints.role("name")) is not None:
        return named_column(grid, header, wanted)
    heading = heading_of(grid, header)
    others = [j for j in range(len(heading)) if j not in columns]
    named = [j for name in NAME_WORDS for j in find_columns(heading, [name]) if j in others]
    worded = [j for j in others if not all(map(is_number, filter(None, grid.labels(rows, j))))]
    return next(iter([j for j in named if j in worded] + named + worded), None)


def _places(grid: Grid, header: int, axes: tuple[str, str], columns: list[int]) -> pd.DataFrame:
    rows = body_rows(grid, header, columns)
    require_network_fits(len(rows))
    labels, cells = names_in(grid, header, rows, columns), grid.cells[rows][:, columns]
    values = degrees(grid, cells) if axes[0] == "lat" else grid.numbers(cells).values
    for i, k in np.argwhere(~np.isfinite(values))[:1]:
        raise InputError(
            f"{grid.place(rows[i], columns[k])}: the {axes[k]} of {labels[i]!r} is "
            f"{as_label(cells[i, k])!r}. Give a decimal number."
        )
    nodes = as_index(labels, "node")
    return as_coordinates(pd.DataFrame(values, nodes, list(axes)), nodes)


def degrees(grid: Grid, cells: np.ndarray) -> np.ndarray:
    """Degrees never run to thousands, so either mark is a decimal one."""
    return parse(np.frompyfunc(_signed, 1, 1)(cells), "", ".", grid.notes).values


def _signed(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    compass = re.fullmatch(r"([\d.,]+) ?°? ?([NESW])", cell)
    signed = ("-" if compass[2] in "SW" else "") + compass[1] if compass else cell
    return signed.replace(",", ".")


def read_points(grid: Grid) -> Table | None:
    if (places := read_places(grid)) is None:
        return None
    nodes = places.index.tolist()
    if "lat" in places:
        shape, distances = "points, with great-circle distances", great_circles(places)
        return Table(shape, distances[None], nodes, "km", coordinates=places)
    if grid.hints.unit is None and (message := doubt_plane(places)):
        grid.notes.append(Doubt(message))
    if grid.hints.speed is None and grid.hints.unit is None:
        grid.notes.append("With no speed given, results are distances, not times.")
    header, _, columns = find_axes(grid) or (0, None, [0])
    unit = next(
        (UNITS[word] for word in words(heading_of(grid, header)[columns[0]]) if word in UNITS), ""
    )
    x, y = places.to_numpy().T
    distances = np.hypot(x[:, None] - x, y[:, None] - y)[None]
    # A plane's scale is anyone's, so only with a speed can its values look wrong.
    is_abstract = grid.hints.speed is None
    return Table(
        "points, with straight distances",
        distances,
        nodes,
        unit,
        coordinates=places,
        is_abstract=is_abstract,
    )
