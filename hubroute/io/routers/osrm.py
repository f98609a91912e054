"""The answer of OSRM's table service."""

from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.tables import as_matrices
from hubroute.io.shape import Table, numbered


def read_osrm(document: dict[str, Any], by_distance: bool) -> Table:
    key = "distances" if by_distance else "durations"
    if not isinstance(document.get(key), list):
        remedy = (
            "Leave the speed out." if by_distance else "Give the answer of OSRM's table service."
        )
        raise InputError(f"this JSON has no {key!r}. {remedy}")
    values = as_matrices(document[key], key).values / (1000 if by_distance else 60)
    sources, destinations = (_waypoints(document.get(side)) for side in ("sources", "destinations"))
    places = [point.get("location") for point in sources]
    if sources and destinations and places != [point.get("location") for point in destinations]:
        raise InputError("its sources and destinations differ. Ask OSRM for all places to all.")
    count = values.shape[1]
    names = [str(point.get("name") or "") for point in sources]
    nodes = names if len(set(names) - {""}) == count == len(names) else numbered(count)
    coordinates = None
    if len(places) == count and all(
        isinstance(place, list) and len(place) == 2 for place in places
    ):
        coordinates = pd.DataFrame(places, nodes, ["lon", "lat"])
    shape = "an OSRM table, " + ("its metres as km" if by_distance else "its seconds as minutes")
    values[np.isnan(values)] = np.inf
    return Table(shape, values, nodes, "km" if by_distance else "min", coordinates=coordinates)


def _waypoints(given: Any) -> list[dict[str, Any]]:
    return [point for point in given if isinstance(point, dict)] if isinstance(given, list) else []
