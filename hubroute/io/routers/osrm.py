"""JSON that holds whole matrices: from OSRM, openrouteservice or GraphHopper, or the user's own."""

from typing import Any

from hubroute.core.errors import InputError
from hubroute.core.util.labels import as_index, counted, listing
from hubroute.io.notes import Doubt, flag
from hubroute.io.routers.reply import as_table, require_same, wants_distances
from hubroute.io.shape import Table
from hubroute.io.table.header import TIME_WORDS, unit_in, words
from hubroute.io.table.records import note_unused_fields
from hubroute.io.units import KM, TIMES, unit_named

# A router moves each place to the nearest road. Further than this, in metres, it is another place.
_FAR_SNAP = 5000
_NAMES = ("names", "labels", "nodes", "cities", "places", "towns", "locations", "ids", "index")
_MARKS = {"code", "sources", "destinations", "info", "metadata", "fallback_speed_cells"}


def read_table(
    reply: dict[str, Any], by_distance: bool, given_unit: str | None, notes: list[str]
) -> Table | None:
    matrices = [key for key, value in reply.items() if _is_matrix(value)]
    times = [key for key in matrices if _kind(key) == "time"]
    distances = [key for key in matrices if _kind(key) == "distance"]
    if times or distances:
        by_distance = wants_distances(bool(times), bool(distances), by_distance)
        matrices = distances if by_distance else times
    else:
        matrices = [key for key in matrices if len(reply[key]) == len(reply[key][0])]
    if len(matrices) > 1 and not {"durations", "distances"} & set(matrices):
        raise InputError(f"it has several matrices: {listing(matrices)}. Keep one in the file.")
    if not matrices:
        return None
    key = next((key for key in matrices if key in ("durations", "distances")), matrices[0])
    if (router := _router(reply)) is None:
        return _own_table(reply, key, by_distance, given_unit, notes)
    about = reply.get("metadata") or reply.get("info") or {}
    unit = unit_named(about.get("query", {}).get("units", "m")) if by_distance else "s"
    sources, targets = (_waypoints(reply.get(side)) for side in ("sources", "destinations"))
    places = [point.get("location") for point in sources]
    require_same(places, [point.get("location") for point in targets])
    if estimated := reply.get("fallback_speed_cells"):
        notes.append(
            f"OSRM found no road for {counted(len(estimated), 'cell')}, and estimated them from "
            "straight lines."
        )
    names = [str(point.get("name") or "") for point in sources]
    table = as_table(router, reply[key], unit, notes, names, places)
    if table.nodes == names:
        notes.append("Its names are those of the nearest streets. A file of nodes replaces them.")
    snapped = [point.get("distance") or point.get("snapped_distance") or 0 for point in sources]
    note_unused_fields(reply, {key, *_MARKS}, notes)
    return table._replace(moved={i: x / 1000 for i, x in enumerate(snapped) if x > _FAR_SNAP})


def _is_matrix(value: Any) -> bool:
    is_rows = isinstance(value, list) and bool(value) and all(isinstance(x, list) for x in value)
    return is_rows and not any(isinstance(x, str | list | dict) for x in value[0])


def _kind(key: str) -> str:
    found = {word.removesuffix("s") for word in words(key)}
    if found & TIME_WORDS or unit_in(key) in TIMES:
        return "time"
    return "distance" if "distance" in found or unit_in(key) in KM else ""


def _router(reply: dict[str, Any]) -> str | None:
    """By marks that a user's own file would not have."""
    about = reply.get("metadata") or reply.get("info")
    if isinstance(about, dict) and (
        "query" in about or "openrouteservice" in str(about.get("attribution"))
    ):
        return "an openrouteservice matrix"
    if reply.keys() & {"unit", "units"}:
        return None
    if isinstance(reply.get("info"), dict) or {"times", "weights"} <= reply.keys():
        return "a GraphHopper matrix"
    has_waypoints = any("location" in point for point in _waypoints(reply.get("sources")))
    is_osrm = reply.get("code") == "Ok" or has_waypoints or "fallback_speed_cells" in reply
    return "an OSRM table" if is_osrm else None


def _own_table(
    reply: dict[str, Any], key: str, by_distance: bool, given_unit: str | None, notes: list[str]
) -> Table:
    kind = "distance" if by_distance else "time"
    stating = [x for x in reply if {"unit", "units"} & set(words(x)) and _kind(x) in (kind, "")]
    stated = [unit_named(reply[x]) for x in stating if isinstance(reply[x], str)]
    stated = [unit for unit in stated if not _kind(key) or (unit in KM) == by_distance]
    unit = unit_in(key) or next(iter(stated), "")
    named = next((x for x in _NAMES if _are_names(reply.get(x), len(reply[key]))), None)
    if not (unit or given_unit or named) and key in ("durations", "times", "distances"):
        unit, word = ("m", "metres") if by_distance else ("s", "seconds")
        other = flag("unit", "km" if by_distance else "minutes")
        notes.append(
            Doubt(f"No unit is stated; {word} are assumed, as routers give. If not, give {other}.")
        )
    names = [] if named is None else list(as_index(map(str, reply[named]), "node"))
    table = as_table("a JSON matrix", reply[key], unit, notes, names)
    note_unused_fields(reply, {key, *stating, named or key}, notes)
    return table._replace(is_ordered=named is None, is_routed=named is None)


def _are_names(value: Any, count: int) -> bool:
    is_list = isinstance(value, list) and len(value) == count
    return is_list and all(isinstance(name, str | int) for name in value)


def _waypoints(given: Any) -> list[dict[str, Any]]:
    """Openrouteservice gives null for a place that is near no road."""
    return (
        [point if isinstance(point, dict) else {} for point in given]
        if isinstance(given, list)
        else []
    )
