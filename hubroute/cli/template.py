"""The command that writes a small standard workbook, to be filled in."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hubroute.core.errors import InputError


def template(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A new .xlsx file.")],
) -> None:
    """Write a workbook to fill in. Example: hubroute template carrier.xlsx

    It holds a small, made-up carrier, so hubroute solve carrier.xlsx works at once.
    """
    from hubroute.io.files import check_writable
    from hubroute.report.template import write_template

    path = check_writable(path, [".xlsx"])
    if path.exists():
        raise InputError(f"{path} exists, and may hold your work. Choose another name.")
    write_template(path)
    print(f"Wrote {path}. Fill it in, and then run: hubroute solve {path}", file=sys.stderr)
