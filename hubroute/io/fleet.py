"""Read types of van or truck: from a table with a row for each, or from one line of text."""

from datetime import timedelta
from typing import Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.problem.vehicle import VEHICLE_FIELDS, Vehicle
from hubroute.core.util.durations import span_of
from hubroute.core.util.labels import counted, fold, listing, suggestion
from hubroute.core.util.spans import number_or_span
from hubroute.io.files import AnyPath, as_path, blaming, read_bytes
from hubroute.io.hints import Hints
from hubroute.io.notes import told
from hubroute.io.table.columns import (
    header_with,
    heading_of,
    marked_cells,
    named_column,
    note_unused,
)
from hubroute.io.table.grid import HEAD, Grid, as_label, other_sheets, read_grid
from hubroute.io.table.header import body_rows, unit_in, words
from hubroute.io.table.numbers import Cell, is_blank

SHEETS = {"van_types": "Fleet", "truck_types": "Truck types"}
FIELDS = (*VEHICLE_FIELDS, "hour_cost")
_NAME_WORDS = "name", "type", "vehicle", "van", "truck"  # The first that heads a column counts.
_UNLIMITED = ("inf", "any", "unlimited", "none")


def read_vehicles(
    path: AnyPath, option: str = "van_types", hints: Hints | None = None, rows: str | None = None
) -> tuple[list[Vehicle], list[str]]:
    """The types in a table, and notes on how it was read. Of a workbook's sheets, that which
    `SHEETS` names for this option comes first. `rows` picks some: by their names, or by a column.

    A column counts only if `hints` name it, or if its heading is the name of a field, in any letter
    case and with any unit in brackets. So a price by the hour never passes for one by the minute.
    """
    path = as_path(path)
    hints = hints or Hints()
    with blaming(path):
        data = read_bytes(path)
        grids = [read_grid(data, hints, [])]
        if hints.sheet is None:
            grids += other_sheets(data, grids[0])
        sheet = SHEETS[option].lower()
        grids.sort(key=lambda grid: (grid.sheet.lower() != sheet, _header(grid) < 0))
        vehicles = vehicles_in(grids[0], chosen=rows)
    names = listing(vehicle.name for vehicle in vehicles)
    kind = option.removesuffix("_types")
    said = f"Read {path.name} as {counted(len(vehicles), 'type')} of {kind}: {names}."
    return vehicles, [said, *told(path, grids[0].notes)]


def _field_of(heading: Cell) -> str:
    """The field that a heading names, or some other text."""
    return "_".join(words(as_label(heading).partition("(")[0].partition("[")[0]))


def _header(grid: Grid) -> int:
    """The first row that has the heading of the names and of another field; -1 if none has."""
    if grid.hints.columns:
        return header_with(grid, list(grid.hints.columns.values()))
    for number, row in enumerate(grid.cells[:HEAD]):
        fields = {_field_of(cell) for cell in row[:50]}
        if fields & set(_NAME_WORDS) and fields & set(FIELDS[1:]):
            return number
    return -1


def _columns(grid: Grid, header: int) -> dict[str, int]:
    """By field, the column that the user or its heading names."""
    given = grid.hints.columns or {}
    columns = {field: named_column(grid, header, name) for field, name in given.items()}
    headed = [_field_of(cell) for cell in heading_of(grid, header)]
    for column, field in enumerate(headed):
        if field in FIELDS and headed.count(field) > 1:
            raise InputError(f"two of its columns give the {field}. Keep one.")
        if field in FIELDS and column not in columns.values():
            columns.setdefault(field, column)
    for word in _NAME_WORDS:
        if word in headed:
            columns.setdefault("name", headed.index(word))
    if "name" not in columns:
        raise InputError(
            f"it is no table of vans or trucks. Head its columns with name, and any of "
            f"{', '.join(FIELDS[1:])}; or name them, as in --fleet-columns name=A,capacity=B."
        )
    if {"hour_cost", "minute_cost"} <= set(columns):
        raise InputError("it has a price by the hour and one by the minute. Keep one.")
    return {"name": columns.pop("name"), **columns}


def vehicles_in(
    grid: Grid, *, has_only_vehicles: bool = False, chosen: str | None = None
) -> list[Vehicle]:
    """The types in one table, or those that are `chosen`. An empty cell is no limit, or no price.

    Totals and footnotes are left out, unless it is known that it `has_only_vehicles`.
    """
    header = _header(grid)
    columns = _columns(grid, header)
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
    if chosen is not None:
        rows = rows[_are_chosen(grid, header, rows, columns["name"], chosen)]
    stated: list[dict[str, Any]] = [{"name": x} for x in grid.labels(rows, columns.pop("name"))]
    for field, column in columns.items():
        for fields, value in zip(stated, _values(grid, header, rows, field, column), strict=True):
            if value is not None:
                fields[field] = value
    return list(map(_vehicle, stated))


def _vehicle(fields: dict[str, Any]) -> Vehicle:
    """The type with these fields, of which one may be a price by the hour."""
    if "hour_cost" in fields:
        fields["minute_cost"] = fields.pop("hour_cost") / 60
    return Vehicle(**fields)


def _are_chosen(grid: Grid, header: int, rows: np.ndarray, name: int, chosen: str) -> np.ndarray:
    """By row, whether a column of that name marks it; or else whether it is among these names."""
    title, has_value, value = (part.strip() for part in chosen.partition("="))
    if fold(title) in map(fold, grid.cells[header]):
        cells = grid.labels(rows, named_column(grid, header, title))
        is_marked = marked_cells(cells, title, value if has_value else None)
        if not is_marked.any():
            raise InputError(f"its column {title!r} marks no type. Write yes for at least one.")
        return is_marked
    names = grid.labels(rows, name)
    return np.any([marked_cells(names, "name", each) for each in chosen.split(",")], axis=0)


def _values(grid: Grid, header: int, rows: np.ndarray, field: str, column: int) -> list[Any]:
    """The numbers in one column, with None for a blank. Times with a unit are durations."""
    heading = grid.cells[header, column]
    cells = grid.cells[rows, column]
    is_time = field == "max_route_time"
    if field.endswith("cost"):  # A price that is not known must not pass for none.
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
        if field in _NAME_WORDS:
            field = "name"
        if not has_value or field not in FIELDS or field in fields:
            raise InputError(
                f"`{option}` takes a file, or each field once as in name=Van,capacity=250; got "
                f"{part.strip()!r}. {suggestion(key, FIELDS)}"
            )
        fields[field] = value
        if field != "name":
            fields[field] = _number(option, field, value)
    if "name" not in fields:
        raise InputError(f"`{option}`: give {text!r} a name, as in name=Van.")
    if {"hour_cost", "minute_cost"} <= set(fields):
        raise InputError(f"`{option}`: give hour_cost or minute_cost, not both.")
    return _vehicle(fields)


def _number(option: str, field: str, text: str) -> float | timedelta:
    """A number; or for the shift, also hours and minutes."""
    value = number_or_span(text)
    if value is None or (isinstance(value, timedelta) and field != "max_route_time"):
        raise InputError(f"`{option}`: {field} must be a number; got {text!r}.")
    return value
