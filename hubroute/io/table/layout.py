"""Tell a matrix, a table of pairs and a list of points apart, in a file or among its sheets."""

from dataclasses import replace

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.messages import in_python
from hubroute.core.util.labels import counted, listing
from hubroute.io.hints import EITHER_SIDE, PAIR_ROLES
from hubroute.io.shape import Table
from hubroute.io.table.grid import Grid
from hubroute.io.table.header import words
from hubroute.io.table.labelled import find_labelled
from hubroute.io.table.matrix import read_matrix
from hubroute.io.table.numbers import is_number
from hubroute.io.table.pairs.ends import named_ends, unnamed_ends
from hubroute.io.table.pairs.read import read_pairs
from hubroute.io.table.pairs.roles import VOLUME_WORDS
from hubroute.io.table.points import find_axes, read_points
from hubroute.io.table.sites import read_site_matrix, site_and_town_ends
from hubroute.io.table.square import FOR_SITES_AND_TOWNS
from hubroute.io.table.unlabelled import find_unlabelled


def read_table(grid: Grid) -> Table:
    """The table in a grid, in the first layout that fits."""
    sites_in = grid.hints.sites_in
    if sites_in is None:
        return _read_all_to_all(grid)
    if ends := site_and_town_ends(grid):
        return read_pairs(grid, ends)
    table: Table | None
    try:
        table = _read_all_to_all(grid)
    except InputError:
        is_pairs = named_ends(grid) is not None
        if is_pairs or (table := read_site_matrix(grid)) is None:
            raise
    if table.sites_in is None and sites_in != EITHER_SIDE:
        table = read_site_matrix(grid)
    if table is None:
        raise InputError("its rows and its columns share places. Leave `sites_in` out.")
    return table


def _read_all_to_all(grid: Grid) -> Table:
    hints = grid.hints
    is_pairs = hints.scenario_column is not None or hints.names_any(*PAIR_ROLES, "volume")
    if is_pairs and (ends := named_ends(grid) or unnamed_ends(grid)):
        return read_pairs(grid, ends)
    if hints.column is None and (square := find_labelled(grid)):
        return read_matrix(grid, square)
    if hints.labels is None:
        if ends := named_ends(grid):
            return read_pairs(grid, ends)
        if not hints.holds_volumes and (table := read_points(grid)):
            return table
    if not any(map(is_number, grid.cells[:, -1])):  # Labels may stand on the right.
        mirrored = replace(grid, cells=grid.cells[:, ::-1], columns=grid.columns[::-1])
        if square := find_labelled(mirrored):
            return read_matrix(mirrored, square)
    if hints.column is None and (square := find_unlabelled(grid)):
        return read_matrix(grid, square)
    if hints.labels is None and (ends := unnamed_ends(grid)):
        return read_pairs(grid, ends)
    raise _no_layout(grid)


def sheet_of_links(grids: list[Grid]) -> Grid:
    """Roads are better than straight lines, so a sheet of them goes before a sheet of places.

    Only its name tells a matrix of volumes from one of times.
    """
    links = [grid for grid in grids if _holds_links(grid)]
    of_volumes = grids[0].hints.holds_volumes
    fitting = [grid for grid in links if bool(VOLUME_WORDS & set(words(grid.sheet))) == of_volumes]
    if of_volumes and len(options := fitting or links) > 1:
        raise InputError(
            f"which sheet holds the volumes: {listing(grid.sheet for grid in options)}? Say so "
            f"with --flows-sheet{in_python('sheet=')}."
        )
    return next(iter([*fitting, *links, grids[0]]))


def _holds_links(grid: Grid) -> bool:
    """Whether it is a matrix, or its headings show a table of pairs."""
    try:
        if find_labelled(grid) or named_ends(grid):
            return True
        return find_axes(grid) is None and find_unlabelled(grid) is not None
    except InputError:
        return False


def _no_layout(grid: Grid) -> InputError:
    what = "volume" if grid.hints.holds_volumes else "time"
    if not any(map(is_number, grid.cells[:100, :100].ravel())):
        return InputError(
            f"it has no rows of numbers. Add the {what}s, or check that it is the right file."
        )
    counts = (grid.cells != "").sum(axis=1)
    usual = int(np.bincount(counts).argmax())
    odd = np.flatnonzero(counts != usual)
    detail = f" (line {grid.lines[odd[-1]]} has {counts[odd[-1]]})" if len(odd) else ""
    points = "" if grid.hints.holds_volumes else "; or points headed name, lat, lon"
    return InputError(
        f"its {counted(len(counts), 'row')} of {counted(usual, 'cell')}{detail} are not a square "
        f"matrix of numbers. Give one; or a table headed origin, destination, {what}{points}. "
        f"Other headings can be named, as in --columns origin=A,destination=B,{what}=C."
        + _if_of_sites(grid)
    )


def _if_of_sites(grid: Grid) -> str:
    """A hint to add to that error."""
    if grid.hints.holds_volumes or grid.hints.sites_in:
        return ""
    return f" {FOR_SITES_AND_TOWNS}"
