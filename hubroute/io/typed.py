"""The parts of a saved file that JSON holds: labels with their types, options, and the format."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.messages import Assumption
from hubroute.core.problem.delays import SCENARIOS_SET_ASIDE, DelayBudget, Delays, in_node_order
from hubroute.core.problem.encoding import FORMAT, LATEST_FORMAT
from hubroute.core.problem.network import (
    Network,
    origin_of,
    remember_budget,
    remember_origin,
    remember_undelayed,
)
from hubroute.core.util import checks
from hubroute.core.util.labels import Label, as_index, from_json, to_json
from hubroute.core.util.tables import Matrices, as_floats

_NETWORK_KEYS = (
    "name", "unit", "notes", "nodes", "scenarios", "weights", "coordinates", "times", "undelayed",
    "delays", "budget",
)  # fmt: skip


def encode(labels: Iterable[Label]) -> list[Any]:
    return [to_json(label) for label in labels]


def describe(network: Network) -> dict[str, Any]:
    """All of a network but its times."""
    coordinates = network.coordinates
    return {
        "name": network.name,
        "unit": network.unit,
        "notes": list(network.notes),
        "nodes": encode(network.nodes),
        "scenarios": encode(network.scenarios),
        "weights": network.probabilities.tolist(),
        "coordinates": None if coordinates is None else coordinates.to_dict("list"),
        **{name: step for name, step in origin_of(network).items() if name != "reading"},
    }


def restore(about: dict[str, Any], times: Any, undelayed: Any) -> Network:
    """In `times` and `undelayed`, None stands for no link."""
    checks.known_keys(about, _NETWORK_KEYS, "its network")
    nodes = as_index(map(from_json, about["nodes"]), "node")
    scenarios = as_index(map(from_json, about["scenarios"]), "scenario")
    network = Network(
        Matrices(
            _with_links(times).reshape(len(scenarios), len(nodes), len(nodes)), nodes, scenarios
        ),
        coordinates=about["coordinates"] and pd.DataFrame(about["coordinates"], nodes),
        weights=about["weights"],
        name=about["name"],
        unit=about["unit"],
        notes=map(_restored_note, about["notes"]),
    )
    if about.get("delays"):
        remember_origin(network, delays=Delays(**about["delays"]))
    if about.get("budget"):
        remember_budget(network, in_node_order(DelayBudget(**about["budget"]), nodes))
    if undelayed is None:
        return network
    return remember_undelayed(network, _with_links(undelayed).reshape(len(nodes), len(nodes)))


def _restored_note(note: str) -> str:
    """A saved note, as the kind of note that it was."""
    if note.startswith(SCENARIOS_SET_ASIDE.partition("{")[0]):
        return Assumption(note)
    return note


def _with_links(times: Any) -> np.ndarray:
    values = as_floats(times, "times")
    return np.where(np.isnan(values), np.inf, values) if isinstance(times, list) else values


def check_format(document: dict[str, Any]) -> None:
    if (version := document.get("format", FORMAT)) not in range(FORMAT, LATEST_FORMAT + 1):
        raise InputError(
            f"it has format {version!r}, and this version of hubroute reads formats up to "
            f"{LATEST_FORMAT}. Upgrade hubroute."
        )
