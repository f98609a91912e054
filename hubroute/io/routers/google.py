"""Google's Distance Matrix, and the matrix of its Routes API."""

import re
from typing import Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.machine import require_network_fits
from hubroute.io.routers.reply import as_table, require_same, wants_distances
from hubroute.io.shape import Table

_INDICES = {"originIndex", "destinationIndex", "origin_index", "destination_index"}
_NO_CONDITION = (None, 0, "ROUTE_MATRIX_ELEMENT_CONDITION_UNSPECIFIED")


def read_distance_matrix(reply: dict[str, Any], by_distance: bool, notes: list[str]) -> Table:
    names, rows = reply["origin_addresses"], [row["elements"] for row in reply["rows"]]
    require_same(names, reply["destination_addresses"])
    key = "distance" if by_distance else "duration"
    if not by_distance and any("duration_in_traffic" in cell for row in rows for cell in row):
        notes.append("Durations are those in traffic, where it gives them.")

    def value(i: int, j: int, cell: dict[str, Any]) -> float | None:
        if cell["status"] not in ("OK", "ZERO_RESULTS"):
            raise _failed(f"{names[i]!r} ({i + 1})", f"{names[j]!r} ({j + 1})", cell["status"])
        return cell.get(f"{key}_in_traffic", cell[key])["value"] if cell["status"] == "OK" else None

    cells = [[value(i, j, cell) for j, cell in enumerate(row)] for i, row in enumerate(rows)]
    return as_table("Google's Distance Matrix", cells, "m" if by_distance else "s", notes, names)


def routes_elements(records: list[dict[str, Any]]) -> list[dict[str, Any]] | None:
    """As the REST service spells them, whichever client saved them. None if not Google's."""
    if not any(record.keys() & _INDICES for record in records[:3]):
        return None
    elements = [{_camel_case(key): value for key, value in record.items()} for record in records]
    for element in elements:
        duration = element.pop("duration", None) or element.get("staticDuration")
        if isinstance(duration, int | float):
            return None
        if isinstance(duration, dict):
            duration = f"{float(duration.get('seconds', 0)) + duration.get('nanos', 0) / 1e9}s"
        if duration is not None:
            element["duration"] = duration
        if (condition := element.pop("condition", None)) not in _NO_CONDITION:
            element["condition"] = "ROUTE_EXISTS" if condition == 1 else condition
    return elements


def _camel_case(key: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), key)


def read_routes(elements: list[dict[str, Any]], by_distance: bool, notes: list[str]) -> Table:
    """They come in any order, and a field that is 0 may be left out."""
    ends = np.array(
        [[e.get("originIndex", 0), e.get("destinationIndex", 0)] for e in elements], np.int64
    )
    has_times, has_distances = (
        any(key in e for e in elements) for key in ("duration", "distanceMeters")
    )
    if not (has_times or has_distances) or ends.min() < 0:
        raise InputError("this JSON list holds no matrix. Ask for duration and both indices.")
    by_distance, count = wants_distances(has_times, has_distances, by_distance), int(ends.max()) + 1
    require_network_fits(count)
    if (
        len(np.unique(ends, axis=0)) != len(ends)
        or (ends[:, 0] != ends[:, 1]).sum() != count**2 - count
    ):
        raise InputError(
            f"it must give each pair of its {count} places once, and has {len(ends)} elements. Ask "
            "for all places to all, with originIndex and destinationIndex."
        )
    cells = np.zeros((count, count))
    for (i, j), element in zip(ends, elements, strict=True):
        if (status := element.get("status") or {}).get("code"):
            raise _failed(i + 1, j + 1, status.get("message", status["code"]))
        has_figures = "duration" in element or "distanceMeters" in element or i == j
        if element.get("condition", "ROUTE_EXISTS" if has_figures else "") != "ROUTE_EXISTS":
            cells[i, j] = np.nan
        elif by_distance:
            cells[i, j] = element.get("distanceMeters", 0)
        else:
            cells[i, j] = float(element.get("duration", "0s").removesuffix("s"))
    return as_table("a Google Routes matrix", cells, "m" if by_distance else "s", notes)


def _failed(origin: Any, destination: Any, why: Any) -> InputError:
    return InputError(
        f"Google failed on the way from {origin} to {destination} ({why}), which is not the same "
        "as finding no road. Correct the places, and ask it again."
    )
