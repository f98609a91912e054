"""Which columns of a table hold the origin and the destination, if any do."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.messages import in_python
from hubroute.io.table.columns import header_with, heading_of, named_column, title
from hubroute.io.table.grid import HEAD, Grid
from hubroute.io.table.header import (
    DESTINATION_WORDS,
    ORIGIN_WORDS,
    body_rows,
    find_columns,
    find_header,
    word_set,
    words,
)
from hubroute.io.table.numbers import is_number
from hubroute.io.table.points import AXES, find_axes

_NOT_A_NAME = word_set("x y time date tw window hour shift").union(*AXES["lat", "lon"])


class Ends(NamedTuple):
    """The row of the header, or -1; and the column, or the lat and lon, of each end."""

    header: int
    origin: list[int]
    destination: list[int]


def named_ends(grid: Grid) -> Ends | None:
    given = [grid.hints.role("origin"), grid.hints.role("destination")]
    if any(wanted is not None for wanted in given):
        header = header_with(grid, [wanted for wanted in given if wanted is not None])
    elif (found := find_header(grid, ORIGIN_WORDS, DESTINATION_WORDS)) is not None:
        header = found
    else:
        return _ends_in_order(grid)
    heading = heading_of(grid, header)
    ends = [
        _fullest(grid, header, find_columns(heading, names, _NOT_A_NAME))
        if wanted is None
        else [named_column(grid, header, wanted)]
        for wanted, names in zip(given, (ORIGIN_WORDS, DESTINATION_WORDS), strict=True)
    ]
    if any(wanted is not None for wanted in given):
        if not all(ends) or ends[0] == ends[1]:
            raise InputError("name both ends, as in --columns origin=A,destination=B.")
    elif not all(ends):
        ends = [_coordinates_of(heading, names) for names in (ORIGIN_WORDS, DESTINATION_WORDS)]
    elif _lists_places(grid, header, [*ends[0], *ends[1]]):
        return None
    return Ends(header, *ends) if all(ends) else None


def _fullest(grid: Grid, header: int, columns: list[int]) -> list[int]:
    """The first of these columns that is filled in, as a list of one or none."""
    body = grid.cells[header + 1 : header + 200]
    return sorted(columns, key=lambda column: 2 * (body[:, column] == "").sum() > len(body))[:1]


def _coordinates_of(heading: np.ndarray, end: frozenset[str]) -> list[int]:
    own = find_columns(heading, end)
    axes = [[j for j in find_columns(heading, axis) if j in own] for axis in AXES["lat", "lon"]]
    return [found[0] for found in axes] if all(axes) else []


def _ends_in_order(grid: Grid) -> Ends | None:
    """Two latitudes and two longitudes, whatever they are called, that hold the same few places."""
    for header, heading in enumerate(grid.cells[:HEAD, :200]):
        stems = [{word.rstrip("12") for word in words(cell)} for cell in heading]
        lats, lons = ([j for j, x in enumerate(stems) if x & axis] for axis in AXES["lat", "lon"])
        if len(lats) == len(lons) == 2:
            ends = [list(end) for end in zip(lats, lons, strict=True)]
            body = grid.cells[header + 1 :]
            first, second = (set(map(tuple, body[:, end])) for end in ends)
            if len(first) == len(body) or 2 * len(first & second) < len(first | second):
                return None
            grid.notes.append("The first coordinates are taken as the origin's.")
            return Ends(header, *ends)
    return None


def _lists_places(grid: Grid, header: int, ends: list[int]) -> bool:
    """Whether each row is a place, with a start and an end that are times."""
    if (found := find_axes(grid)) is None or found[0] != header:
        return False
    heading, body = grid.cells[header], grid.cells[header + 1 : header + 200]
    if set(words(heading[found[2][0]])) & (ORIGIN_WORDS | DESTINATION_WORDS):
        return False
    is_span = bool(set(words(heading[ends[0]])) & {"start", "from"})
    is_span &= all(is_number(cell) or cell == "" for cell in body[:, ends].ravel())
    return is_span and 2 * len(set(map(tuple, body[:, found[2]]))) > len(body)


def unnamed_ends(grid: Grid) -> Ends | None:
    """With no header that is known, the first two columns must hold the same places."""
    cells = grid.cells
    is_data = [any(map(is_number, row[2:])) and row[1] != "" for row in cells[:HEAD, :20]]
    if not any(is_data):
        return None
    top = is_data.index(True)
    rows = body_rows(replace(grid, notes=[]), top - 1, [0, 1])
    origins, destinations = (set(grid.labels(rows, end)) for end in (0, 1))
    looks_like_times = any(is_number(x) and not x.isdecimal() for x in origins | destinations)
    is_one_set = 3 * len(origins & destinations) >= len(origins | destinations)
    is_worded = not any(map(is_number, origins | destinations))
    may_differ = grid.hints.holds_volumes or grid.hints.sites_in is not None
    is_sure = grid.hints.value_column is not None or (may_differ and is_worded)
    if not is_sure and (looks_like_times or not is_one_set or len(rows) < cells.shape[1]):
        return None
    if grid.hints.holds_volumes and top > 0:  # Volumes that are read backward look no different.
        first, second = (title(grid, top - 1, column) for column in (0, 1))
        raise InputError(
            f"which of {first!r} and {second!r} sends? Say so, as in --columns "
            f'"origin={first},destination={second}"{in_python("columns=")}.'
        )
    grid.notes.append("The first two columns are taken as origin and destination.")
    return Ends(top - 1, [0], [1])
