"""A long table: one row for each origin and destination, and perhaps scenario."""

import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.labels import counted, fold, listing, suggestion
from hubroute.core.limits import require_network_fits
from hubroute.io.shape import Table
from hubroute.io.table.grid import HEAD, Grid, as_label
from hubroute.io.table.header import body_rows, find_columns, find_header, words
from hubroute.io.table.numbers import is_number

_ORIGIN = {"origin", "from", "source", "src", "start", "orig", "o", "i", "von", "nereden", "origen"}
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
}
_UNITS = {
    **dict.fromkeys(["min", "mins", "minutes", "minute", "dakika"], "min"),
    **dict.fromkeys(["h", "hr", "hrs", "hours"], "h"),
    **dict.fromkeys(["s", "sec", "secs", "seconds"], "s"),
    **dict.fromkeys(["km", "kilometres", "kilometers"], "km"),
    **dict.fromkeys(["mi", "miles"], "mi"),
    **dict.fromkeys(["m", "metres", "meters"], "m"),
}
_TIME = {"time", "times", "duration", "traveltime", "zeit", "sure"}
_TIME |= {word for word, unit in _UNITS.items() if unit in ("min", "h", "s")}
_DISTANCE = {"distance", "dist", "length", "mesafe"} | (set(_UNITS) - _TIME)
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
    weight = next(iter(find_columns(heading, _WEIGHT)), None) if scenario is not None else None
    column = _value_column(grid, heading, rows, {origin, destination, scenario, weight})
    ends = [_labels(grid, rows, end) for end in (origin, destination)]
    codes, found = pd.factorize(np.array(ends, dtype=object).T.ravel())
    nodes = found.tolist()
    days, labels = np.zeros(len(rows), int), ["nominal"]
    if scenario is not None:
        days, found = pd.factorize(np.array(_labels(grid, rows, scenario), dtype=object))
        labels = found.tolist()
    require_network_fits(len(nodes), len(labels))
    _check_spelling(nodes, grid.notes)
    pairs = (days, codes[0::2], codes[1::2])
    given, unit = grid.numbers(grid.cells[rows, column])
    given[pairs[1] == pairs[2]] = 0
    for k in np.flatnonzero(~(given >= 0))[:1]:
        within = f" in scenario {labels[days[k]]!r}" if scenario is not None else ""
        raise InputError(
            f"{grid.place(rows[k], column)}: the time from {ends[0][k]!r} to {ends[1][k]!r}"
            f"{within} is {'negative' if given[k] < 0 else 'missing or not a number'} "
            f"({as_label(grid.cells[rows[k], column])!r}). Give 0 or more, or inf, which "
            "means no link."
        )
    values = np.full((len(labels), len(nodes), len(nodes)), np.nan)
    values[pairs] = given
    for k in np.flatnonzero(values[pairs] != given)[:1]:
        other = np.flatnonzero((np.array(pairs)[:, k] == np.array(pairs).T).all(axis=1))[-1]
        raise InputError(
            f"lines {grid.lines[rows[k]]} and {grid.lines[rows[other]]} give {ends[0][k]!r} to "
            f"{ends[1][k]!r} twice, as {given[k]:g} and {given[other]:g}. Keep one, or tell them "
            "apart in a column named scenario."
        )
    weights = None if weight is None else _weights(grid, rows, weight, days, labels)
    unit = unit or next((_UNITS[word] for word in words(heading[column]) if word in _UNITS), "")
    name = as_label(heading[column]) or grid.columns[column]
    shape = f"a table of pairs, with values from column {name}"
    return Table(shape, _fill(values, grid.notes), nodes, unit, tuple(labels), weights)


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
    for node in nodes:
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


def _value_column(grid: Grid, heading: np.ndarray, rows: np.ndarray, taken: set[int | None]) -> int:
    free = [j for j in range(len(heading)) if j not in taken]
    names = {j: as_label(heading[j]) or int(grid.columns[j]) for j in free}
    if (wanted := grid.hints.column) is not None:
        by_name = [j for j in free if fold(names[j]) == fold(wanted)]
        for j in by_name or [j for j in free if str(grid.columns[j]) == str(wanted)]:
            return j
        raise InputError(
            f"there is no column of values {wanted!r}. {suggestion(wanted, names.values())}"
        )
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
