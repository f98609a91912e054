"""The sheets in which a workbook keeps what it has for each scenario: volumes and weights."""

from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.by_scenario import ByScenario
from hubroute.core.util.labels import plain
from hubroute.io.table.grid import as_label
from hubroute.io.table.numbers import Cell

BASES = "Base volumes"
FACTORS = "Volume factors"
WEIGHTS = "Weights"
Sheets = dict[str, list[list[Cell]]]


def volume_sheets(volumes: ByScenario) -> dict[str, pd.DataFrame]:
    """Each base, numbered from 1; and each scenario as a factor times one of those."""
    names = [plain(node) for node in volumes.nodes]
    bases = pd.DataFrame(volumes.bases.reshape(-1, len(names)), columns=names)
    rows_a_base = len(bases) // len(volumes.bases)
    origins: list[Any] = [""]
    if volumes.bases.ndim == 3:
        origins = names
    labels = pd.Series(origins * len(volumes.bases), dtype=object)
    bases.insert(0, "from \\ to", labels, allow_duplicates=True)
    bases.insert(0, "base", 1 + np.arange(len(bases)) // rows_a_base, allow_duplicates=True)
    factors = pd.DataFrame({"base": 1 + volumes.base_of, "factor": volumes.factors})
    if volumes.labels is not None:
        factors.insert(0, "scenario", pd.Series(map(plain, volumes.labels), dtype=object))
    return {BASES: bases, FACTORS: factors}


def read_volumes(sheets: Sheets, nodes: list[str], is_crossed: bool) -> dict[str, Any]:
    """The volumes as a saved .json file would hold them. Rows and columns are found by label."""
    heading, *rows = sheets[BASES]
    keys = pd.MultiIndex.from_tuples([(row[0], as_label(row[1])) for row in rows])
    frame = pd.DataFrame([row[2:] for row in rows], keys, list(map(as_label, heading[2:])))
    numbers = sorted(set(keys.get_level_values(0)))
    origins = [""]
    if any(keys.get_level_values(1)):
        origins = nodes
    frame = frame.reindex(index=pd.MultiIndex.from_product([numbers, origins]), columns=nodes)
    bases = frame.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if np.isnan(bases).any():
        raise InputError(f"its sheet {BASES} lacks a number. Give one for every place.")
    if origins != [""]:
        bases = bases.reshape(-1, len(nodes), len(nodes))
    columns = columns_of(sheets, FACTORS)
    labels = None
    if "scenario" in columns:
        labels = [_whole_if_it_is(cell) for cell in columns["scenario"]]
    return {
        "bases": bases,
        "base_of": [numbers.index(number) for number in columns["base"]],
        "factors": columns["factor"],
        "scenarios": labels,
        "is_crossed": is_crossed,
    }


def columns_of(sheets: Sheets, name: str) -> dict[Cell, list[Cell]]:
    """The cells of one sheet, by heading."""
    heading, *rows = sheets[name]
    return {title: [row[j] for row in rows] for j, title in enumerate(heading)}


def _whole_if_it_is(cell: Cell) -> Any:
    """A workbook holds every number as a float."""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return cell
