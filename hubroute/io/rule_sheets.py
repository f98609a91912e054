"""The sheets in which a workbook keeps its rules, and how its network was made from a file."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.problem.encoding import encode_options, format_of
from hubroute.core.problem.network import Network, origin_of
from hubroute.core.solution.solution import Solution
from hubroute.core.util.labels import plain
from hubroute.io.files import read_bytes
from hubroute.io.table.grid import as_label, is_workbook
from hubroute.io.table.workbook import read_sheets
from hubroute.io.typed import check_format

_BY_NODE = "by node"
_SETS = ("fixed_hubs", "candidates", "open_hubs")


def times_digest(network: Network) -> str:
    return hashlib.sha256(np.ascontiguousarray(network.values, "<f4").data).hexdigest()[:16]


def rule_sheets(solution: Solution) -> dict[str, pd.DataFrame]:
    """A rule a row, its value in JSON. What differs by node has a column on the second sheet."""
    problem, network = solution.problem, solution.problem.network
    names = [plain(node) for node in network.nodes]
    options = {**encode_options(problem), "open_hubs": [plain(hub) for hub in solution.hubs]}
    options.update({f"{part}_cost": value for part, value in options.pop("costs", {}).items()})
    columns: dict[str, Any] = {"node": pd.Series(names, dtype=object)}
    for name, value in options.items():
        if isinstance(value, list) and value:
            columns[name] = [int(x in value) for x in names] if name in _SETS else value
            options[name] = _BY_NODE
    facts = {"format": format_of(problem), **options, **origin_of(network)}
    facts.update(objective=solution.objective, times=times_digest(network))
    rows = [(name, json.dumps(value, ensure_ascii=False)) for name, value in facts.items()]
    return {"Rules": pd.DataFrame(rows, columns=["rule", "value"]), "Nodes": pd.DataFrame(columns)}


def read_rules(path: Path) -> dict[str, Any]:
    """As a saved .json file would hold them; nothing for other files, and older workbooks."""
    data = read_bytes(path)
    sheets = read_sheets(data, ["Rules", "Nodes"]) if is_workbook(data) else {}
    if len(sheets) < 2 or sheets["Rules"][:1] != [["rule", "value"]]:
        return {}
    facts = {str(name): _value(str(name), cell) for name, cell in sheets["Rules"][1:] if name}
    check_format(facts)
    heading, *rows = sheets["Nodes"]
    columns = dict(zip(heading, zip(*rows, strict=True), strict=True))
    nodes = [as_label(cell) for cell in columns["node"]]
    for name in [name for name, value in facts.items() if value == _BY_NODE]:
        cells = columns[name]
        facts[name] = [np.inf if cell == "" and name == "hub_capacity" else cell for cell in cells]
        if name in _SETS:
            facts[name] = [node for node, cell in zip(nodes, cells, strict=True) if cell]
    if "hub_cost" in facts:
        facts["costs"] = {part: facts.pop(f"{part}_cost") for part in ("hub", "vehicle", "minute")}
    about = {name: facts.pop(name, None) for name in ("objective", "times", "reading", "delays")}
    return {**about, "nodes": nodes, "idle_hubs": facts.pop("open_hubs", []), "problem": facts}


def _value(name: str, cell: Any) -> Any:
    try:
        return json.loads(cell) if isinstance(cell, str) else cell
    except ValueError:
        if cell.isalpha():  # As a planner would type a word.
            return {"true": True, "false": False}.get(cell.lower(), cell)
        raise InputError(
            f"on its sheet Rules, {name} is {cell!r}. Give a number, or null."
        ) from None
