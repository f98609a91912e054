"""An Excel or OpenDocument workbook to rows of cells."""

import datetime
import io
import re
import zipfile
from typing import Any

from hubroute.core.errors import InputError
from hubroute.core.labels import fold, listing, plain, suggestion
from hubroute.core.limits import require_memory
from hubroute.io.table.numbers import Cell, is_number

_BYTES_PER_CELL = 80


def read_sheet(data: bytes, sheet: str | int | None, notes: list[str]) -> list[list[Cell]]:
    """The sheet of that name or number (from 1), or else the first visible one with a table."""
    import python_calamine as calamine

    try:
        _check_size(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = calamine.SheetVisibleEnum.Visible
        names = [about.name for about in book.sheets_metadata if about.visible == visible]
        rows: list[list[Cell]] = []
        for name in names if sheet is None else [_find(book.sheet_names, sheet)]:
            found = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = [[cell if type(cell) is float else _cell(cell) for cell in row] for row in found]
            if sheet is not None or _has_table(rows):
                break
    except (calamine.CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"it cannot be opened as a workbook ({error}). Save it again as .xlsx."
        ) from None
    if sheet is None and len(names) > 1:
        notes.append(
            f"Read the sheet {name!r}, of {listing(names)}. To read another, name the sheet."
        )
    return rows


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


def _check_size(data: bytes) -> None:
    """A small file can unpack to a huge sheet, or have one stray cell far out."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        needed = 4 * sum(part.file_size for part in archive.infolist())
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                with archive.open(name) as part:
                    corner = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4096))
                if corner:
                    columns = sum((c - 64) * 26**i for i, c in enumerate(reversed(corner[1])))
                    needed = max(needed, _BYTES_PER_CELL * columns * int(corner[2]))
    require_memory(needed, "the workbook", "Copy just the table to a new one.")


def _cell(value: Any) -> Cell:
    """Durations become h:mm:ss, as they would be in a text file."""
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # A time of over 24 hours.
        value -= datetime.datetime(1899, 12, 31)
    elif isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return float(value) if type(value) is int else str(plain(value))
