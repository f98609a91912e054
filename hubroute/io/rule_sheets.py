"""The sheets in which a workbook keeps its rules, and how its network was made from a file."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.options import OPTIONS, PRICES, Kind
from hubroute.core.problem.by_scenario import ByScenario
from hubroute.core.problem.encoding import encode_options, format_of
from hubroute.core.problem.network import Network, origin_of
from hubroute.core.problem.problem import Problem, given_options
from hubroute.core.problem.vehicle import VEHICLE_FIELDS, stated_fields
from hubroute.core.solution.solution import Solution
from hubroute.core.util.answers import yes_or_no
from hubroute.core.util.durations import time_of_day
from hubroute.core.util.labels import plain
from hubroute.io import volume_sheets as by_scenario
from hubroute.io.files import read_bytes
from hubroute.io.fleet import SHEETS, vehicles_in
from hubroute.io.hints import Hints
from hubroute.io.sheets import Shown
from hubroute.io.table.grid import as_label, is_workbook, read_grid
from hubroute.io.table.numbers import Cell
from hubroute.io.table.workbook import read_sheets, sheet_names
from hubroute.io.typed import check_format

_BY_NODE, _ON_A_SHEET = "by node", "on its sheet"
_MOST_NODES_FOR_TIMES = 300
_MATRIX_SHEETS = {"flows": "Flows", "distances": "Distances", "alpha": "Alpha"}
_SETS = ["open_hubs"]
_SETS += [name for name, x in OPTIONS.items() if x.kind in (Kind.NODES, Kind.SWITCH_OR_NODES)]
_LIMITS = [name for name, option in OPTIONS.items() if option.kind is Kind.LIMIT_BY_NODE]
_PAIRS = [name for name, option in OPTIONS.items() if option.kind is Kind.BREAK]


def times_digest(network: Network) -> str:
    return hashlib.sha256(np.ascontiguousarray(network.values, "<f4").data).hexdigest()[:16]


def rule_sheets(
    solution: Solution, problem: Problem, start: float | None
) -> dict[str, pd.DataFrame]:
    """A rule a row, its value in JSON. What differs by node has a column on the second sheet, and
    what differs by pair has a sheet of its own."""
    network = solution.problem.given_network
    names = [plain(node) for node in network.nodes]
    options = {
        name: x for name, x in encode_options(problem).items() if name in given_options(problem)
    }
    options["open_hubs"] = [plain(hub) for hub in solution.hubs]
    options.update({PRICES[part].name: value for part, value in options.pop("costs", {}).items()})
    columns: dict[str, Any] = {"node": pd.Series(names, dtype=object)}
    matrices = {}
    for name, sheet in _MATRIX_SHEETS.items():
        if isinstance(getattr(problem, name), np.ndarray):
            matrices[sheet] = getattr(problem, name)
            options[name] = _ON_A_SHEET
    others = {}
    for name in options:
        volumes = getattr(problem, name, None)
        if isinstance(volumes, ByScenario):
            others = by_scenario.volume_sheets(volumes)
            options[name] = {"by scenario": _ON_A_SHEET, "is_crossed": volumes.is_crossed}
    if "weights" in options:
        others[by_scenario.WEIGHTS] = pd.DataFrame({"weight": options["weights"]})
        options["weights"] = _ON_A_SHEET
    options.update({name: _ON_A_SHEET for name in SHEETS if name in options})
    for name, value in options.items():
        if isinstance(value, list) and value and name not in _PAIRS:
            columns[name] = [int(x in value) for x in names] if name in _SETS else value
            options[name] = _BY_NODE
    if (places := network.coordinates) is not None:
        columns.update({axis: [Shown(x, "General") for x in places[axis]] for axis in places})
    facts = {"format": format_of(solution.problem), **options, **origin_of(network)}
    if "budget" in facts and np.ndim(facts["budget"]["factor"]):
        matrices["Delay factors"] = np.array(facts["budget"]["factor"])
        facts["budget"] = {**facts["budget"], "factor": _ON_A_SHEET}
    facts.update(objective=solution.objective, times=times_digest(network))
    facts.update({} if start is None else {"start": time_of_day(start)})
    can_be_redone = len(network.scenarios) == 1 or facts.keys() & {"delays", "budget"}
    if can_be_redone and len(names) <= _MOST_NODES_FOR_TIMES:
        matrices["Times"] = network.nominal.values[0]
        facts["network"] = {"name": network.name, "unit": network.unit}
    rows = [(name, json.dumps(value, ensure_ascii=False)) for name, value in facts.items()]
    sheets = {
        "Rules": pd.DataFrame(rows, columns=["rule", "value"]),
        "Nodes": pd.DataFrame(columns),
    }
    for name, sheet in SHEETS.items():
        if name in options:
            stated = map(stated_fields, getattr(problem, name))
            sheets[sheet] = pd.DataFrame(stated, columns=VEHICLE_FIELDS).astype(object)
    for name, matrix in matrices.items():
        sheets[name] = pd.DataFrame(matrix, columns=names)
        sheets[name].insert(0, "from \\ to", columns["node"], allow_duplicates=True)
    return sheets | others


def is_plan_workbook(data: bytes) -> bool:
    """Whether it is a workbook that hubroute wrote of a plan."""
    return is_workbook(data) and {"Stops", "Rules", "Nodes"} <= set(sheet_names(data))


def read_rules(path: Path) -> dict[str, Any]:
    """As a saved .json file would hold them; nothing for other files, and older workbooks."""
    data = read_bytes(path)
    sheets = read_sheets(data, ["Rules", "Nodes"]) if is_workbook(data) else {}
    if len(sheets) < 2 or sheets["Rules"][:1] != [["rule", "value"]]:
        return {}
    sheets |= read_sheets(data, [*_MATRIX_SHEETS.values(), "Times", "Delay factors"])
    sheets |= read_sheets(data, [by_scenario.BASES, by_scenario.FACTORS, by_scenario.WEIGHTS])
    facts = {str(name): _value(str(name), cell) for name, cell in sheets["Rules"][1:] if name}
    check_format(facts)
    heading, *rows = sheets["Nodes"]
    columns = dict(zip(heading, zip(*rows, strict=True), strict=True))
    nodes = [as_label(cell) for cell in columns["node"]]
    for name in [name for name, value in facts.items() if value == _BY_NODE]:
        cells = columns[name]
        facts[name] = [np.inf if cell == "" and name in _LIMITS else cell for cell in cells]
        if name in _SETS:
            facts[name] = [node for node, cell in zip(nodes, cells, strict=True) if cell]
    if costs := [part for part, price in PRICES.items() if price.name in facts]:
        facts["costs"] = {part: facts.pop(PRICES[part].name) for part in costs}
    for name, sheet in _MATRIX_SHEETS.items():
        if facts.get(name) == _ON_A_SHEET:
            facts[name] = _matrix(sheets, sheet, nodes)
    for name in ("demand", "flows"):
        if isinstance(facts.get(name), dict):
            facts[name] = by_scenario.read_volumes(sheets, nodes, facts[name]["is_crossed"])
    if facts.get("weights") == _ON_A_SHEET:
        facts["weights"] = by_scenario.columns_of(sheets, by_scenario.WEIGHTS)["weight"]
    for name, sheet in SHEETS.items():
        if facts.get(name) == _ON_A_SHEET:
            vehicles = vehicles_in(read_grid(data, Hints(sheet=sheet), []), has_only_vehicles=True)
            facts[name] = list(map(stated_fields, vehicles))
    if (facts.get("budget") or {}).get("factor") == _ON_A_SHEET:
        facts["budget"]["factor"] = _matrix(sheets, "Delay factors", nodes)
    kept = ("objective", "times", "reading", "delays", "budget", "start")
    about = {name: facts.pop(name, None) for name in kept}
    axes = next((x for x in (["lat", "lon"], ["x", "y"]) if set(x) <= set(columns)), None)
    about["coordinates"] = axes and pd.DataFrame({axis: columns[axis] for axis in axes})
    facts.pop("format", None)
    described = facts.pop("network", None)
    if described is not None and "Times" in sheets:
        labels = [int(x) if isinstance(x, float) and x.is_integer() else x for x in columns["node"]]
        times = pd.DataFrame(_matrix(sheets, "Times", nodes), labels, labels)
        about["own_network"] = Network(times, **described)
    return {**about, "nodes": nodes, "idle_hubs": facts.pop("open_hubs", []), "problem": facts}


def _matrix(sheets: dict[str, list[list[Cell]]], name: str, nodes: list[str]) -> np.ndarray:
    """By label, since a planner may have sorted it."""
    heading, *rows = sheets[name]
    frame = pd.DataFrame(
        [row[1:] for row in rows],
        [as_label(row[0]) for row in rows],
        list(map(as_label, heading[1:])),
    )
    frame = frame.reindex(index=nodes, columns=nodes)
    values = frame.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    for i, j in np.argwhere(np.isnan(values))[:1]:
        raise InputError(
            f"its sheet {name} has no number from {nodes[i]!r} to {nodes[j]!r}. Add it."
        )
    return values


def _value(name: str, cell: Any) -> Any:
    try:
        return json.loads(cell) if isinstance(cell, str) else cell
    except ValueError:
        if cell.isalpha():  # As a planner would type a word.
            is_switch = name in OPTIONS and OPTIONS[name].kind in (
                Kind.SWITCH,
                Kind.SWITCH_OR_NODES,
            )
            if is_switch and yes_or_no(cell) is not None:
                return yes_or_no(cell)
            return cell
        raise InputError(
            f"on its sheet Rules, {name} is {cell!r}. Give a number, or null."
        ) from None
