"""A long table: one row for each origin and destination, and perhaps scenario."""

import itertools
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.util.labels import counted, fold, listing, suggestion
from hubroute.core.util.machine import require_network_fits
from hubroute.io.shape import Edges, Table
from hubroute.io.table.grid import HEAD, Grid, as_label
from hubroute.io.table.header import TIME_WORDS, body_rows, find_columns, find_header, unit_in
from hubroute.io.table.numbers import is_blank, is_number
from hubroute.io.units import TIMES, UNITS

_ORIGIN = {"origin", "from", "source", "src", "start", "orig", "o", "i", "von", "nereden", "origen"}
_ORIGIN |= {"input", "inputid", "sourceid", "originid", "fromid"}
_DESTINATION = {
    "destination",
    "to",
    "target",
    "dst",
    "dest",
    "end",
    "d",
    "j",
    "nach",
    "nereye",
    "destino",
    "targetid",
    "dstid",
    "destinationid",
    "toid",
}
_TIME = TIME_WORDS | {word for word, unit in UNITS.items() if unit in TIMES}
_DISTANCE = {"distance", "dist", "length", "mesafe"} | (set(UNITS) - _TIME)
# QNEAT3 adds the ways on and off the network to this column, and leaves it empty for no path.
_TOTAL_COST = "total_cost"
_SCENARIO, _WEIGHT = ("scenario", "senaryo", "day", "date"), {"weight", "probability", "prob"}
_NOT_A_NAME = {"lat", "lon", "lng", "latitude", "longitude", "x", "y", "time", "date"}


def read_named_pairs(grid: Grid) -> Table | None:
    if (header := find_header(grid, _ORIGIN, _DESTINATION)) is None:
        return None
    ends = [
        find_columns(grid.cells[header], names, _NOT_A_NAME) for names in (_ORIGIN, _DESTINATION)
    ]
    return _read(grid, header, ends[0][0], ends[1][0]) if all(ends) else None


def read_unnamed_pairs(grid: Grid) -> Table | None:
    """With no header that is known, the first two columns must hold the same places."""
    cells = grid.cells
    is_data = (
        [any(map(is_number, row[2:])) and row[1] != "" for row in cells[:HEAD, :20]]
        if cells.shape[1] > 2
        else []
    )
    if not any(is_data):
        return None
    top = is_data.index(True)
    rows = body_rows(replace(grid, notes=[]), top - 1, [0, 1])
    origins, destinations = (set(grid.labels(rows, end)) for end in (0, 1))
    looks_like_times = any(is_number(x) and not x.isdecimal() for x in origins | destinations)
    is_one_set = 3 * len(origins & destinations) >= len(origins | destinations)
    if grid.hints.column is None and (
        looks_like_times or not is_one_set or len(rows) < cells.shape[1]
    ):
        return None
    grid.notes.append("The first two columns are taken as origin and destination.")
    return _read(grid, top - 1, 0, 1)


def _read(grid: Grid, header: int, origin: int, destination: int) -> Table:
    heading = grid.cells[header] if header >= 0 else np.full(grid.cells.shape[1], "", object)
    rows = body_rows(grid, header, [origin, destination])
    if not len(rows):
        raise InputError("there are no rows under its header. Add one for each pair.")
    scenario = next((j for name in _SCENARIO for j in find_columns(heading, [name], _WEIGHT)), None)
    if (wanted := grid.hints.scenario_column) is not None:
        scenario = _named_column(grid, heading, wanted, {origin, destination})
    weight = next(iter(find_columns(heading, _WEIGHT)), None) if scenario is not None else None
    column = _value_column(grid, heading, rows, {origin, destination, scenario, weight})
    ends = [_labels(grid, rows, end) for end in (origin, destination)]
    codes, found = pd.factorize(np.array(ends, dtype=object).T.ravel())
    nodes = found.tolist()
    days, labels = np.zeros(len(rows), int), ["nominal"]
    if scenario is not None:
        days, labels = _scenarios(grid, rows, scenario)
    require_network_fits(0 if grid.hints.shortest_paths else len(nodes), len(labels))
    _check_spelling(nodes, grid.notes)
    pairs = (days, codes[0::2], codes[1::2])
    given, unit = grid.numbers(grid.cells[rows, column])
    given[pairs[1] == pairs[2]] = 0
    if fold(heading[column]).replace(" ", "_") in (_TOTAL_COST, "network_cost"):
        is_empty = np.array([is_blank(cell) for cell in grid.cells[rows, column]]) & np.isnan(given)
        given[is_empty] = np.inf
        grid.notes.extend(
            [f"{counted(int(is_empty.sum()), 'empty cost')}: read as no link."]
            * int(is_empty.any())
        )
    for k in np.flatnonzero(~(given >= 0))[:1]:
        within = f" in scenario {labels[days[k]]!r}" if scenario is not None else ""
        raise InputError(
            f"{grid.place(rows[k], column)}: the time from {ends[0][k]!r} to {ends[1][k]!r}"
            f"{within} is {'negative' if given[k] < 0 else 'missing or not a number'} "
            f"({as_label(grid.cells[rows[k], column])!r}). Give 0 or more, or inf, which "
            "means no link."
        )
    weights = None if weight is None else _weights(grid, rows, weight, days, labels)
    unit = unit or unit_in(heading[column]) or _unit_below(grid, header, rows, column)
    name = as_label(heading[column]) or grid.columns[column]
    table = Table(
        f"a table of pairs, with values from column {name}",
        given,
        nodes,
        unit,
        tuple(labels),
        weights,
    )
    if grid.hints.shortest_paths:
        return _as_roads(table, Edges(*pairs), grid.notes)
    values = np.full((len(labels), len(nodes), len(nodes)), np.nan)
    values[pairs] = given
    for k in np.flatnonzero(values[pairs] != given)[:1]:
        other = np.flatnonzero((np.array(pairs)[:, k] == np.array(pairs).T).all(axis=1))[-1]
        raise InputError(
            f"lines {grid.lines[rows[k]]} and {grid.lines[rows[other]]} give {ends[0][k]!r} to "
            f"{ends[1][k]!r} twice, as {given[k]:g} and {given[other]:g}. Keep one, or tell them "
            "apart in a column named scenario, or in one that --scenario-column names."
        )
    return table._replace(values=_fill(values, grid.notes))


def _unit_below(grid: Grid, header: int, rows: np.ndarray, column: int) -> str:
    """In a row of units, between the header and the values."""
    return unit_in(grid.cells[header + 1, column]) if rows[0] > header + 1 >= 1 else ""


def _scenarios(grid: Grid, rows: np.ndarray, column: int) -> tuple[np.ndarray, list[str]]:
    """In the file's order; but hours or days that the user has pointed to, in their own."""
    days, found = pd.factorize(np.array(_labels(grid, rows, column), dtype=object))
    labels = found.tolist()
    if grid.hints.scenario_column is None:
        return days, labels
    order = sorted(range(len(labels)), key=lambda i: (len(labels[i]), labels[i]))
    if not all(label[0].isdecimal() for label in labels):
        return days, labels
    return np.argsort(order)[days], [labels[i] for i in order]


def _as_roads(table: Table, edges: Edges, notes: list[str]) -> Table:
    count, (day, origin, destination) = len(table.nodes), edges
    there, back = (
        (day * count + a) * count + b for a, b in ((origin, destination), (destination, origin))
    )
    has_return = np.isin(there, back)[origin != destination]
    if has_return.any():
        if not has_return.all():
            notes.append(
                f"{counted(int((~has_return).sum()), 'road')} given one way only: read as one-way."
            )
        return table._replace(edges=edges)
    notes.append("No pair is given both ways, so each holds both ways.")
    both = Edges(np.r_[day, day], np.r_[origin, destination], np.r_[destination, origin])
    return table._replace(values=np.tile(table.values, 2), edges=both)


def _labels(grid: Grid, rows: np.ndarray, column: int) -> list[str]:
    labels = grid.labels(rows, column)
    if "" in labels:
        raise InputError(
            f"{grid.place(rows[labels.index('')], column)} is empty. Fill in the name."
        )
    return labels


def _check_spelling(nodes: list[str], notes: list[str]) -> None:
    """A second spelling would make a second place, with hardly any links."""
    alike: dict[str, str] = {}
    for node in itertools.filterfalse(str.isdecimal, nodes):
        other = alike.setdefault(fold(node).strip(" .,;"), node)
        if other != node and len(node) > 1:
            if (
                len(
                    {
                        unicodedata.normalize("NFKC", x).casefold().strip(" .,;")
                        for x in (other, node)
                    }
                )
                == 1
            ):
                raise InputError(f"{other!r} and {node!r} look like one place. Spell it one way.")
            notes.append(f"{other!r} and {node!r} differ only in accents, and are two places.")


def _named_column(
    grid: Grid, heading: np.ndarray, wanted: str | int, taken: set[int | None]
) -> int:
    names = {
        j: as_label(heading[j]) or int(grid.columns[j])
        for j in range(len(heading))
        if j not in taken
    }
    by_name = [j for j, name in names.items() if fold(name) == fold(wanted)]
    for j in by_name or [j for j in names if str(grid.columns[j]) == str(wanted)]:
        return j
    raise InputError(f"there is no column {wanted!r} to use. {suggestion(wanted, names.values())}")


def _value_column(grid: Grid, heading: np.ndarray, rows: np.ndarray, taken: set[int | None]) -> int:
    if (wanted := grid.hints.column) is not None:
        return _named_column(grid, heading, wanted, taken)
    free = [j for j in range(len(heading)) if j not in taken]
    names = {j: as_label(heading[j]) or int(grid.columns[j]) for j in free}
    for j in (j for j in free if fold(names[j]).replace(" ", "_") == _TOTAL_COST):
        return j
    numeric = [j for j in free if any(map(is_number, grid.cells[rows[:50], j]))]
    kinds = (_DISTANCE, _TIME) if grid.hints.speed else (_TIME, _DISTANCE)
    named = [[j for j in find_columns(heading, kind) if j in numeric] for kind in kinds]
    options = named[0] or named[1] or numeric
    if not options:
        raise InputError(
            "no column holds times. Add one named time, beside origin and destination."
        )
    if len(options) > 1:
        raise InputError(
            f"which column holds the times: {listing(names[j] for j in options)}? "
            "Say so with --column (in Python, column=)."
        )
    if grid.hints.speed and not named[0] and named[1]:
        raise InputError(
            f"column {names[options[0]]!r} holds times, not distances. Leave the speed out."
        )
    return options[0]


def _weights(
    grid: Grid, rows: np.ndarray, column: int, days: np.ndarray, labels: list[str]
) -> np.ndarray:
    cells = grid.cells[rows, column]
    is_percent = np.array([as_label(cell).endswith("%") for cell in cells])
    cells[is_percent] = [cell.rstrip("% ") for cell in cells[is_percent]]
    given = pd.Series(grid.numbers(cells).values / np.where(is_percent, 100, 1)).groupby(days)
    for day in np.flatnonzero(given.nunique() != 1)[:1]:
        raise InputError(f"scenario {labels[day]!r} needs one weight, the same on all its rows.")
    return given.max().to_numpy()


def _fill(values: np.ndarray, notes: list[str]) -> np.ndarray:
    off_diagonal = ~np.eye(values.shape[1], dtype=bool)
    is_given, backward = ~np.isnan(values) & off_diagonal, values.transpose(0, 2, 1)
    if not (is_given & is_given.transpose(0, 2, 1)).any():
        notes.append("No pair is given both ways, so each holds both ways.")
        values = np.where(is_given, values, backward)
    if missing := int((np.isnan(values) & off_diagonal).sum()):
        notes.append(
            f"{counted(missing, 'pair')} left out, counting each direction: read as no link."
        )
    return np.where(np.isnan(values), np.inf, values)
