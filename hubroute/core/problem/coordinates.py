"""Where nodes lie: a table of `lat` and `lon`, or of `x` and `y`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.util.labels import as_index, listing
from hubroute.core.util.tables import as_floats, is_data_array

_EARTH_RADIUS_KM = 6371.0088
_FULL_NAMES = {"latitude": "lat", "longitude": "lon", "lng": "lon"}


def as_coordinates(data: Any, nodes: pd.Index) -> pd.DataFrame:
    """Checked coordinates in node order. Pairs with no column names are x and y."""
    table = _as_table(data)
    table = table.rename(columns=lambda name: _FULL_NAMES.get(str(name).lower(), str(name).lower()))
    if {"lat", "lon"} <= set(table):
        axes = ["lat", "lon"]
    else:
        axes = ["x", "y"]
    if not set(axes) <= set(table):
        raise InputError(
            f"coordinates needs the columns lat and lon, or x and y; got {listing(table.columns)}."
        )
    is_unlabelled = isinstance(table.index, pd.RangeIndex) and not nodes.isin(table.index).all()
    if is_unlabelled and len(table) == len(nodes):
        table = table.set_axis(nodes)
    order = as_index(table.index, "node").get_indexer(nodes)
    if (order < 0).any():
        raise InputError(f"There are no coordinates for {listing(nodes[order < 0])}. Add them.")
    result = pd.DataFrame(as_floats(table[axes], "coordinates")[order], nodes, axes)
    _check_range(result)
    return result


def great_circles(places: pd.DataFrame) -> np.ndarray:
    """In km, between all pairs of `lat` and `lon`."""
    lat, lon = np.radians(places[["lat", "lon"]].to_numpy().T)
    haversine = np.sin((lat[:, None] - lat) / 2) ** 2
    haversine += np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def _as_table(data: Any) -> pd.DataFrame:
    """Any of the accepted forms, as a DataFrame."""
    if isinstance(data, pd.DataFrame):
        return data
    if is_data_array(data) and data.ndim == 2:
        return data.transpose("node", ..., missing_dims="ignore").to_pandas()
    if hasattr(data, "to_dataframe"):
        return data.to_dataframe()
    labels = None
    if isinstance(data, Mapping):
        labels = list(data)
    if labels:
        data = list(data.values())
    pairs = as_floats(data, "coordinates")
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError("coordinates must be a DataFrame, or one (x, y) pair for each node.")
    return pd.DataFrame(pairs, labels, ["x", "y"])


def _check_range(table: pd.DataFrame) -> None:
    """Raise InputError for coordinates that are missing, or are not on the globe."""
    missing = ~np.isfinite(table).all(axis=1)
    if missing.any():
        raise InputError(f"The coordinates of {listing(table.index[missing])} are not numbers.")
    for axis, word, most in (("lat", "latitude", 90), ("lon", "longitude", 360)):
        if axis not in table:
            continue
        beyond = table[axis][table[axis].abs() > most]
        if len(beyond):
            raise InputError(
                f"{listing(beyond.index[:1])} has {word} {beyond.iloc[0]:g}, beyond {most}. "
                "Are the latitude and longitude columns swapped? Name flat coordinates x and y."
            )
