"""The table of stops, as .csv and .xlsx: out, and back in after a planner has edited it."""

import itertools
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.audit.audited import design_of, timing_of, van_labels
from hubroute.core.errors import InputError
from hubroute.core.problem.variants import on_normal_day
from hubroute.core.rules import without_limits
from hubroute.core.solution.route_names import has_route_names, with_names_of
from hubroute.core.solution.solution import Solution
from hubroute.core.util.labels import fold, listing, plain
from hubroute.io.files import read_bytes
from hubroute.io.hints import Hints
from hubroute.io.table.columns import header_with, named_column, note_unused
from hubroute.io.table.grid import HEAD, Grid, is_workbook, other_sheets, read_grid
from hubroute.io.table.header import body_rows, find_columns, words
from hubroute.io.table.numbers import is_number
from hubroute.io.table.workbook import sheet_names
from hubroute.io.via import find_via, via_frame

_FORMULA = re.compile(r"'*\s*[=+\-@]|[\t\r]")
_NO_NAME = re.compile(r"(?i)(van |vehicle |route )?\d*")
# Each role takes the first free column whose heading has one of its words, the earlier the better.
_HEADINGS = {
    "scenario": ["scenario"],
    "hub": ["hub", "depot", "terminal", "branch"],
    "vehicle": ["vehicle", "van", "route", "tour", "round", "driver"],
    "node": ["node", "town", "city", "place", "location", "site", "customer", "name"],
    "order": ["order", "sequence", "seq", "position", "no", "number", "nr", "stop"],
}
# A heading such as "Customer type" is no type of van, so these must be the whole heading.
_TYPE_HEADINGS = ["type", "van type", "vehicle type", "type of van", "type of vehicle"]


def stops_frame(solution: Solution, *, once: bool = False) -> pd.DataFrame:
    """With `once`, routes that all scenarios share are listed once, timed on a normal day."""
    network = solution.problem.network
    if once and len(network.scenarios) > 1:
        normal = on_normal_day(without_limits(solution.problem))
        held = Solution(normal, design_of(solution).on(0), method="audit")
        solution = with_names_of(held, solution)
    frame = solution.to_frame()
    if has_route_names(solution):
        days = map(timing_of(solution).vans, range(solution.problem.scenarios.count))
        labelled = [x for vans in days for x in zip(van_labels(solution, vans), vans, strict=True)]
        labels = [label for label, van in labelled for _ in van.path]
        frame["vehicle"] = pd.Series(labels, dtype=object)
    return frame.assign(
        **{name: frame[name].astype(object).map(plain) for name in ("scenario", "hub", "node")}
    )


def as_csv_text(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def from_csv_text(text: str) -> str:
    """Undoes `as_csv_text`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text


def write_frame_csv(frame: pd.DataFrame, path: Path) -> None:
    text = (
        frame.map(as_csv_text)
        .rename(columns=as_csv_text)
        .to_csv(index=False, lineterminator="\r\n")
    )
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def write_csv(solution: Solution, path: Path) -> None:
    """The stops. Any transfers follow in rows and columns of their own, so that none is lost."""
    frame = stops_frame(solution)
    if design_of(solution).via is not None:
        frame = pd.concat([frame.astype(object), via_frame(solution)])
    write_frame_csv(frame, path)


def read_stops(path: Path, hints: Hints, notes: list[str]) -> dict[str, Any]:
    """The routes in a table of stops, as a saved .json file would hold them."""
    first = read_grid(data := read_bytes(path), hints, notes)
    grids = itertools.chain([first], other_sheets(data, first) if hints.sheet is None else ())
    found = [(grid, *roles) for grid in grids if (roles := _find_roles(grid))]
    if len(found) > 1:  # Older workbooks also have a timetable, which has the same columns.
        found = [x for x in found if x[0].sheet.lower() in ("stops", "today")][:1] or found
    if len(found) != 1:
        sheets = listing(grid.sheet for grid, *_ in found)
        raise InputError(
            f"several sheets hold routes: {sheets}. Name the one to use Today."
            if found
            else "it is not a plan. Give a saved plan, or a table headed Depot, Route, Stop no and "
            "Town. Other headings can be named with --columns hub=A,vehicle=B,order=C,node=D."
        )
    grid, header, columns = found[0]
    grid.notes = notes
    notes += [f"Read the routes from the sheet {grid.sheet!r}."] * (
        bool(grid.sheet) and not hints.sheet
    )
    used = [*columns.values(), *find_columns(grid.cells[header], ["elapsed"])]
    lanes = find_via(grid)
    if lanes is not None:
        used += lanes.columns.values()
        is_stop = (grid.cells[:, columns["node"]] != "") | (np.arange(len(grid.cells)) <= header)
        grid = replace(grid, cells=grid.cells[is_stop], lines=grid.lines[is_stop])
    note_unused(grid, header, used)
    rows = body_rows(grid, header, [columns["node"]] * 2)
    frame = pd.DataFrame({"scenario": "nominal", "order": np.arange(len(rows))})
    for name in columns.keys() - {"order"}:
        labels = grid.labels(rows, columns[name])
        # Only a text file has apostrophes added. A workbook's cells hold text as it is.
        frame[name] = labels if is_workbook(data) else list(map(from_csv_text, labels))
        if name not in ("node", "type"):
            # A blank is a merged cell, or a name that is written once for many rows.
            frame[name] = frame[name].mask(frame[name] == "").ffill().fillna("")
    if "order" in columns:
        frame["order"] = grid.numbers(grid.cells[rows, columns["order"]]).values
        for row in rows[frame["order"].isna()][:1]:
            raise InputError(f"{grid.place(row, columns['order'])}: the order must be a number.")
    days: dict[Any, list[list[str]]] = {}
    types: dict[Any, list[str | list[str] | None]] = {}
    names: list[tuple[list[str], str]] = []
    keys = [name for name in ("scenario", "hub", "vehicle") if name in frame]
    for _, stops in frame.groupby(keys, sort=False):
        route = stops.sort_values("order", kind="stable")["node"].tolist()
        hub = stops.iloc[0].get("hub", route[-1])
        if len(route) > 1 and route[0] == hub:  # It is listed as it leaves the hub.
            route = route[1:] if route[-1] == hub else route[::-1]
        days.setdefault(stops["scenario"].iloc[0], []).append(
            route if hub == route[-1] else [*route, hub]
        )
        if not _NO_NAME.fullmatch(name := stops["vehicle"].iloc[0]):
            names.append((days[stops["scenario"].iloc[0]][-1], name))
        types.setdefault(stops["scenario"].iloc[0], []).append(_type_of(stops))
    scenarios = [{"scenario": day, "routes": days[day], "types": types[day]} for day in days]
    if not scenarios:  # Where every town is a hub, no van runs.
        scenarios = [{"scenario": "nominal", "routes": []}]
    has_others = bool(grid.sheet) and len(sheet_names(data)) > 1 and hints.sheet is None
    return {"scenarios": scenarios, "is_among_other_sheets": has_others, "names": names}


def _type_of(stops: pd.DataFrame) -> str | list[str] | None:
    """The type that the rows of one van name, if any does. A list, if they disagree."""
    named = list(dict.fromkeys(filter(None, stops.get("type", ()))))
    if len({fold(name) for name in named}) > 1:
        return named
    return next(iter(named), None)


def _find_roles(grid: Grid) -> tuple[int, dict[str, int]] | None:
    """The header, and the column of each role. It needs at least a vehicle and a node."""
    roles = [*_HEADINGS, "type"]
    given = {role: name for role in roles if (name := grid.hints.role(role)) is not None}
    headers = [header_with(grid, list(given.values()))] if given else range(len(grid.cells[:HEAD]))
    for header in headers:
        try:
            columns = {role: named_column(grid, header, name) for role, name in given.items()}
        except InputError:
            return None
        heading = [words(cell) for cell in grid.cells[header, :50]]
        for number, named in enumerate(heading):
            if " ".join(named) in _TYPE_HEADINGS and number not in columns.values():
                columns.setdefault("type", number)
        for role, names in _HEADINGS.items():
            free = [j for j in range(len(heading)) if j not in columns.values()]
            fits = (
                j
                for name in names
                for j in sorted(free, key=lambda j: len(heading[j]))
                if name in heading[j]
            )
            if role not in columns and (column := next(fits, None)) is not None:
                columns[role] = column
        if "node" not in columns and heading[columns.get("order", 0)] == ["stop"]:
            columns["node"] = columns.pop("order", 0)
        elif "node" not in columns and ["stop"] in heading:
            columns["node"] = heading.index(["stop"])
        if {"vehicle", "node"} <= columns.keys() and not any(map(is_number, grid.cells[header])):
            return header, columns
    return None
