"""The JSON replies of routing engines. Files only: no service is ever called."""

from typing import Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.tables import as_floats, as_matrices
from hubroute.io.hints import EMPTY, Hints
from hubroute.io.routers import google, osrm, valhalla
from hubroute.io.shape import Table, numbered
from hubroute.io.units import KM

_FINE = ("Ok", "OK", "finished")


def read_reply(reply: Any, hints: Hints, notes: list[str]) -> Table | None:
    """Its times; or its distances, if asked for or if it has nothing else.

    A format is claimed only on its own marks. None if it holds no matrix, as records do not.
    """
    by_distance = bool(hints.speed) or hints.unit in KM
    if isinstance(reply, list) and reply and isinstance(reply[0], list):
        values = as_floats(reply, "the matrix")
        if hints.no_link is not None:
            values[np.isnan(values) if hints.no_link == EMPTY else values == hints.no_link] = np.inf
        values = as_matrices(values, "the matrix").values
        return Table("a JSON matrix", values, numbered(values.shape[1]))
    if isinstance(reply, list):
        if hints.columns or not all(isinstance(part, dict) for part in reply):
            return None
        for part in (part for part in reply if "error" in part):
            _quote_error(part)
        elements = google.routes_elements(reply)
        return None if elements is None else google.read_routes(elements, by_distance, notes)
    _quote_error(reply)
    reply = reply.get("solution", reply)  # GraphHopper's batches.
    if "sources_to_targets" in reply:
        return valhalla.read_valhalla(reply, by_distance, notes)
    if "origin_addresses" in reply:
        return google.read_distance_matrix(reply, by_distance, notes)
    return osrm.read_table(reply, by_distance, hints.unit, notes)


def _quote_error(reply: dict[str, Any]) -> None:
    inner = reply["error"] if isinstance(reply.get("error"), dict) else reply
    code = next((inner[key] for key in ("error_code", "code", "status") if inner.get(key)), None)
    keys = ("message", "error_message", "error")
    message = next((inner[key] for key in keys if isinstance(inner.get(key), str)), None)
    if code not in _FINE and (message or isinstance(code, str | int)):
        said = ": ".join(str(part)[:300] for part in (code, message) if part)
        raise InputError(f"it holds the router's error, and no matrix ({said}). Ask it again.")
