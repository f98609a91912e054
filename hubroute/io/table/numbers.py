"""Cells to numbers: decimal commas, digit groups, units and h:mm."""

import math
import re
from itertools import repeat
from typing import NamedTuple, TypeAlias

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.messages import in_python
from hubroute.core.util.spans import minutes_in
from hubroute.io.units import UNITS

Cell: TypeAlias = str | float

_UNIT = "|".join(word for word in UNITS if word != "m") + "|(?-i:m)"
_DIGITS = (
    r"\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?"  # 1 234,5
    r"|[\d.,]*\d[.,]?(?:e[-+]?\d+)?"  # 1,234.5 or 1e3
    r"|\d+:\d\d(?::\d\d(?:[.,]\d+)?)?"  # 1:30
)
_NUMBER = re.compile(rf"[-+−]?(?:(?:{_DIGITS})(?: ?(?:{_UNIT}|°))?|inf|infinity|∞)", re.IGNORECASE)
_ROWS_FOR_A_MARK = 200
_DATE = re.compile(r"\d\d?\.\d\d?\.\d{2,4}")
_BLANKS = frozenset(["", "-", "--", "–", "—", ".", "x", "na", "n/a", "#n/a", "nan", "null", "none"])


class Numbers(NamedTuple):
    values: np.ndarray  # NaN for a cell that is blank, or is no number.
    unit: str


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    if len(cell) < 400 and _NUMBER.fullmatch(cell):
        return not _DATE.fullmatch(cell)
    return minutes_in(cell) is not None


def is_blank(cell: Cell) -> bool:
    """Empty, or one of the signs that people use for that."""
    return isinstance(cell, str) and cell.lower() in _BLANKS


def parse(
    cells: np.ndarray,
    separator: str,
    decimal: str | None,
    notes: list[str],
    in_seconds: bool = False,
    table: np.ndarray | None = None,
) -> Numbers:
    """Read all cells by one convention. Those that a workbook holds as numbers are left alone.

    With `in_seconds`, 23:30 is minutes and seconds. The other cells of their `table` may show
    which is the decimal mark.
    """
    flat = cells.ravel()
    is_text = np.fromiter(map(isinstance, flat.tolist(), repeat(str)), bool, len(flat))
    values = np.empty(len(flat))
    values[~is_text] = flat[~is_text]
    if not is_text.any():
        return Numbers(values.reshape(cells.shape), "")
    text, unit = "\n".join(flat[is_text].tolist()), ""
    if text.encode(errors="replace").translate(None, b"0123456789\n.,"):
        text = _spans_as_clocks(text)
        text, unit = _strip(text)
    if (decimal or _find_decimal(text, separator, notes, values[~is_text], table)) == ",":
        text = text.replace(".", "\0").replace(",", ".").replace("\0", ",")
    if "," in text:
        grouped = r"(?m)^[-+]?[1-9]\d{0,2}(?:,\d\d\d?)*,\d{3}(?:\.\d*)?$"
        text = re.sub(grouped, lambda match: match[0].replace(",", ""), text)
    words = text.split("\n")
    try:  # Most tables hold plain numbers alone, which this reads several times as fast.
        values[is_text] = np.fromiter(map(_number if "_" in text else float, words), float)
    except ValueError:
        values[is_text] = [_number(word) for word in words]
    if ":" in text and re.search(r"\d:\d\d", text):
        is_clock = np.zeros(len(flat), bool)
        is_clock[is_text] = [":" in word for word in words]
        if len(bare := flat[~is_clock & np.isfinite(values) & (values != 0)]):
            raise InputError(
                f"some times are h:mm or words, but {bare[0]!r} is not. Write them all one way."
            )
        if in_seconds and all(word.count(":") < 2 for word in words):
            notes.append("Times such as 23:30 are read as minutes and seconds.")
            return Numbers(values.reshape(cells.shape), "s")
        notes.append("Times in words, or in h:mm for hours and minutes, are turned into minutes.")
        unit = "min"
    return Numbers(values.reshape(cells.shape), unit)


def _spans_as_clocks(text: str) -> str:
    """Numbers that all have one plain unit stay as they are, since "1,500 m" is no duration."""
    lettered = set(re.findall(r"(?im)^(?:\d.*[dhms].*|P[\dT].*)$", text))
    spans = {word: minutes for word in lettered if (minutes := minutes_in(word)) is not None}
    plain = (re.fullmatch(r"[\d.,]+ ?([a-z]+)", word.lower()) for word in spans)
    units = {UNITS.get(match[1]) if match else None for match in plain}
    if None not in units and (len(units) < 2 and ":" not in text):
        return text
    clocks = {
        word: f"{x // 60:.0f}:{x % 60 // 1:02.0f}:{min(x % 1 * 60, 59.999999):09.6f}"
        for word, x in spans.items()
    }
    return "\n".join(clocks.get(word, word) for word in text.split("\n"))


def _strip(text: str) -> tuple[str, str]:
    text = text.lower().replace("−", "-").replace("∞", "inf").replace("°", "")
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text)
    suffix = re.compile(rf"(?m)(?<=\d) ?({_UNIT})$")
    units = sorted({UNITS[unit] for unit in suffix.findall(text)})
    if len(units) > 1:
        raise InputError(f"the values mix the units {' and '.join(units)}. Convert them to one.")
    return suffix.sub("", text), "".join(units)


def _number(word: str) -> float:
    try:
        return math.nan if "_" in word else float(word)
    except ValueError:
        minutes = minutes_in(word.removeprefix("-"))
    if minutes is None or ":" not in word:
        return math.nan
    if word.startswith("-"):
        return -minutes
    return minutes


def _find_decimal(
    text: str, separator: str, notes: list[str], stored: np.ndarray, table: np.ndarray | None
) -> str:
    """The decimal mark. A value such as 1,234 says nothing by itself, so others must tell.

    `stored` are the values beside these that a workbook holds as numbers.
    """
    if "," not in text and (separator == "," or "." not in text):
        return "."
    certain = {mark: _sure_decimal(mark, text) for mark in ".,"}
    if certain["."] and certain[","]:
        raise InputError(
            f"{certain['.']!r} has a decimal point and {certain[',']!r} a decimal comma. "
            "Write all numbers one way."
        )
    if certain["."] or certain[","]:
        return "." if certain["."] else ","
    doubtful = re.findall(r"(?m)^[-+]?\d{1,3}[.,]\d{3}(?:[.,]\d{3})*$", text)
    if not doubtful:
        return "."
    mark = doubtful[0][-4]
    other = "," if mark == "." else "."
    whole = [int(word) for word in re.findall(r"(?m)^[1-9]\d*$", text)]
    if any(word.count(mark) > 1 for word in doubtful):
        return other
    if max(whole, default=0) >= 1000:
        return mark
    small = np.median(
        [abs(float(word.replace(",", "."))) for word in doubtful if word.count(word[-4]) == 1]
    )
    sizes = [*whole, *stored]
    if sizes and np.median(sizes) >= 20 * small:
        notes.append(
            f"By its size, {doubtful[0]!r} is read as thousands. If not, give the decimal mark."
        )
        return other
    usual = "," if separator == ";" else "."
    is_other_decimal = table is not None and _has_decimal(other, table)
    if is_other_decimal and other == usual:
        notes.append(f"Like the table's other numbers, {doubtful[0]!r} is read as thousands.")
        return other
    if mark == usual and not is_other_decimal:
        notes.append(
            f"{doubtful[0]!r} is read as a decimal. If it is thousands, give the decimal mark."
        )
        return mark
    raise InputError(
        f"{doubtful[0]!r} could be a decimal or thousands. Say which is the decimal mark, with "
        f"--decimal . or --decimal ,{in_python('decimal=')}."
    )


def _has_decimal(mark: str, table: np.ndarray) -> bool:
    """Whether `mark` is surely the decimal mark in some cell near the top."""
    texts = [cell for cell in table[:_ROWS_FOR_A_MARK].ravel() if isinstance(cell, str)]
    return _sure_decimal(mark, "\n".join(texts)) is not None


def _sure_decimal(mark: str, text: str) -> str | None:
    """A value in which `mark` cannot be grouping digits."""
    if mark not in text:
        return None
    this, other = re.escape(mark), re.escape("," if mark == "." else ".")
    not_three = rf"\d*{this}(?:\d{{1,2}}|\d{{4,}}|\d+e[-+]?\d+)"
    bad_lead = rf"(?:0|\d{{4,}}|\d+(?:{other}\d+)+)?{this}\d+"
    match = re.search(rf"(?m)^[-+]?(?:{not_three}|{bad_lead})$", text)
    return match[0] if match else None
