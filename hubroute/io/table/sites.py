"""A table that has only the times between sites and towns: as a matrix, or as pairs."""

from typing import NamedTuple

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.labels import as_index, counted, fold, listing
from hubroute.core.util.machine import require_network_fits
from hubroute.io.hints import EITHER_SIDE
from hubroute.io.notes import flag
from hubroute.io.shape import Table
from hubroute.io.table.grid import HEAD, Grid, as_label
from hubroute.io.table.header import body_rows, find_columns, find_header, word_set, words
from hubroute.io.table.matrix import bad_value, unit_in_corner
from hubroute.io.table.numbers import Cell, is_blank, is_number
from hubroute.io.table.pairs.ends import Ends

_SITE_WORDS = word_set("site sites depot depots hub hubs warehouse warehouses facility facilities")
_TOWN_WORDS = word_set("town towns city cities customer customers area areas")


class Side(NamedTuple):
    """The rows or the columns of a matrix, or one end of a table of pairs."""

    names: list[str]
    heading: Cell = ""


def site_and_town_ends(grid: Grid) -> Ends | None:
    """The two ends of a table of pairs that are headed as sites and as towns."""
    header = find_header(grid, _SITE_WORDS, _TOWN_WORDS)
    if header is None:
        return None
    heading = grid.cells[header]
    site = find_columns(heading, _SITE_WORDS, _TOWN_WORDS)[0]
    town = find_columns(heading, _TOWN_WORDS, _SITE_WORDS)[0]
    first, second = sorted([site, town])
    names = grid.labels(slice(header + 1, None), first)
    is_worded = not any(map(is_number, grid.cells[header + 1 :, second]))
    if is_worded or len(set(names)) < len(names):  # In a matrix, no row's label repeats.
        return Ends(header, [first], [second])
    return None


def read_site_matrix(grid: Grid) -> Table | None:
    """None unless its rows and its columns are labelled, with different places."""
    header = _header(grid)
    if header is None:
        return None
    rows = body_rows(grid, header, [0, 1])
    corner = grid.cells[header, 0]
    down = Side(grid.labels(rows, 0), as_label(corner).partition("\\")[0].partition("/")[0])
    across = Side(grid.labels(header, slice(1, None)))
    if not len(rows) or {*map(fold, down.names)} & {*map(fold, across.names)}:
        return None
    if "" in down.names:
        raise InputError(
            f"line {grid.lines[rows[down.names.index('')]]} has no label. Give it one."
        )
    nodes = list(as_index([*down.names, *across.names], "node"))
    require_network_fits(len(nodes))
    cells = grid.cells[rows, 1:]
    above = grid.cells[: header + 1, 0][::-1]
    given, unit = grid.measures(cells, " ".join(map(as_label, above)))
    grid.unlink(cells, given)
    for i, j in np.argwhere(~(given >= 0))[:1]:
        pair = f"from {down.names[i]!r} to {across.names[j]!r}"
        raise bad_value(grid, grid.place(rows[i], j + 1), pair, cells[i, j], given[i, j])
    values = np.full((1, len(nodes), len(nodes)), np.inf)
    values[0, : len(rows), len(rows) :] = given
    values[0, len(rows) :, : len(rows)] = given.T
    table = Table("a matrix", values, nodes, unit or unit_in_corner(above, nodes))
    return with_sites(table, grid, down, across)


def _header(grid: Grid) -> int | None:
    """The first row that has a label over each column of values."""
    for row, cells in enumerate(grid.cells[: min(HEAD, len(grid.cells) - 1)]):
        if len(cells) > 1 and (cells[1:] != "").all():
            below = grid.cells[row + 1, 1:]
            has_times = all(is_number(cell) or is_blank(cell) for cell in below)
            if has_times and not is_number(cells[0]):
                return row
            return None
    return None


def with_sites(table: Table, grid: Grid, rows: Side, columns: Side) -> Table:
    """The table, with one of its two sides as its sites. For pairs, origins count as rows."""
    sides = {"rows": rows, "columns": columns}
    side = _side_of_sites(grid, sides)
    sites = sides[side].names
    grid.notes.append(
        f"It has only times between {counted(len(sites), 'site')} ({listing(sites, 3)}) and "
        f"{counted(len(table.nodes) - len(sites), 'town')}. Each time holds both ways, and the "
        "links between sites are taken as 0."
    )
    return table._replace(options={"sites": sites}, sites_in=side)


def _side_of_sites(grid: Grid, sides: dict[str, Side]) -> str:
    """As the user says; or as a heading does; or else the side with fewer places."""
    hints = grid.hints
    if hints.sites_in != EITHER_SIDE:
        return str(hints.sites_in)
    named = set(map(fold, hints.site_names))
    for name, side in sides.items():
        if named & set(map(fold, side.names)):
            return name
    for name, other in (("rows", "columns"), ("columns", "rows")):
        own_words = set(words(sides[name].heading))
        other_words = set(words(sides[other].heading))
        if own_words & _SITE_WORDS or other_words & _TOWN_WORDS:
            return name
    if len(sides["rows"].names) == len(sides["columns"].names):
        raise InputError(
            f"are {listing(sides['rows'].names, 3)} its sites, or its towns? Give "
            f"{flag('sites_in', 'rows')} if they are the sites, and columns if not."
        )
    return min(sides, key=lambda name: len(sides[name].names))
