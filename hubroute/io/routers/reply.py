"""What the routers' replies have in common."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.util.labels import counted
from hubroute.core.util.machine import require_network_fits
from hubroute.core.util.tables import as_floats
from hubroute.io.shape import Table, numbered

# Snapping two places to one road can leave a leg this far below 0, in seconds or metres.
_ROUNDING = -1.0


def wants_distances(has_times: bool, has_distances: bool, by_distance: bool) -> bool:
    if by_distance and not has_distances:
        raise InputError("this JSON has no 'distances'. Leave the speed and the unit out.")
    return by_distance or not has_times


def require_same(sources: Sequence[Any], targets: Sequence[Any]) -> None:
    if sources and targets and sources != targets:
        raise InputError("its sources and destinations differ. Ask for all places to all.")


def as_table(
    router: str,
    cells: Any,
    unit: str,
    notes: list[str],
    names: Sequence[str] = (),
    places: Sequence[Any] = (),
) -> Table:
    """In `cells`, None is no link. `places` are pairs of longitude and latitude."""
    values = as_floats(cells, "the matrix")
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InputError("its sources and destinations differ. Ask for all places to all.")
    require_network_fits(len(values))
    values = values[None].copy()
    if (is_rounded := (values < 0) & (values > _ROUNDING)).any():
        notes.append(f"{counted(int(is_rounded.sum()), 'value')} just below 0 read as 0.")
        values[is_rounded] = 0
    values[np.isnan(values)] = np.inf
    if missing := int(np.isinf(values).sum()):
        notes.append(f"It has no way for {counted(missing, 'pair')}: read as no link.")
    count = values.shape[1]
    nodes = list(names) if len(set(names) - {""}) == count == len(names) else numbered(count)
    coordinates = None
    if len(places) == count and all(
        isinstance(place, list) and len(place) == 2 for place in places
    ):
        coordinates = pd.DataFrame(as_floats(places, "the locations"), nodes, ["lon", "lat"])
    return Table(
        router, values, nodes, unit, coordinates=coordinates, is_ordered=True, is_routed=True
    )
