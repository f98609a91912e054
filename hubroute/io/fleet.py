"""Read types of van or truck: from a table with a row for each, or from one line of text."""

from datetime import timedelta
from typing import Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.problem.vehicle import VEHICLE_FIELDS, Vehicle
from hubroute.core.util.durations import span_of
from hubroute.core.util.labels import counted, listing, suggestion
from hubroute.core.util.spans import number_or_span
from hubroute.io.files import AnyPath, as_path, blaming, read_bytes
from hubroute.io.hints import Hints
from hubroute.io.notes import told
from hubroute.io.table.columns import (
    note_unused,
)
from hubroute.io.table.grid import HEAD, Grid, as_label, other_sheets, read_grid
from hubroute.io.table.header import body_rows, unit_in, words
from hubroute.io.table.numbers import Cell, is_blank

SHEETS = {"van_types": "Fleet", "truck_types": "Truck types"}
_UNLIMITED = ("inf", "any", "unlimited", "none")


def read_vehicles(path: AnyPath, option: str = "van_types") -> tuple[list[Vehicle], list[str]]:
    """The types in a table, and notes on how it was read. Of a workbook's sheets, that which
    `SHEETS` names for this option comes first.

    A column counts only if its heading is the name of a field of `Vehicle`, in any letter case and
    with any unit in brackets, since a price by the hour must never pass for one by the minute.
    """
    path = as_path(path)
    with blaming(path):
        data = read_bytes(path)
        first = read_grid(data, Hints(), [])
        grids = [first, *other_sheets(data, first)]
        sheet = SHEETS[option].lower()
        grids.sort(key=lambda grid: (grid.sheet.lower() != sheet, _header(grid) < 0))
        vehicles = vehicles_in(grids[0])
    names = listing(vehicle.name for vehicle in vehicles)
    kind = option.removesuffix("_types")
    said = f"Read {path.name} as {counted(len(vehicles), 'type')} of {kind}: {names}."
    return vehicles, [said, *told(path, grids[0].notes)]


def _field_of(heading: Cell) -> str:
    """The field that a heading names, or some other text."""
    name = "_".join(words(as_label(heading).partition("(")[0].partition("[")[0]))
    return {"type": "name", "vehicle": "name", "van": "name", "truck": "name"}.get(name, name)


def _header(grid: Grid) -> int:
    """The first row that has the heading of the names and of another field; -1 if none has."""
    for number, row in enumerate(grid.cells[:HEAD]):
        fields = {_field_of(cell) for cell in row[:50]} & set(VEHICLE_FIELDS)
        if "name" in fields and len(fields) > 1:
            return number
    return -1


def vehicles_in(grid: Grid, *, has_only_vehicles: bool = False) -> list[Vehicle]:
    """The types in one table. An empty cell is no limit, or no price.

    Totals and footnotes are left out, unless it is known that it `has_only_vehicles`.
    """
    header = _header(grid)
    if header < 0:
        raise InputError(
            f"it is no table of vans or trucks. Head its columns with name, and any of "
            f"{', '.join(VEHICLE_FIELDS[1:])}."
        )
    columns: dict[str, int] = {}
    for column, cell in enumerate(grid.cells[header]):
        field = _field_of(cell)
        if field in columns:
            raise InputError(f"two of its columns give the {field}. Keep one.")
        if field in VEHICLE_FIELDS:
            columns[field] = column
    note_unused(grid, header, columns.values())
    if has_only_vehicles:
        rows = np.arange(header + 1, len(grid.cells))
    else:
        rows = body_rows(grid, header, list(columns.values())[:2])
    rows = rows[(grid.cells[rows][:, list(columns.values())] != "").any(axis=1)]
    if not len(rows):
        raise InputError("it has headings, but no van. Add a row for each type.")
    for row in rows[grid.cells[rows, columns["name"]] == ""][:1]:
        raise InputError(f"{grid.place(row, columns['name'])} is empty. Give the van a name.")
    stated: list[dict[str, Any]] = [{"name": x} for x in grid.labels(rows, columns.pop("name"))]
    for field, column in columns.items():
        for fields, value in zip(stated, _values(grid, header, rows, column), strict=True):
            if value is not None:
                fields[field] = value
    return [Vehicle(**fields) for fields in stated]


def _values(grid: Grid, header: int, rows: np.ndarray, column: int) -> list[Any]:
    """The numbers in one column, with None for a blank. Times with a unit are durations."""
    heading = grid.cells[header, column]
    cells = grid.cells[rows, column]
    is_time = _field_of(heading) == "max_route_time"
    if _field_of(heading).endswith("cost"):  # A price that is not known must not pass for none.
        is_given = np.array([x not in ("", "-") for x in cells])
    else:
        is_given = np.array([not (is_blank(x) or as_label(x).lower() in _UNLIMITED) for x in cells])
    numbers, unit = grid.measures(np.where(is_given, cells, ""), heading)
    span = span_of(unit or unit_in(heading))
    values: list[Any] = []
    for row, cell, number, counts in zip(rows, cells, numbers, is_given, strict=True):
        if not counts:
            values.append(None)
        elif np.isnan(number) or (unit and span and not is_time):
            raise InputError(
                f"{grid.place(row, column)}: {as_label(cell)!r} is no number. Type one."
            )
        elif is_time and span:
            values.append(number * span)
        else:
            values.append(float(number))
    return values


def vehicle_from_text(text: str, option: str = "van_types") -> Vehicle:
    """From text such as "name=Van,capacity=250,max_route_time=4:30"."""
    fields: dict[str, Any] = {}
    for part in text.split(","):
        key, has_value, value = (piece.strip() for piece in part.partition("="))
        field = _field_of(key)
        if not has_value or field not in VEHICLE_FIELDS or field in fields:
            raise InputError(
                f"`{option}` takes a file, or each field once as in name=Van,capacity=250; got "
                f"{part.strip()!r}. {suggestion(key, VEHICLE_FIELDS)}"
            )
        fields[field] = value
        if field != "name":
            fields[field] = _number(option, field, value)
    if "name" not in fields:
        raise InputError(f"`{option}`: give {text!r} a name, as in name=Van.")
    return Vehicle(**fields)


def _number(option: str, field: str, text: str) -> float | timedelta:
    """A number; or for the shift, also hours and minutes."""
    value = number_or_span(text)
    if value is None or (isinstance(value, timedelta) and field != "max_route_time"):
        raise InputError(f"`{option}`: {field} must be a number; got {text!r}.")
    return value
