"""Where in a grid a matrix lies."""

from typing import NamedTuple

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.labels import listing
from hubroute.io.notes import flag
from hubroute.io.table.grid import as_label
from hubroute.io.table.numbers import Cell, is_blank, is_number

# Codes, names and the like may fill this many columns beside it.
LABEL_COLUMNS = 4
FOR_SITES_AND_TOWNS = (
    "Times between sites and towns alone serve --routes direct with no --flows; or give "
    f"{flag('sites_in', 'rows')} or columns."
)


class Square(NamedTuple):
    """Grid positions in node order. -1 stands for a row or column that is wholly blank."""

    rows: np.ndarray
    columns: np.ndarray
    labels: list[str] | None
    description: str


def mismatch(only_rows: list[str], only_columns: list[str], remark: str = "") -> InputError:
    return InputError(
        f"rows and columns must have the same labels. "
        f"Only in rows: {listing(only_rows) or 'none'}. "
        f"Only in columns: {listing(only_columns) or 'none'}. Correct, add or remove them.{remark}"
    )


def is_nothing(cell: Cell) -> bool:
    return is_blank(cell) or (
        is_number(cell) and not any(digit in as_label(cell) for digit in "123456789")
    )
