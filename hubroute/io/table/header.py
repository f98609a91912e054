"""Tables with named columns: finding the header, and the rows beneath it."""

import re
from collections.abc import Collection

import numpy as np

from hubroute.core.util.labels import fold, listing
from hubroute.io.table.grid import HEAD, Grid, as_label
from hubroute.io.table.numbers import Cell, is_blank, is_number
from hubroute.io.table.totals import is_total_row
from hubroute.io.units import UNITS


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME_WORDS = word_set("time times duration traveltime zeit sure")
ORIGIN_WORDS = word_set(
    "origin from source src start orig o i u von nereden origen input sender shipper consignor "
    "inputid sourceid originid fromid"
)
DESTINATION_WORDS = word_set(
    "destination to target dst dest end d j v nach nereye destino receiver consignee recipient "
    "targetid dstid destinationid toid"
)
_PER = {"", *word_set("sec min h hr hour day week month year km mile")}


def words(cell: Cell) -> list[str]:
    """The words of a heading: "TravelTime (min)" has travel, time and min."""
    return re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", as_label(cell))))


def is_rate(heading: Cell) -> bool:
    """Such as "km/h" or "trips per day"; but not "minutes per trip"."""
    under = re.search(r"(?:/|(?<![a-z])per)[ _]?([a-z]+)", fold(heading))
    return under is not None and under[1].removesuffix("s") in _PER


def unit_in(heading: Cell) -> str:
    """The last unit among its words. Beside a word for time, "m" is minutes. A rate has none."""
    found = words(heading)
    if is_rate(heading):
        return ""
    if found[:1] == ["min"] and len(found) > 1:  # The least, as in "min_travel_time".
        found = found[1:]
    unit = next((UNITS[word] for word in found[::-1] if word in UNITS), "")
    return "min" if unit == "m" and TIME_WORDS & set(found) else unit


def find_columns(
    heading: np.ndarray, names: Collection[str], unless: Collection[str] = ()
) -> list[int]:
    """Columns with one of `names` in their heading, the plainest first."""
    found = {j: words(cell) for j, cell in enumerate(heading[:200])}
    found = {
        j: w for j, w in found.items() if any(x in names for x in w) and not set(w) & set(unless)
    }
    return sorted(found, key=lambda j: (len(found[j]), "name" not in found[j]))


def find_header(grid: Grid, first: Collection[str], second: Collection[str]) -> int | None:
    """The first row that names both things, in different columns, above any data."""
    for row, heading in enumerate(grid.cells[:HEAD]):
        one, other = find_columns(heading, first, second), find_columns(heading, second, first)
        below = grid.cells[row + 1 : row + 3]
        # A log of shipments may have no number at all.
        has_data = grid.hints.holds_volumes or any(map(is_number, below.ravel()))
        if one and other and has_data and not any(map(is_number, heading)):
            return row
    return None


def body_rows(grid: Grid, header: int, needed: list[int]) -> np.ndarray:
    """The rows under a header, without repeats of it, a row of units, a total, or footnotes.

    With no `needed` columns it is a table of names alone, which has no units.
    """
    cells = grid.cells
    rows = np.arange(header + 1, len(cells))
    if header >= 0:
        rows = rows[(cells[rows] != cells[header]).any(axis=1)]
    rows = _without_totals(grid, rows, needed)
    last = len(rows)
    while last and _is_footnote(cells[rows[last - 1]], needed):
        last -= 1
    first = int(last > 0 and len(needed) > 0 and _is_units(cells[rows[0]]))
    if last < len(rows):
        grid.notes.append(f"Left out the text from line {grid.lines[rows[last]]} on.")
    return rows[first:last]


def _without_totals(grid: Grid, rows: np.ndarray, needed: list[int]) -> np.ndarray:
    """A total is the last row, or lacks something that each other row has."""
    suspects = np.flatnonzero((grid.cells[:, needed][rows] == "").any(axis=1))[-50:].tolist()
    found = [k for k in suspects if is_total_row(grid, rows, k)]
    last = max(set(range(max(len(rows) - 4, 0), len(rows))) - set(suspects), default=None)
    if last is not None and is_total_row(grid, rows, last, by_name_alone=True):
        found.append(last)
    if found:
        names = (as_label(next(filter(None, grid.cells[rows[k]]), "")) for k in found)
        grid.notes.append(f"Left out {listing(names)}, which is a total.")
    return np.delete(rows, found)


def _is_footnote(row: np.ndarray, needed: list[int]) -> bool:
    filled = [cell for cell in row if cell != ""]
    return len(filled) == 1 or (
        not any(map(is_number, filled)) and "" in row[needed[:2]] and len(filled) < 3
    )


def _is_units(row: np.ndarray) -> bool:
    return not any(map(is_number, row)) and (is_blank(row[0]) or as_label(row[0])[0] in "([")
