"""An Excel or OpenDocument workbook to rows of cells."""

import datetime
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers.expat import ExpatError

from hubroute.core.errors import InputError
from hubroute.core.util.labels import fold, plain, suggestion
from hubroute.io.table.archive import Archive, error_cell
from hubroute.io.table.numbers import Cell, is_number

# Day 0 of each date system, by the first date that can no longer be a span of time. Excel counts
# a 29 February 1900 that never was.
_EPOCHS = {
    datetime.datetime(1900, 3, 1): datetime.datetime(1899, 12, 31),
    datetime.datetime(1901, 1, 1): datetime.datetime(1899, 12, 30),
    datetime.datetime(1904, 3, 1): datetime.datetime(1904, 1, 1),
}


@contextmanager
def _opened(data: bytes) -> Iterator[tuple[Any, Archive]]:
    import python_calamine as calamine

    damage = (
        zipfile.BadZipFile,
        zlib.error,
        ExpatError,
        SyntaxError,
        EOFError,
        OSError,
        RuntimeError,
        StopIteration,
    )
    try:
        archive = Archive(data)
        yield calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)), archive
    except BaseException as error:  # Rust's panics are no Exception.
        if (
            not isinstance(error, (calamine.CalamineError, *damage))
            and "Panic" not in type(error).__name__
        ):
            raise
        raise InputError(
            f"it cannot be opened as a workbook ({error}). Save it again as .xlsx."
        ) from None


def _rows(book: Any, archive: Archive, name: str) -> list[list[Cell]]:
    archive.check(name)
    found = book.get_sheet_by_name(name, load_merged_cells=False).to_python(skip_empty_area=False)
    return [[cell if type(cell) is float else _cell(cell) for cell in row] for row in found]


def read_sheets(data: bytes, names: list[str]) -> dict[str, list[list[Cell]]]:
    """Those of these sheets that the workbook has."""
    with _opened(data) as (book, archive):
        return {name: _rows(book, archive, name) for name in names if name in book.sheet_names}


def sheet_names(data: bytes) -> list[str]:
    with _opened(data) as (book, _):
        return _visible(book)


def _visible(book: Any) -> list[str]:
    from python_calamine import SheetVisibleEnum

    return [x.name for x in book.sheets_metadata if x.visible == SheetVisibleEnum.Visible]


def read_sheet(data: bytes, sheet: str | int | None) -> tuple[str, list[list[Cell]]]:
    """The sheet of that name or number (from 1), or else the first visible one with a table."""
    with _opened(data) as (book, archive):
        name = ""
        rows: list[list[Cell]] = []
        errors: tuple[tuple[str, str], ...] = ()
        for name in _visible(book) if sheet is None else [_find(book.sheet_names, sheet)]:
            rows, errors = _rows(book, archive, name), archive.check(name).errors
            if sheet is not None or _has_table(rows) or len(errors) > 3:
                break
    if errors:
        raise error_cell(f"cell {errors[0][0]} of the sheet {name!r}", errors[0][1], len(errors))
    return name, rows


def _has_table(rows: list[list[Cell]]) -> bool:
    wide = (row for row in rows[:100] if sum(cell != "" for cell in row) > 1)
    return sum(any(map(is_number, row)) for row in wide) > 1


def _find(names: list[str], sheet: str | int) -> str:
    for name in names:
        if isinstance(sheet, str) and fold(name) == fold(sheet):
            return name
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(f"there is no sheet {sheet!r}. {suggestion(sheet, names)}")


def _cell(value: Any) -> Cell:
    """Durations become h:mm:ss, as they would be in a text file."""
    if isinstance(value, datetime.date) and value.year <= 1904:  # A time of 24 hours or more.
        moment = datetime.datetime(*value.timetuple()[:6], getattr(value, "microsecond", 0))
        value = next(
            (moment - zero for end, zero in _EPOCHS.items() if zero <= moment < end), value
        )
    elif isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return float(value) if type(value) is int else str(plain(value))
