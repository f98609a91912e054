"""A file as a rectangle of cells, each of which remembers where it stood."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.labels import counted
from hubroute.core.util.machine import require_memory
from hubroute.io.hints import EMPTY, Hints
from hubroute.io.table import numbers, records, text, workbook
from hubroute.io.table.archive import error_cell
from hubroute.io.table.numbers import Cell, Numbers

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
_MINUTES_SECONDS = re.compile(r"(?i)(?<![:a-z])m(?:m|in)?:s(?:s|ec)?(?![a-z])")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\xad"))


class EmptyTable(InputError):
    """A file or sheet has no cells."""


@dataclass(eq=False)
class Grid:
    """No row or column is wholly empty. `notes` collects what the user should be told."""

    cells: np.ndarray
    lines: np.ndarray
    columns: np.ndarray
    separator: str
    hints: Hints
    notes: list[str]
    sheet: str = ""

    def place(self, row: int, column: int) -> str:
        line = "line" if self.separator else "row"
        place = f"{line} {self.lines[row]}, column {self.columns[column]}"
        if self.hints.sheet is None:
            return place
        return f"sheet {self.sheet!r}, {place}"

    def labels(self, rows: Any, columns: Any) -> list[str]:
        return [as_label(cell) for cell in self.cells[rows, columns]]

    def numbers(self, cells: np.ndarray, in_seconds: bool = False) -> Numbers:
        decimal = self.hints.decimal
        return numbers.parse(cells, self.separator, decimal, self.notes, in_seconds, self.cells)

    def measures(self, cells: np.ndarray, heading: Cell = "") -> Numbers:
        """Times or distances. 23:30 is hours and minutes, unless a heading or the user says not."""
        in_seconds = self.hints.unit == "s" or bool(_MINUTES_SECONDS.search(as_label(heading)))
        return self.numbers(cells, in_seconds)

    def measures_in(self, rows: np.ndarray, column: int, heading: str) -> Numbers:
        """Those in some rows of one column."""
        return self.measures(self.cells[rows, column], heading)

    def fill_blanks(self, cells: np.ndarray, values: np.ndarray) -> None:
        """Make 0 of each volume that is blank, in place."""
        is_blank = (cells == "") | (cells == "-")
        values[is_blank] = 0
        if is_blank.any():
            self.notes.append(f"{counted(int(is_blank.sum()), 'blank')}: read as 0.")

    def unlink(self, cells: np.ndarray, values: np.ndarray, *, if_empty: bool = False) -> None:
        """Make inf of whatever the user says is no link, in place."""
        if if_empty or self.hints.no_link == EMPTY:
            gaps = np.isnan(values)
            values[gaps] = [np.inf if numbers.is_blank(cell) else np.nan for cell in cells[gaps]]
            if count := int(np.isinf(values[gaps]).sum()):
                self.notes.append(f"{counted(count, 'empty cell')}: read as no link.")
        if isinstance(self.hints.no_link, float):
            values[values == self.hints.no_link] = np.inf


def as_label(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_grid(data: bytes, hints: Hints, notes: list[str]) -> Grid:
    """The file's table; of a workbook, the sheet that is named, or else the first with a table."""
    if is_workbook(data):
        name, rows = workbook.read_sheet(data, hints.sheet)
        return _as_grid(rows, None, "", hints, notes, name)
    if hints.sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets. Leave the sheet out.")
    if (document := records.as_document(data)) is not None:
        return grid_of_records(document, hints, notes)
    grid = _as_grid(*text.split(text.decode(data, hints.encoding, notes)), hints, notes)
    if b"#" in data:
        _refuse_error_cells(grid)
    return grid


def grid_of_records(document: Any, hints: Hints, notes: list[str]) -> Grid:
    return _as_grid(records.as_rows(document, notes), None, "", hints, notes)


def other_sheets(data: bytes, grid: Grid) -> Iterator[Grid]:
    """Those beside `grid` that can be read, each with notes of its own."""
    for name in workbook.sheet_names(data) if grid.sheet else ():
        try:
            if name != grid.sheet:
                yield read_grid(data, grid.hints._replace(sheet=name), [])
        except InputError:
            continue


def _as_grid(
    rows: list[Any],
    lines: list[int] | None,
    separator: str,
    hints: Hints,
    notes: list[str],
    sheet: str = "",
) -> Grid:
    width = max(map(len, rows), default=0)
    require_memory(16 * len(rows) * width, "the table", "Remove what is not part of it.")
    cells = np.full((len(rows), width), "", dtype=object)
    row: Any
    for number, row in enumerate(rows):
        cells[number, : len(row)] = _tidy_row(row, is_text=bool(separator))
    filled = cells != ""
    kept_rows, kept_columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if not len(kept_rows):
        raise EmptyTable("it is empty. Fill it in, or check that it is the right file.")
    cells = cells[np.ix_(kept_rows, kept_columns)]
    numbered = kept_rows + 1 if lines is None else np.array(lines)[kept_rows]
    return Grid(cells, numbered, kept_columns + 1, separator, hints, notes, sheet)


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
