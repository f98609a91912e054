"""A file as a rectangle of cells, each of which remembers where it stood."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.machine import require_memory
from hubroute.io.table import numbers, text, workbook
from hubroute.io.table.archive import error_cell
from hubroute.io.table.numbers import Cell

# Titles and headers are looked for this far down.
HEAD = 30
_SPREADSHEET_ERRORS = frozenset(
    [
        "#N/A",
        "#REF!",
        "#DIV/0!",
        "#VALUE!",
        "#NAME?",
        "#NUM!",
        "#NULL!",
        "#SPILL!",
        "#CALC!",
        "#ERROR!",
    ]
)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\xad"))


class Hints(NamedTuple):
    """What the user has said about a file. See `read_network`."""

    speed: float | None = None
    sheet: str | int | None = None
    column: str | int | None = None
    labels: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    unit: str | None = None
    scenario_column: str | int | None = None
    shortest_paths: bool = False


@dataclass
class Grid:
    """No row or column is wholly empty. `notes` collects what the user should be told."""

    cells: np.ndarray
    lines: np.ndarray
    columns: np.ndarray
    separator: str
    hints: Hints
    notes: list[str]

    def place(self, row: int, column: int) -> str:
        line = "line" if self.separator else "row"
        return f"{line} {self.lines[row]}, column {self.columns[column]}"

    def labels(self, rows: Any, columns: Any) -> list[str]:
        return [as_label(cell) for cell in self.cells[rows, columns]]

    def numbers(self, cells: np.ndarray) -> numbers.Numbers:
        return numbers.parse(cells, self.separator, self.hints.decimal, self.notes)


def as_label(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_grid(data: bytes, hints: Hints, notes: list[str]) -> Grid:
    rows: list[Any]
    if is_workbook(data):
        rows, separator = workbook.read_sheet(data, hints.sheet, notes), ""
        lines = list(range(1, len(rows) + 1))
    elif hints.sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets. Leave the sheet out.")
    else:
        rows, lines, separator = text.split(text.decode(data, hints.encoding, notes))
    width = max(map(len, rows), default=0)
    require_memory(16 * len(rows) * width, "the table", "Remove what is not part of it.")
    cells = np.full((len(rows), width), "", dtype=object)
    row: Any
    for number, row in enumerate(rows):
        cells[number, : len(row)] = _tidy_row(row, is_text=bool(separator))
    filled = cells != ""
    kept_rows, kept_columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if not len(kept_rows):
        raise InputError("it is empty. Give a matrix, a table of pairs, or a list of points.")
    cells = cells[np.ix_(kept_rows, kept_columns)]
    grid = Grid(cells, np.array(lines)[kept_rows], kept_columns + 1, separator, hints, notes)
    if separator and b"#" in data:
        _refuse_error_cells(grid)
    return grid


def _refuse_error_cells(grid: Grid) -> None:
    """As a spreadsheet exports them. Only down a matrix's diagonal does #N/A mean nothing."""
    rows, columns = np.nonzero(np.frompyfunc(_SPREADSHEET_ERRORS.__contains__, 1, 1)(grid.cells))
    is_diagonal = len(rows) > 1 and (np.diff(rows) == 1).all() and (np.diff(columns) == 1).all()
    if len(rows) and not (is_diagonal and set(grid.cells[rows, columns]) == {"#N/A"}):
        raise error_cell(
            grid.place(rows[0], columns[0]), grid.cells[rows[0], columns[0]], len(rows)
        )


def _tidy_row(row: Sequence, is_text: bool) -> Sequence[Cell]:
    if is_text and not re.search(r"[^!-<>-~]", "".join(row[4:])):  # Only labels need it.
        return [*map(_tidy, row[:4]), *row[4:]]
    return [_tidy(cell) if isinstance(cell, str) else cell for cell in row]


def _tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    if cell.startswith('="') and cell.endswith('"'):  # How exports keep the zero of "01".
        cell = cell[2:-1]
    return " ".join(cell.split())
