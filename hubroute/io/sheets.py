"""Tables as the sheets of a workbook. Text stays text."""

import io
from collections.abc import Mapping
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError

_EXCEL_ROWS = 1_048_575
_WIDTHS = 11, 60


class Shown(NamedTuple):
    """A number with a format of its own. Excel counts times in days."""

    value: float
    style: str


class Heading(str):
    """Text in bold."""

    __slots__ = ()


def write_sheets(
    sheets: Mapping[str, pd.DataFrame],
    path: Path,
    *,
    opens_at: str = "",
    keyed: str = "",
    notes: Mapping[str, list[str]] | None = None,
) -> None:
    """The sheet `keyed` keeps its first column in view, as all keep their headers.

    `notes` has, by sheet, a note for each of its headings.
    """
    import xlsxwriter

    if (rows := max(map(len, sheets.values()))) > _EXCEL_ROWS:
        raise InputError(f"A sheet cannot hold {rows:,} rows. Write a .csv file instead.")
    as_text = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    # Written in one piece at the end, since xlsxwriter hides a full disk behind errors of its own.
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, as_text) as book:
        styles: dict[str, Any] = {}

        def style(code: str) -> Any:
            return styles.get(code) or styles.setdefault(
                code, book.add_format({"num_format": code})
            )

        bold = book.add_format({"bold": True})
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, int(name == keyed))
            if name == opens_at:
                sheet.activate()
            for j, note in enumerate((notes or {}).get(name, ())):
                sheet.write_comment(0, j, note, {"width": 280, "height": 50 + len(note) // 2})
            # A line of text with nothing beside it runs on, and needs no wide column.
            is_hemmed_in = frame.iloc[:5000].notna().sum(axis=1) > (frame.shape[1] > 1)
            for j, (title, column) in enumerate(frame.items()):
                sheet.write_string(0, j, str(title), bold)
                cells = column.tolist()
                texts = [x for x in compress(cells[:5000], is_hemmed_in) if isinstance(x, str)]
                width = max(map(len, [str(title), *texts]))
                usual = style("0.00") if column.dtype.kind == "f" else None
                sheet.set_column(j, j, int(np.clip(width + 2, *_WIDTHS)), usual)
                for i, cell in enumerate(cells, 1):
                    if isinstance(cell, Shown):
                        sheet.write_number(i, j, cell.value, style(cell.style))
                    elif isinstance(cell, str) or cell in (np.inf, -np.inf):
                        sheet.write_string(
                            i, j, str(cell), bold if isinstance(cell, Heading) else None
                        )
                    elif not pd.isna(cell):
                        sheet.write(i, j, cell)
    path.write_bytes(content.getbuffer())
