"""The JSON replies of routing engines. Files only: no service is ever called."""

from typing import Any

from hubroute.core.errors import InputError
from hubroute.core.util.tables import as_matrices
from hubroute.io.routers import google, osrm, valhalla
from hubroute.io.shape import Table, numbered

_FINE = ("Ok", "OK", "finished")


def read_reply(reply: Any, by_distance: bool, notes: list[str]) -> Table:
    """Its times; or its distances, if asked for or if it has nothing else."""
    if isinstance(reply, list) and reply and isinstance(reply[0], list):
        values = as_matrices(reply, "the matrix").values
        return Table("a JSON matrix", values, numbered(values.shape[1]))
    for part in reply if isinstance(reply, list) else [reply]:
        _quote_error(part)
    if isinstance(reply, list):
        return google.read_routes(reply, by_distance, notes)
    reply = reply.get("solution", reply)  # GraphHopper's batches.
    if "sources_to_targets" in reply:
        return valhalla.read_valhalla(reply, by_distance, notes)
    if "origin_addresses" in reply:
        return google.read_distance_matrix(reply, by_distance, notes)
    if reply.keys() & {"durations", "times", "distances"}:
        return osrm.read_table(reply, by_distance, notes)
    raise InputError(
        "this JSON has no 'durations'. Give a matrix from OSRM, openrouteservice, Valhalla, "
        "GraphHopper or Google, or a plan that hubroute saved."
    )


def _quote_error(reply: dict[str, Any]) -> None:
    inner = reply["error"] if isinstance(reply.get("error"), dict) else reply
    code = next((inner[key] for key in ("error_code", "code", "status") if inner.get(key)), None)
    keys = ("message", "error_message", "error")
    message = next((inner[key] for key in keys if isinstance(inner.get(key), str)), None)
    if code not in _FINE and (message or isinstance(code, str | int)):
        said = ": ".join(str(part)[:300] for part in (code, message) if part)
        raise InputError(f"it holds the router's error, and no matrix ({said}). Ask it again.")
