"""Read settings: from a TOML file, or from a table of two columns, such as the sheet Settings."""

import datetime
import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from hubroute.core.errors import InputError
from hubroute.core.util.labels import fold
from hubroute.io.files import blaming, read_bytes
from hubroute.io.hints import Hints
from hubroute.io.table import text
from hubroute.io.table.grid import HEAD, EmptyTable, Grid, as_label, is_workbook, read_grid
from hubroute.io.table.workbook import sheet_names

SHEET = "Settings"
_WHOLE_MINUTES = re.compile(r"(\d+:\d\d):00(?:\.0+)?")  # As a workbook holds a time.


class Setting(NamedTuple):
    """One setting as it was written."""

    name: str
    values: list[str]
    place: str  # Where it stands, for an error.


def read_settings(path: Path, is_known: Callable[[str], bool]) -> list[Setting]:
    """Those in a file of any kind. `is_known` tells a setting's name from a title."""
    with blaming(path):
        data = read_bytes(path)
        if is_workbook(data):
            try:
                grid = read_grid(data, Hints(sheet=sheet_in(data) or 1), [])
            except EmptyTable:
                return []
            return _in_table(path, grid, is_known)
        if path.suffix.lower() in (".csv", ".tsv"):
            return _in_table(path, read_grid(data, Hints(), []), is_known)
        try:
            document = tomllib.loads(text.decode(data, None, []))
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"it is not valid TOML: {error}. Put text and times in quotes, as in "
                'start = "19:00", and a path with backslashes in single quotes.'
            ) from None
    return [Setting(name, as_texts(value), str(path)) for name, value in document.items()]


def has_settings_sheet(path: Path, is_known: Callable[[str], bool]) -> bool:
    """Whether it is a workbook with a sheet Settings that is headed as ours, or has one of ours."""
    with blaming(path):
        if not is_workbook(read_bytes(path, 8)):
            return False
        data = read_bytes(path)
        sheet = sheet_in(data)
        if sheet is None:
            return False
        try:
            grid = read_grid(data, Hints(sheet=sheet), [])
        except EmptyTable:
            return True
    return _first_row(grid, is_known) is not None


def sheet_in(data: bytes) -> str | None:
    """The name of the sheet of settings, if this is a workbook that has one."""
    if not is_workbook(data):
        return None
    return next((name for name in sheet_names(data) if fold(name) == fold(SHEET)), None)


def as_texts(value: Any) -> list[str]:
    """A value of TOML or Python as it would be typed, once for each item of a list."""
    if isinstance(value, list | tuple):
        return [item for each in value for item in as_texts(each)]
    if isinstance(value, dict):
        return [",".join(f"{name}={','.join(as_texts(part))}" for name, part in value.items())]
    if isinstance(value, range):
        return [f"{value.start}-{value.stop - 1}"]
    if isinstance(value, datetime.timedelta):
        return [f"{value.total_seconds()} seconds"]
    if value is None:
        return [""]
    return [str(value)]


def _first_row(grid: Grid, is_known: Callable[[str], bool]) -> int | None:
    """The row under its header, or else that of its first setting; None if it has neither."""
    for row, cells in enumerate(grid.cells[:HEAD]):
        if fold(cells[0]) in ("setting", "settings") and "value" in map(fold, cells):
            return row + 1
        if is_known(as_label(cells[0])):
            return row
    return None


def _in_table(path: Path, grid: Grid, is_known: Callable[[str], bool]) -> list[Setting]:
    """Its rows of a name and a value. A blank value sets nothing."""
    first = _first_row(grid, is_known)
    if first is None or len(grid.columns) < 2:
        return []
    names = grid.labels(slice(None), 0)
    values = grid.labels(slice(None), 1)
    settings = []
    for row in range(first, len(names)):
        place = f"{path}: {grid.place(row, 0)}"
        if names[row] and values[row]:
            value = _WHOLE_MINUTES.sub(r"\1", values[row])
            settings.append(Setting(names[row], [value], place))
        elif values[row]:
            raise InputError(
                f"{grid.place(row, 0)} is empty. Name the setting, or clear its value."
            )
    return settings
