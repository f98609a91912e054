"""A problem's options as JSON holds them, and back."""

import math
from typing import Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.options import OPTIONS, PRICES, Kind, Option
from hubroute.core.problem.by_scenario import ByScenario
from hubroute.core.problem.costs import Costs, stated_costs
from hubroute.core.problem.fleet import FullLoad
from hubroute.core.problem.network import Network
from hubroute.core.problem.problem import (
    Problem,
    options_format,
    options_of,
)
from hubroute.core.problem.vehicle import VEHICLE_FIELDS, Vehicle, stated_fields
from hubroute.core.util import checks
from hubroute.core.util.labels import as_index, from_json, plain, respell, to_json
from hubroute.core.util.tables import as_floats

# A file takes the lowest format that can hold it, so that earlier releases open what they can.
FORMAT = 1
LATEST_FORMAT = 7
_FORMAT_OF_BUDGETS = 3
_VOLUME_KEYS = "bases", "base_of", "factors", "scenarios", "is_crossed"


def format_of(problem: Problem) -> int:
    """The format in which a solution of this problem is saved."""
    if problem.scenarios.budget:
        return max(options_format(problem), _FORMAT_OF_BUDGETS)
    return options_format(problem)


def encode_options(problem: Problem) -> dict[str, Any]:
    """The options that a file has to hold."""
    options = options_of(problem)
    if isinstance(problem.flows, ByScenario):  # It follows from them, and has a row for each.
        del options["demand"]
    return {name: _encode(value) for name, value in options.items()}


def _encode(value: Any) -> Any:
    """One option's value, in JSON's types."""
    if isinstance(value, range):
        return {"start": value.start, "stop": value.stop, "step": value.step}
    if isinstance(value, Costs):
        return {name: _encode(part) for name, part in stated_costs(value).items()}
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, ByScenario):
        return _encode_volumes(value)
    if isinstance(value, FullLoad):
        return value._asdict()
    if isinstance(value, tuple) and value and isinstance(value[0], Vehicle):
        return [stated_fields(vehicle) for vehicle in value]
    if isinstance(value, tuple):
        return [None if item == math.inf else plain(item) for item in value]
    return value


def _encode_volumes(volumes: ByScenario) -> dict[str, Any]:
    """Each scenario is its factor times the base at its position in `base_of`."""
    labels = None
    if volumes.labels is not None:
        labels = list(map(to_json, volumes.labels))
    arrays = {name: getattr(volumes, name).tolist() for name in ("bases", "base_of", "factors")}
    return {**arrays, "scenarios": labels, "is_crossed": volumes.is_crossed}


def _decode_volumes(name: str, saved: dict[str, Any], network: Network) -> ByScenario:
    """What `_encode_volumes` gave, checked, since a file may have been edited."""
    checks.known_keys(saved, _VOLUME_KEYS, f"its {name}")
    bases, base_of, factors = (as_floats(saved[key], name) for key in _VOLUME_KEYS[:3])
    labels = None
    if saved["scenarios"] is not None:
        labels = as_index(map(from_json, saved["scenarios"]), "scenario")
    are_amounts = all(np.isfinite(x).all() and (x >= 0).all() for x in (bases, factors))
    is_on_nodes = set(bases.shape[1:]) == {len(network.nodes)}
    counts = {base_of.shape, factors.shape, (len(saved["scenarios"] or factors),)}
    is_complete = len(counts) == 1 and np.isin(base_of, range(len(bases))).all()
    if not (are_amounts and is_on_nodes and is_complete):
        raise InputError(
            f"its {name} by scenario do not fit its nodes and scenarios, or one is below 0. Save "
            "the plan again."
        )
    return ByScenario(bases, base_of, factors, network.nodes, labels, bool(saved["is_crossed"]))


def decode_options(given: dict[str, Any], network: Network) -> dict[str, Any]:
    """Arguments for `Problem`. A misspelt key is an error, since its rule would be lost."""
    checks.known_keys(given, OPTIONS, "its problem")
    return {name: _decode(OPTIONS[name], value, network) for name, value in given.items()}


def _decode(option: Option, value: Any, network: Network) -> Any:
    """One option's value, as `Problem` takes it."""
    if option.kind in (Kind.NODES, Kind.SWITCH_OR_NODES) and value and value is not True:
        return respell(network.nodes, value)
    if option.kind is Kind.NODE_BY_NODE and isinstance(value, list):
        return respell(network.nodes, [None if label == "" else label for label in value])
    if option.by_scenario and isinstance(value, dict):
        return _decode_volumes(option.name, value, network)
    if option.kind is Kind.HUB_COUNT and isinstance(value, dict):
        checks.known_keys(value, ("start", "stop", "step"), "its range of hubs")
        return range(value["start"], value["stop"], value.get("step", 1))
    if option.kind is Kind.COSTS and isinstance(value, dict):
        checks.known_keys(value, PRICES, "its costs")
        return Costs(**value)
    if option.kind is Kind.VEHICLES and isinstance(value, list):
        for stated in value:
            checks.known_keys(stated, VEHICLE_FIELDS, f"one of its {option.name}")
        return [Vehicle(**stated) for stated in value]
    if option.name == "split_loads" and isinstance(value, dict):
        return FullLoad(**value)
    if option.kind is Kind.LIMIT_BY_NODE and isinstance(value, list):
        return [math.inf if limit is None else limit for limit in value]
    return value
