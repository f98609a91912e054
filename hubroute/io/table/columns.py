"""The columns of a table: those that the user names, and an account of those that nothing uses."""

from collections.abc import Collection

import numpy as np

from hubroute.core.errors import InputError, MissingColumn
from hubroute.core.util.answers import yes_or_no
from hubroute.core.util.labels import fold, listing, suggestion
from hubroute.io.notes import Doubt
from hubroute.io.table.grid import HEAD, Grid, as_label
from hubroute.io.table.header import words
from hubroute.io.table.numbers import is_number

# Columns with these words could change the answer. With each, what to do about it.
_WEIGHTY = {
    "direction oneway reverse back return": (
        "may give a direction. If so, name it with --columns oneway=... or reverse=..."
    ),
    "service handling dwell unloading loading": (
        "may be time spent at stops. In a table of places, name it with --stop-time"
    ),
    "closed closure blocked impassable": "may shut a road or a place. If so, take its row out",
    "tw window windows": "may be a time window. Time windows are not planned for",
    "delay penalty wait waiting toll": "may add to each trip. If so, add it to the values",
}
_WEIGHTY_FOR_VOLUMES = {
    "status state cancelled canceled void": (
        "may say that some rows never shipped. If so, take those out"
    ),
    "uom unit units": "may say that the volumes are in different units. If so, convert them to one",
}


def heading_of(grid: Grid, header: int) -> np.ndarray:
    return grid.cells[header] if header >= 0 else np.full(grid.cells.shape[1], "", object)


def title(grid: Grid, header: int, column: int) -> str | int:
    """Its heading, or else its number."""
    return as_label(heading_of(grid, header)[column]) or int(grid.columns[column])


def named_column(grid: Grid, header: int, wanted: str | int, taken: Collection[int] = ()) -> int:
    names = {j: title(grid, header, j) for j in range(len(grid.columns)) if j not in taken}
    by_name = [j for j, name in names.items() if fold(name) == fold(wanted)]
    for j in by_name or [j for j in names if str(grid.columns[j]) == str(wanted)]:
        return j
    raise MissingColumn(
        f"there is no column {wanted!r} to use. {suggestion(wanted, names.values())}"
    )


def header_with(grid: Grid, wanted: list[str | int]) -> int:
    """The row that holds most of these headings; else the last above the numbers, or -1."""
    names = set(map(fold, wanted))
    is_data = [any(map(is_number, row[:200])) for row in grid.cells[:HEAD]]
    top = is_data.index(True) if any(is_data) else 1
    counts = [len(names & set(map(fold, row[:200]))) for row in grid.cells[:top]]
    return int(np.argmax(counts)) if any(counts) else top - 1


def marked_cells(cells: list[str], name: str, wanted: str | None = None) -> np.ndarray:
    """Whether each cell of the column `name` says yes, or has the `wanted` value.

    Any number but 0 says yes, so that a column of vans or rents can mark the hubs.
    """
    if wanted is not None:
        is_wanted = np.array([fold(cell) == fold(wanted) for cell in cells])
        if not is_wanted.any():
            known = dict.fromkeys(cells)
            raise InputError(f"no row has the {name} {wanted!r}. {suggestion(wanted, known)}")
        return is_wanted
    answers = [yes_or_no(cell) for cell in cells]
    unknown = [x for x, answer in zip(cells, answers, strict=True) if answer is None]
    if others := list(dict.fromkeys(x for x in unknown if not is_number(x))):
        raise InputError(
            f"its column {name!r} has {listing(others)}, which is neither yes nor no. Write those; "
            f'or say which value marks a row, as in "{name}={others[0]}".'
        )
    return np.array([answer is not False for answer in answers])


def note_unused(grid: Grid, header: int, used: Collection[int]) -> None:
    heading = heading_of(grid, header)
    unused = [
        j for j, cell in enumerate(heading) if j not in used and not grid.hints.is_wanted(cell)
    ]
    unused = [j for j in unused if (grid.cells[header + 1 :, j] != "").any()]
    if unused:
        names = listing((title(grid, header, j) for j in unused), 30)
        grid.notes.append(f"Columns not used: {names}.")
    weighty = _WEIGHTY
    if grid.hints.holds_volumes:  # A column that says the same of every row changes nothing.
        weighty = _WEIGHTY_FOR_VOLUMES
        unused = [j for j in unused if len({*map(fold, grid.cells[header + 1 :, j]), ""}) > 2]
    for signs, advice in weighty.items():
        if found := [heading[j] for j in unused if set(words(heading[j])) & set(signs.split())]:
            doubt = f"{listing(found)}: not used, but {advice}"
            grid.notes.append(Doubt(doubt if doubt.endswith(".") else f"{doubt}."))
