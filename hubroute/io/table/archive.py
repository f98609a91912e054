"""What a workbook's XML shows and calamine does not: its true size, and its error cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

from hubroute.core.errors import InputError
from hubroute.core.util.machine import require_memory

_MOST_UNPACKED, _MOST_CELLS, _BYTES_PER_CELL = 10**9, 30_000_000, 80
_CHUNK, _OVERLAP = 2**22, 2000
_FILLED = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>\s*<(?:\w+:)?[vif]')
_ERROR = re.compile(
    rb'<(?:\w+:)?c( [^<>]*)t="e"([^<>]*)>(?:.{0,1000}?<(?:\w+:)?v>([^<]*))?', re.DOTALL
)


class Survey(NamedTuple):
    rows: int = 0
    columns: int = 0
    errors: tuple[tuple[str, str], ...] = ()  # Cells, and what they show.


def error_cell(place: str, shown: str, count: int) -> InputError:
    others = f", and {count - 1} more cells hold errors" if count > 1 else ""
    return InputError(
        f"{place} holds the spreadsheet error {shown}{others}. Mend the formula, or type the "
        "value in its place."
    )


class Archive:
    """An .xlsx or .ods file. Other kinds of workbook pass unexamined."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
        self._surveys: dict[str, Survey] = {}
        if self._zip is None:
            return
        if (unpacked := sum(part.file_size for part in self._zip.infolist())) > _MOST_UNPACKED:
            raise InputError(
                f"it unpacks to {unpacked / 1e9:,.1f} GB, "
                f"and the limit is {_MOST_UNPACKED / 1e9:g} "
                "GB. Save the table as CSV or netCDF."
            )
        require_memory(4 * unpacked, "the workbook", "Copy just the table to a new one.")
        if "content.xml" in self._zip.namelist():  # Calamine lays out all its sheets on opening.
            self._surveys = _survey_ods(self._chunks("content.xml"))
            for survey in self._surveys.values():
                _require_room(survey)

    def _chunks(self, name: str) -> Iterator[bytes]:
        assert self._zip is not None
        with self._zip.open(name) as part:
            yield from iter(lambda: part.read(_CHUNK), b"")

    def check(self, sheet: str) -> Survey:
        """Refuse a sheet whose filled cells span too large a rectangle."""
        if sheet not in self._surveys and (part := self._part_of(sheet)):
            self._surveys[sheet] = _survey_xlsx(self._chunks(part))
        _require_room(survey := self._surveys.get(sheet, Survey()))
        return survey

    def _part_of(self, sheet: str) -> str | None:
        if self._zip is None or "xl/workbook.xml" not in self._zip.namelist():
            return None
        book, links = (
            ElementTree.fromstring(self._zip.read(name))
            for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
        entry = next(x.attrib for x in book.iterfind(".//{*}sheet") if x.get("name") == sheet)
        key = next(value for name, value in entry.items() if name.endswith("}id"))
        target = next(x.attrib["Target"] for x in links if x.get("Id") == key)
        return target[1:] if target.startswith("/") else f"xl/{target}"


def _require_room(survey: Survey) -> None:
    cells, remedy = survey.rows * survey.columns, "Copy just the table to a new one."
    if cells > _MOST_CELLS:
        raise InputError(
            f"a sheet's filled cells span {survey.rows:,} rows by {survey.columns:,} columns, or "
            f"{cells * _BYTES_PER_CELL / 1e9:,.1f} GB of memory, and the limit is {_MOST_CELLS:,} "
            f"cells. {remedy}"
        )
    require_memory(cells * _BYTES_PER_CELL, "the workbook", remedy)


def _survey_xlsx(chunks: Iterator[bytes]) -> Survey:
    rows, letters, errors, tail = 0, {b""}, dict[str, str](), b""
    for chunk in chunks:
        text = tail + chunk
        if cells := _FILLED.findall(text):
            columns, numbers = zip(*cells, strict=True)
            rows, letters = max(rows, *map(int, set(numbers))), letters | set(columns)
        for before, after, shown in _ERROR.findall(text) if b't="e"' in text else ():
            cell = re.search(rb'r="(\w+)"', before + after)
            errors[cell[1].decode() if cell else "?"] = shown.decode(errors="replace")
        tail = text[-_OVERLAP:]
    widest = max(letters, key=lambda name: (len(name), name))
    width = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(widest)))
    return Survey(rows, width, tuple(errors.items()))


class _OdsWalk:
    """OpenDocument counts repeats of rows and cells, where Excel numbers them."""

    def __init__(self) -> None:
        self.surveys: dict[str, Survey] = {}
        self._sheet, self._row, self._column, self._is_error = "", 0, 0, False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet, self._row = attributes.get("table:name", ""), 0
            self.surveys[self._sheet] = Survey()
        elif tag == "table:table-row":
            self._row += int(attributes.get("table:number-rows-repeated", 1))
            self._column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            self._is_error = attributes.get("calcext:value-type") == "error"
            if "office:value-type" in attributes:
                _, columns, errors = self.surveys[self._sheet]
                self.surveys[self._sheet] = Survey(self._row, max(columns, self._column), errors)

    def text(self, shown: str) -> None:
        if (
            self._is_error
            and shown.strip()
            and len((survey := self.surveys[self._sheet]).errors) < 1000
        ):
            from xlsxwriter.utility import xl_rowcol_to_cell

            cell, self._is_error = xl_rowcol_to_cell(self._row - 1, self._column - 1), False
            self.surveys[self._sheet] = survey._replace(errors=(*survey.errors, (cell, shown)))


def _survey_ods(chunks: Iterator[bytes]) -> dict[str, Survey]:
    parser, walk = expat.ParserCreate(), _OdsWalk()
    parser.StartElementHandler, parser.CharacterDataHandler = walk.start, walk.text
    for chunk in chunks:
        parser.Parse(chunk)
    return walk.surveys
