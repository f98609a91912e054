"""Replies that hold whole matrices: those of OSRM, openrouteservice and GraphHopper."""

from typing import Any

from hubroute.core.util.labels import counted
from hubroute.io.routers.reply import as_table, require_same, wants_distances
from hubroute.io.shape import Table
from hubroute.io.units import unit_named


def read_table(reply: dict[str, Any], by_distance: bool, notes: list[str]) -> Table:
    times, distances = reply.get("durations", reply.get("times")), reply.get("distances")
    router = "a GraphHopper matrix" if reply.keys() & {"times", "info"} else "an OSRM table"
    distance_unit = "m"
    if isinstance(about := reply.get("metadata"), dict):
        router = "an openrouteservice matrix"
        distance_unit = unit_named(about.get("query", {}).get("units", "m"))
    by_distance = wants_distances(times is not None, distances is not None, by_distance)
    sources, targets = (_waypoints(reply.get(side)) for side in ("sources", "destinations"))
    places = [point.get("location") for point in sources]
    require_same(places, [point.get("location") for point in targets])
    if estimated := reply.get("fallback_speed_cells"):
        notes.append(
            f"OSRM found no road for {counted(len(estimated), 'cell')}, and estimated them from "
            "straight lines."
        )
    names = [str(point.get("name") or "") for point in sources]
    cells, unit = (distances, distance_unit) if by_distance else (times, "s")
    table = as_table(router, cells, unit, notes, names, places)
    if table.nodes == names:
        notes.append("Its names are those of the nearest streets. A file of nodes replaces them.")
    return table


def _waypoints(given: Any) -> list[dict[str, Any]]:
    """Openrouteservice gives null for a place that is near no road."""
    return (
        [point if isinstance(point, dict) else {} for point in given]
        if isinstance(given, list)
        else []
    )
