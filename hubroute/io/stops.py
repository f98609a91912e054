"""The table of stops, as .csv and .xlsx: out, and back in after a planner has edited it."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.solution.solution import Solution
from hubroute.core.util.labels import fold, plain
from hubroute.io.files import read_bytes
from hubroute.io.hints import Hints
from hubroute.io.table.grid import read_grid
from hubroute.io.table.header import body_rows, find_header

_FORMULA = re.compile(r"'*\s*[=+\-@]|[\t\r]")


def stops_frame(solution: Solution) -> pd.DataFrame:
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


def write_csv(solution: Solution, path: Path) -> None:
    write_frame_csv(stops_frame(solution), path)


def read_stops(path: Path, sheet: str | None = None) -> dict[str, Any]:
    """The routes in a table of stops, as a saved .json file would hold them."""
    grid = read_grid(read_bytes(path), Hints(sheet=sheet), [])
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
