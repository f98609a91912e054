"""Bytes to text, and text to rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from hubroute.core.errors import InputError
from hubroute.core.util.machine import MAX_NODES, require_network_fits
from hubroute.io.table.numbers import is_number

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_SCRIPTS = [
    "cp1251",
    "koi8_r",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
]
# Bytes that are letters in one Latin code page, and rare in Western European names.
_TELLTALES = {
    "cp1250": rb"[\x8c\x8d\x8f\x9c\x9d\x9f\xa3\xa5\xaf\xb3\xb9\xbe\xbf]",
    "cp1254": rb"[\xd0\xdd\xde\xf0\xfd\xfe]",
}
_ALIGNED, _SPACES = "  ", " "
# The line under the header of a table from psql or in Markdown.
_RULE = re.compile(r"(?m)^(?=.*---)[-+|: ]+$")
_SAMPLE = 40
_WORDED_SPAN = re.compile(r"\b\d{1,9} ?[dhm][a-z]{0,6}(?: \d{1,9} ?[hms][a-z]{0,6}){1,3}\b")


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    if encoding is None:
        encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and 4 * (head := data[:400]).count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}. Try utf-8 or cp1252.") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"it is not {encoding} text ({error.reason}). Name another encoding."
            ) from None
        _refuse_damaged_utf8(data, error.start)
        encoding = _guess_encoding(data)
        notes.append(f"Not UTF-8; read as {encoding}. If names look wrong, give the encoding.")
        text = data.decode(encoding, errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("it is not a table. Give a CSV, text, Excel, netCDF or JSON file.")
    return text


def _refuse_damaged_utf8(data: bytes, position: int) -> None:
    """One stray byte must not turn every other name into nonsense."""
    letters = re.sub(r"[\0-\x7f]+", "", data.decode(errors="replace"))
    if 3 * letters.count("\ufffd") < len(letters):
        line = data.count(b"\n", 0, position) + 1
        raise InputError(f"line {line} has a byte that is not UTF-8, as the rest is. Retype it.")


def _guess_encoding(data: bytes) -> str:
    """Only the names tell, and a detector shown a table of digits is easily misled."""
    words = list(dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]{2,}", data[:2_000_000])))
    sample = b" ".join(word for word in words if not word.isascii())
    if 2 * sum(byte > 127 for byte in sample) > len(sample):
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return match.encoding
    if re.search(rb"[a-z][\x80-\x89\x8d-\x90\x9f]|\x81", sample) and not re.search(
        rb"[\xb3\xc0-\xff]", sample
    ):
        return "cp850" if re.search(rb"[\x81\x82\x84]", sample) else "mac_roman"
    return next((name for name, sign in _TELLTALES.items() if re.search(sign, sample)), "cp1252")


def split(text: str) -> tuple[list[list[str]], list[int], str]:
    """The rows, the line that each ends on, and the separator."""
    text = re.sub(r"(?m)^#[ #].*$", "", text.replace("\r\n", "\n").replace("\r", "\n"))
    if "-+-" in text[:5000] or "|-" in text[:5000] or "|:-" in text[:5000]:
        text = _RULE.sub("", text)
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        lines = (line for line in io.StringIO(text[:5_000_000]) if line.strip())
        separator = _find_separator(list(islice(lines, _SAMPLE)))
    rows, numbers = [], []
    try:
        for number, row in _rows(text, separator):
            if len(row) > MAX_NODES + 10 and (cells := sum(map(bool, row))) > MAX_NODES + 10:
                require_network_fits(cells)
            rows.append(row)
            numbers.append(number)
    except csv.Error as error:
        raise InputError(f"after line {len(rows)}: {error}. Is a quote left open?") from None
    return rows, numbers, separator


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == _ALIGNED:
        for number, line in enumerate(text.split("\n"), 1):
            yield number, re.split(r"\s{2,}", line.strip())
        return
    text = text.replace("\t", " ") if separator == _SPACES else text
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for row in reader:
        yield reader.line_num, row


class _Merit(NamedTuple):
    """What speaks for a separator, the weightiest first."""

    is_no_accident: bool = False
    fits_a_header: bool = False
    share_of_numbers: float = 0.0
    is_mark: bool = False


def _find_separator(lines: list[str]) -> str:
    """The one that cuts out the largest share of numbers; in a tie, the one least used in them.

    Spaces yield to a mark that fits a header, since names such as "Van 1 North" hold numbers too.
    A table of names alone takes the first that splits most of its lines.
    """
    sample = "".join(line[:2000].rstrip("\n") + "\n" for line in lines)
    # The spaces within a time in words separate nothing.
    sample = _WORDED_SPAN.sub("1", sample)
    return max(("\t", ";", "|", ",", _ALIGNED, _SPACES), key=lambda each: _merit(sample, each))


def _merit(sample: str, separator: str) -> _Merit:
    """How well the separator splits these lines."""
    try:
        rows = [[cell.strip() for cell in row] for _, row in _rows(sample, separator)]
    except csv.Error:
        return _Merit()
    if 2 * sum(len(row) > 1 for row in rows) < len(rows):
        return _Merit()
    with_numbers = []
    header_widths = set()
    for row in rows:
        if any(map(is_number, row)):
            with_numbers.append(row)
        elif len(row) > 2:  # Two may be a title with a comma.
            header_widths.add(len(row))
    widths = set(map(len, with_numbers))
    cells = [cell for row in with_numbers for cell in row if cell]
    share = sum(map(is_number, cells)) / max(len(cells), 1)
    is_mark = separator in "\t;|,"
    return _Merit(
        # A tab, semicolon or bar on most lines is no accident, whatever else there is.
        is_no_accident=share >= 0.2 and separator in "\t;|",
        fits_a_header=is_mark and len(widths) == 1 and widths <= header_widths,
        share_of_numbers=share,
        is_mark=is_mark,
    )
