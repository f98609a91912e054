"""Solutions in files that hold everything: .json and .nc."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from hubroute.core.audit.audited import design_of, timing_of
from hubroute.core.audit.result import ModelResult
from hubroute.core.design.design import UNROUTED, Design
from hubroute.core.errors import InputError
from hubroute.core.problem.encoding import decode_options
from hubroute.core.problem.network import Network, origin_of, undelayed
from hubroute.core.problem.problem import Problem
from hubroute.core.solution.audit import design_from_labels
from hubroute.core.solution.solution import Solution
from hubroute.core.util import checks
from hubroute.core.util.durations import time_of_day
from hubroute.core.util.labels import fold, respell
from hubroute.io import netcdf, typed
from hubroute.io.files import AnyPath, as_path, blaming, read_bytes
from hubroute.io.table.records import as_document

# All that a saved file, the output of --json, or a record of routes may hold.
_PLAN_KEYS = (
    "format", "status", "objective", "bound", "gap", "hubs", "scenarios", "routes", "problem",
    "against", "model_objective", "method", "seconds", "start", "seal", "network", "timetable",
    "baseline", "breaks",
)  # fmt: skip
_SCENARIO_KEYS = (
    "scenario", "routes", "worst_time", "drive_time", "cost", "on_time", "hub_flow", "trucks",
    "types", "via", "lanes",
)  # fmt: skip


def write_json(solution: Solution, path: Path, start: float | None = None) -> None:
    network, document = solution.problem.given_network, _document(solution, start)
    before_delays = undelayed(network)
    document["network"] = {
        **typed.describe(network),
        "times": _without_inf(network.values),
        "undelayed": None if before_delays is None else _without_inf(before_delays),
    }
    # A scenario a line keeps the routes easy to find and to edit.
    lines = {key: json.dumps(value, ensure_ascii=False) for key, value in document.items()}
    days = (json.dumps(day, ensure_ascii=False) for day in document["scenarios"])
    lines["scenarios"] = "[\n  " + ",\n  ".join(days) + "\n ]"
    body = ",\n".join(f' "{key}": {value}' for key, value in lines.items())
    path.write_text(f"{{\n{body}\n}}\n", encoding="utf-8")


def write_netcdf(solution: Solution, path: Path, start: float | None = None) -> None:
    document = _document(solution, start)
    del document["scenarios"]
    problem = solution.problem
    design = design_of(solution)
    arrays: dict[str, Any] = {}
    days = "scenario"
    if not problem.scenarios.labels.equals(problem.given_network.scenarios):
        days = "volume_scenario"  # The dimension `scenario` is that of the times.
        arrays[days] = days, netcdf.storable(problem.scenarios.labels)
    arrays["successor"] = (days, "node"), design.successor
    arrays["worst_time"] = days, timing_of(solution).worst_times
    if problem.van_types:
        arrays["van_type"] = (days, "node"), design.van_type
    if problem.transfers:
        arrays["via"] = (days, "origin_hub", "destination_hub"), design.full_via
    netcdf.write(path, problem.given_network, arrays, document)


def _without_inf(times: np.ndarray) -> list[Any]:
    is_link = np.isfinite(times)
    return (
        times if is_link.all() else np.where(is_link, times.astype(object), np.array(None))
    ).tolist()


def _document(solution: Solution, start: float | None) -> dict[str, Any]:
    document = solution.to_dict()
    seal = _seal(document, solution.problem.given_network, design_of(solution))
    return {**document, **({} if start is None else {"start": time_of_day(start)}), "seal": seal}


def _seal(document: dict[str, Any], network: Network, design: Design) -> str:
    """Shows whether a file was edited, after which its claim of a proof no longer stands."""
    claims = [document.get(key) for key in ("problem", "status", "bound", "gap", "model_objective")]
    claims += [document["against"]] if "against" in document else []
    digest = hashlib.sha256(json.dumps(claims, sort_keys=True).encode())
    for array, kind in (
        (network.values, "<f8"),
        (network.probabilities, "<f8"),
        (design.successor, "<i8"),
    ):
        digest.update(np.ascontiguousarray(array, kind).data)
    if design.van_type.any():
        digest.update(np.ascontiguousarray(design.van_type, "<i8").data)
    if design.via is not None:
        digest.update(np.ascontiguousarray(design.via, "<i8").data)
    return digest.hexdigest()


def load_solution(path: AnyPath) -> Solution:
    """Restore a solution saved as .json or .nc, and audit it again.

    If the file was edited, the routes are timed as they now are, and the status is `"feasible"`.
    """
    path = as_path(path)
    with blaming(path):
        document, network, design = open_saved(path)
        if network is None:
            raise InputError(
                "it holds no network. Only .json and .nc files from solution.save or --output "
                "can be loaded; check other plans with the command hubroute audit."
            )
        problem = Problem(network, **options_in(document, network))
        if design is None:
            design = design_in(document, problem)
        is_intact = document.get("seal") == _seal(document, network, design)
        if not is_intact or document.get("against") != origin_of(network).get("budget"):
            return Solution(problem, design, method="audit")
        is_foreign = document["model_objective"] is not None
        return Solution(
            problem,
            design,
            method=document["method"],
            bound=document["bound"],
            tolerance=document["gap"] if document["status"] == "optimal" else -1.0,
            seconds=document["seconds"],
            model_result=ModelResult(document["model_objective"], document["gap"])
            if is_foreign
            else None,
        )


def open_saved(path: Path) -> tuple[dict[str, Any], Network | None, Design | None]:
    """A file's JSON (empty if it has none), its network, and its design if that is an array."""
    if not netcdf.is_netcdf(path):
        document = as_document(read_bytes(path)) or {}
        typed.check_format(document)
        _check_keys(document)
        return document, network_in(document) if "network" in document else None, None
    dataset, about = netcdf.open_dataset(path)
    if about is None or "successor" not in dataset:
        raise InputError("it holds no solution. To read a network from it, use read_network.")
    _check_keys(about)
    successor = dataset["successor"].to_numpy()
    if not np.isin(successor, np.arange(UNROUTED, dataset.sizes["node"])).all():
        raise InputError(
            "its variable successor must hold positions of nodes, counted from 0; or -1 for a "
            "closed site."
        )
    van_type = np.zeros(successor.shape)
    if "van_type" in dataset:
        van_type = dataset["van_type"].to_numpy()
    if van_type.shape != successor.shape or (van_type != van_type.round()).any():
        raise InputError("its variable van_type must hold positions of types, counted from 0.")
    design = Design(successor, van_type)
    if "via" in dataset:
        via = dataset["via"].to_numpy()
        if via.shape != design.full_via.shape or not np.isin(via, range(len(design.hubs))).all():
            raise InputError(
                "its variable via must hold, for each pair of hubs, the place of a hub among the "
                "hubs, counted from 0."
            )
        design = design.with_via(via)
    return about, netcdf.network_in(dataset, about), design


def _check_keys(document: dict[str, Any]) -> None:
    """A misspelt key would leave a rule out, and the plan would then seem to keep it."""
    if not document.keys() & {"scenarios", "routes", "problem"}:
        return
    checks.known_keys(document, _PLAN_KEYS, "it")
    for scenario in document.get("scenarios", ()):
        checks.known_keys(scenario, _SCENARIO_KEYS, "one of its scenarios")


def network_in(document: dict[str, Any]) -> Network:
    typed.check_format(document)
    about = document["network"]
    return typed.restore(about, about["times"], about["undelayed"])


def options_in(document: dict[str, Any], network: Network) -> dict[str, Any]:
    return decode_options(document.get("problem", {}), network)


def design_in(document: dict[str, Any], problem: Problem) -> Design:
    """One list of routes serves every scenario; more are matched to them by label."""
    network, days = problem.network, document["scenarios"]
    stops = iter(
        respell(network.nodes, (x for day in days for route in day["routes"] for x in route))
    )
    plans = [[[next(stops) for _ in route] for route in day["routes"]] for day in days]
    # Only a hub whose vehicles are all idle cannot be told from the routes.
    hubs = (
        respell(network.nodes, document["hubs"])
        if problem.fleet.may_idle and "hubs" in document
        else None
    )
    types = [_type_names(problem, day.get("types"), len(day["routes"])) for day in days]
    via = [[respell(network.nodes, row) for row in day.get("via") or ()] for day in days]
    if len(plans) == 1:
        return design_from_labels(problem, plans[0], hubs, types[0], via[0])
    labels = respell(network.scenarios, (day["scenario"] for day in days))
    by_day = [dict(zip(labels, each, strict=True)) for each in (plans, types, via)]
    return design_from_labels(problem, by_day[0], hubs, *by_day[1:])


def _type_names(problem: Problem, typed: Any, routes: int) -> Any:
    """One scenario's types as the problem spells them. None stands for each that is not given."""
    if typed is None:
        return [None] * routes
    if not isinstance(typed, list):
        return typed
    names = [van.name for van in problem.fleet.types]
    spelt = {fold(name): name for name in names} | {name: name for name in names}
    return [spelt.get(name, spelt.get(fold(name), name)) if name else None for name in typed]
