"""The table of From, To and Via, which says by which hub each pair of hubs sends."""

import itertools
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hubroute.core.audit.audited import design_of
from hubroute.core.errors import InputError
from hubroute.core.solution.solution import Solution
from hubroute.core.solution.via import via_rows
from hubroute.core.util.labels import fold, listing, plain
from hubroute.io.files import read_bytes
from hubroute.io.hints import Hints
from hubroute.io.table.columns import note_unused
from hubroute.io.table.grid import HEAD, Grid, other_sheets, read_grid
from hubroute.io.table.header import body_rows, words

VIA_SHEET = "Via"
# Where several sheets have such a table, one with a name from here is meant.
_SHEETS = (fold(VIA_SHEET), "today lanes")
# A heading names a role if it begins with one of its words, as "From depot" does.
_HEADINGS = {
    "from": ("from", "origin"),
    "to": ("to", "destination"),
    "via": ("via",),
    "scenario": ("scenario",),
}
_DIRECT = ("", "-", "direct")
Rows = dict[str | None, list[list[str]]]  # By scenario, or under None for all.


class ViaTable(NamedTuple):
    """Where such a table stands in a grid."""

    grid: Grid
    header: int
    columns: dict[str, int]  # By role.


def via_frame(solution: Solution, *, once: bool = False) -> pd.DataFrame:
    """A row for each pair of hubs with towns: in each scenario, or `once` for them all."""
    problem = solution.problem
    labels = [plain(node) for node in problem.network.nodes]
    scenarios = problem.scenarios.labels
    if once:
        scenarios = scenarios[:1]
    rows = [
        [plain(scenario), *(labels[node] for node in row)]
        for day, scenario in enumerate(scenarios)
        for row in via_rows(problem, design_of(solution), day)
    ]
    frame = pd.DataFrame(rows, columns=["scenario", "from", "to", "via"], dtype=object)
    if once:
        return frame.drop(columns="scenario")
    return frame


def find_via(grid: Grid) -> ViaTable | None:
    """The first row that heads From, To and Via, if there is one."""
    for header, row in enumerate(grid.cells[:HEAD]):
        firsts = [next(iter(words(cell)), "") for cell in row[:50]]
        found = {
            role: [column for column, word in enumerate(firsts) if word in names]
            for role, names in _HEADINGS.items()
        }
        if found["from"] and found["to"] and found["via"]:
            for role in (role for role, columns in found.items() if len(columns) > 1):
                named = listing(row[found[role]])
                raise InputError(f"{named} could each be the lanes' {role.title()}. Rename one.")
            return ViaTable(grid, header, {role: x[0] for role, x in found.items() if x})
    return None


def read_via(path: Path, hints: Hints, notes: list[str]) -> Rows | None:
    """The rows of From, To and Via in a file, as text; None if it has no such table.

    A Via that says the pair goes direct is empty. Only one sheet is read, if `hints` name it.
    """
    data = read_bytes(path)
    sheet = hints.sheet
    first = read_grid(data, hints, [])
    others = other_sheets(data, first) if sheet is None else ()
    tables = list(filter(None, map(find_via, itertools.chain([first], others))))
    tables = [table for table in tables if fold(table.grid.sheet) in _SHEETS][:1] or tables
    if not tables:
        return None
    if len(tables) > 1:
        sheets = listing(table.grid.sheet for table in tables)
        raise InputError(f"several sheets hold lanes: {sheets}. Name the one to use Today lanes.")
    grid, header, columns = tables[0]
    if grid.sheet and sheet is None:
        notes.append(f"Read the lanes from the sheet {grid.sheet!r}.")
    found = _rows_in(grid, header, columns)
    is_beside_stops = ["node"] in map(words, grid.cells[header])
    if not is_beside_stops:
        note_unused(grid, header, columns.values())
        notes += grid.notes
    return found


def _rows_in(grid: Grid, header: int, columns: dict[str, int]) -> Rows:
    """A From that is written once for several rows holds for them all."""
    found: Rows = {}
    origin = ""
    for row in body_rows(grid, header, needed=[]):
        cells: dict[str, Any] = {role: grid.labels([row], x)[0] for role, x in columns.items()}
        if not (cells["from"] or cells["to"] or cells["via"]):
            continue
        origin = cells["from"] or origin
        for role, name in (("from", origin), ("to", cells["to"])):
            if not name:
                raise InputError(f"{grid.place(row, columns[role])} is empty. Name the lane's hub.")
        via = cells["via"]
        if fold(via) in _DIRECT:
            via = ""
        found.setdefault(cells.get("scenario") or None, []).append([origin, cells["to"], via])
    return found
