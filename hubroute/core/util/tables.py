"""Turn the arrays and tables that users pass into plain arrays in node order."""

import math
import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.messages import argument
from hubroute.core.util.labels import as_index, listing, locate
from hubroute.core.util.machine import require_network_fits

DIMS = ("scenario", "origin", "destination")


class Matrices(NamedTuple):
    """Values over (scenario, origin, destination), with their labels."""

    values: np.ndarray
    nodes: pd.Index
    scenarios: pd.Index


def is_data_array(value: Any) -> bool:
    """Whether it is an xarray DataArray, found out without importing xarray."""
    # Nobody holds a DataArray unless xarray is loaded, and loading it is slow.
    return "xarray" in sys.modules and isinstance(value, sys.modules["xarray"].DataArray)


def as_floats(data: Any, name: str) -> np.ndarray:
    """A fresh float array. Durations become minutes."""
    try:
        if np.ma.isMA(data):
            array = np.ma.filled(data.astype(float), np.nan)
        else:
            array = np.asarray(data)
        if array.dtype.kind == "m":
            return np.ascontiguousarray(array / np.timedelta64(1, "m"))
        if array.dtype.kind in "cM":
            raise TypeError(f"found {array.dtype}")
        return np.array(array, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{argument(name)} must hold only numbers, in rows of one length: {error}."
        ) from None


def as_matrices(data: Any, name: str) -> Matrices:
    """Square matrices over (scenario, origin, destination), columns in the order of the rows."""
    scenarios = rows = columns = None
    if is_data_array(data):
        if set(data.dims) in (set(DIMS), set(DIMS[1:])):
            data = data.transpose(*DIMS[-data.ndim :])
        elif "scenario" in data.dims:
            data = data.transpose("scenario", ...)
        *_, scenarios, rows, columns = [None] * 3 + [data.indexes.get(dim) for dim in data.dims]
    elif isinstance(data, pd.DataFrame):
        rows, columns = (None if _is_default(axis) else axis for axis in data.axes)
    elif isinstance(data, str):
        raise InputError(
            f"{argument(name)} must be a table of numbers. To read a file, use read_network."
        )
    if not hasattr(data, "shape"):
        data = as_floats(data, name)
    shape = data.shape
    if len(shape) not in (2, 3) or shape[-1] != shape[-2] or 0 in shape:
        raise InputError(
            f"{argument(name)} must be a square matrix, or one for each scenario; got the shape "
            f"{shape}."
        )
    require_network_fits(shape[-1], math.prod(shape[:-2]))
    values = as_floats(data, name).reshape(-1, *shape[-2:])
    labelled = [as_index(axis, "node") for axis in (rows, columns) if axis is not None]
    if labelled:
        nodes = labelled[0]
    else:
        nodes = as_index(range(shape[-1]), "node")
    if len(labelled) == 2 and not nodes.equals(labelled[1]):
        values = np.ascontiguousarray(values[:, :, _column_order(nodes, labelled[1], name)])
    if scenarios is None:
        if len(shape) == 2:
            scenarios = ["nominal"]
        else:
            scenarios = range(shape[0])
    return Matrices(values, nodes, as_index(scenarios, "scenario"))


def _is_default(axis: pd.Index) -> bool:
    """Whether pandas made this axis up, because it was given no labels."""
    return isinstance(axis, pd.RangeIndex) and axis.start == 0 and axis.step == 1


def _column_order(rows: pd.Index, columns: pd.Index, name: str) -> np.ndarray:
    """For each row, the column with its label. Raises InputError if the labels differ."""
    order = columns.get_indexer(rows)
    if (order < 0).any():
        raise InputError(
            f"Rows and columns of {name} must have the same labels. Only in rows: "
            f"{listing(rows[order < 0])}. Only in columns: {listing(columns[~columns.isin(rows)])}."
        )
    return order


def one_each(data: Any, index: pd.Index, name: str) -> np.ndarray:
    """One number for each label: matched by label if `data` has labels, else taken in order."""
    if is_data_array(data) and data.ndim == 1 and data.dims[0] in data.indexes:
        data = data.to_series()
    if isinstance(data, Mapping | pd.Series):
        given = dict(data.items())
        order = locate(index, as_index(data.keys(), str(index.name)), name)
        if len(order) < len(index):
            raise InputError(
                f"{argument(name)} has no value for {listing(index.delete(order))}. "
                f"Give one for every {index.name}."
            )
        return as_floats(list(given.values()), name)[np.argsort(order)]
    values = as_floats(data, name)
    if values.shape != (len(index),):
        raise InputError(
            f"{argument(name)} needs one value for each of the {len(index)} {index.name}s; got "
            f"{values.size}."
        )
    return values
