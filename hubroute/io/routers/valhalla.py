"""Valhalla's matrix, verbose or concise."""

from typing import Any

from hubroute.io.routers.reply import as_table, require_same, wants_distances
from hubroute.io.shape import Table
from hubroute.io.units import unit_named


def read_valhalla(reply: dict[str, Any], by_distance: bool, notes: list[str]) -> Table:
    given = reply["sources_to_targets"]
    if isinstance(given, dict):
        by_distance = wants_distances("durations" in given, "distances" in given, by_distance)
        cells = given["distances" if by_distance else "durations"]
    else:
        key = "distance" if by_distance else "time"
        rows = sorted(given, key=lambda row: row[0].get("from_index", 0))
        cells = [
            [cell[key] for cell in sorted(row, key=lambda cell: cell.get("to_index", 0))]
            for row in rows
        ]
    places, targets = (_places(reply.get(side, [])) for side in ("sources", "targets"))
    require_same(places, targets)
    unit = unit_named(reply.get("units", "km")) if by_distance else "s"
    return as_table("a Valhalla matrix", cells, unit, notes, places=places)


def _places(given: list[Any]) -> list[list[float]]:
    """Older versions wrap the list in another."""
    points = given[0] if given and isinstance(given[0], list) else given
    return [[point["lon"], point["lat"]] for point in points if point]
