"""A problem's options as JSON holds them, and back."""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from hubroute.core.problem.costs import Costs, stated_costs
from hubroute.core.problem.network import Network
from hubroute.core.problem.problem import OPTIONS, Problem, is_basic, options_of, plans_the_night
from hubroute.core.util import checks
from hubroute.core.util.labels import plain, respell

# A file takes the lowest format that can hold it, so that earlier releases open what they can.
FORMAT, CARRIER_FORMAT, NIGHT_FORMAT = 1, 2, 3


def format_of(problem: Problem) -> int:
    if plans_the_night(problem) or problem.network.budget:
        return NIGHT_FORMAT
    return FORMAT if is_basic(problem) else CARRIER_FORMAT


def encode_options(problem: Problem) -> dict[str, Any]:
    return {name: _encode(value) for name, value in options_of(problem).items()}


def _encode(value: Any) -> Any:
    if isinstance(value, range):
        return {"start": value.start, "stop": value.stop, "step": value.step}
    if isinstance(value, Costs):
        return {name: _encode(part) for name, part in stated_costs(value).items()}
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple):
        return [None if item == math.inf else plain(item) for item in value]
    return value


def decode_options(given: dict[str, Any], network: Network) -> dict[str, Any]:
    """Arguments for `Problem`. A misspelt key is an error, since its rule would be lost."""
    checks.known_keys(given, OPTIONS, "its problem")
    options = dict(given)
    for name in ("fixed_hubs", "candidates"):
        if options.get(name):
            options[name] = respell(network.nodes, options[name])
    if isinstance(hubs := options.get("hubs"), dict):
        checks.known_keys(hubs, ("start", "stop", "step"), "its range of hubs")
        options["hubs"] = range(hubs["start"], hubs["stop"], hubs.get("step", 1))
    if isinstance(options.get("costs"), dict):
        checks.known_keys(options["costs"], [part.name for part in fields(Costs)], "its costs")
        options["costs"] = Costs(**options["costs"])
    if isinstance(limits := options.get("hub_capacity"), list):
        options["hub_capacity"] = [math.inf if limit is None else limit for limit in limits]
    return options
