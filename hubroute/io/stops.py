"""The table of stops, as .csv and .xlsx: out, and back in after a planner has edited it."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.labels import fold, plain
from hubroute.core.solution import Solution, design_of
from hubroute.io.files import read_bytes
from hubroute.io.table.grid import Hints, read_grid
from hubroute.io.table.header import body_rows, find_header

_FORMULA = re.compile(r"'*\s*[=+\-@]|[\t\r]")
_EXCEL_ROWS = 1_048_575


def _plain_frame(solution: Solution) -> pd.DataFrame:
    frame = solution.to_frame()
    return frame.assign(
        **{name: frame[name].astype(object).map(plain) for name in ("scenario", "hub", "node")}
    )


def as_csv_text(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def write_frame_csv(frame: pd.DataFrame, path: Path) -> None:
    text = (
        frame.map(as_csv_text)
        .rename(columns=as_csv_text)
        .to_csv(index=False, lineterminator="\r\n")
    )
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def write_sheets(sheets: dict[str, pd.DataFrame], path: Path) -> None:
    import xlsxwriter

    if (rows := max(map(len, sheets.values()))) > _EXCEL_ROWS:
        raise InputError(f"A sheet cannot hold {rows:,} rows. Write a .csv file instead.")
    as_text = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(path, as_text) as book:
        bold, two_places = book.add_format({"bold": True}), book.add_format({"num_format": "0.00"})
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for j, (title, column) in enumerate(frame.items()):
                sheet.write_string(0, j, str(title), bold)
                width = max(
                    [len(str(title)), *(len(x) for x in column[:1000] if isinstance(x, str))]
                )
                sheet.set_column(
                    j,
                    j,
                    min(max(width + 2, 11), 60),
                    two_places if column.dtype.kind == "f" else None,
                )
                for i, cell in enumerate(column.tolist(), 1):
                    if isinstance(cell, str) or cell in (np.inf, -np.inf):
                        sheet.write_string(i, j, str(cell))
                    elif not pd.isna(cell):
                        sheet.write(i, j, cell)


def write_csv(solution: Solution, path: Path) -> None:
    write_frame_csv(_plain_frame(solution), path)


def write_xlsx(solution: Solution, path: Path) -> None:
    network, design = solution.problem.network, design_of(solution)
    facts = {name: getattr(solution, name) for name in ("status", "objective", "bound", "gap")}
    summary = [
        *facts.items(),
        ("unit", network.unit),
        *(("hub", plain(hub)) for hub in solution.hubs),
    ]
    scenarios = {
        "scenario": [plain(label) for label in network.scenarios],
        "worst_time": design.worst_times,
        "drive_time": design.routes.drive.sum(axis=1),
    }
    if solution.problem.costs:
        scenarios["cost"] = solution.cost.to_numpy()
    sheets = {
        "Stops": _plain_frame(solution),
        "Scenarios": pd.DataFrame(scenarios),
        "Summary": pd.DataFrame(summary, columns=["item", "value"]),
    }
    write_sheets(sheets, path)


def read_stops(path: Path) -> dict[str, Any]:
    """The routes in a table of stops, as a saved .json file would hold them."""
    grid = read_grid(read_bytes(path), Hints(), [])
    if (header := find_header(grid, ["vehicle"], ["node"])) is None:
        raise InputError(
            "it is not a plan. Give a saved solution, or a table with hub, vehicle, order and node."
        )
    columns = {fold(name): j for j, name in enumerate(grid.labels(header, slice(None)))}
    rows = body_rows(grid, header, [columns["vehicle"], columns["node"]])
    frame = pd.DataFrame({"scenario": "nominal", "order": np.arange(len(rows))})
    for name in {"scenario", "hub", "vehicle", "node"} & set(columns):
        labels = grid.labels(rows, columns[name])
        frame[name] = [x[1:] if x[:1] == "'" and _FORMULA.match(x[1:]) else x for x in labels]
    if "order" in columns:
        frame["order"] = grid.numbers(grid.cells[rows, columns["order"]]).values
        for row in rows[frame["order"].isna()][:1]:
            raise InputError(f"{grid.place(row, columns['order'])}: the order must be a number.")
    days: dict[Any, list[list[str]]] = {}
    keys = [name for name in ("scenario", "hub", "vehicle") if name in frame]
    for _, stops in frame.groupby(keys, sort=False):
        route, hub = (
            stops.sort_values("order", kind="stable")["node"].tolist(),
            stops.iloc[0].get("hub"),
        )
        days.setdefault(stops["scenario"].iloc[0], []).append(
            route if hub in (None, route[-1]) else [*route, hub]
        )
    return {"scenarios": [{"scenario": label, "routes": routes} for label, routes in days.items()]}
