"""Check `demand` and `flows` that are given for several scenarios."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.options import Kind, Option
from hubroute.core.problem.by_scenario import ByScenario
from hubroute.core.util.labels import as_index
from hubroute.core.util.tables import as_floats, is_data_array

# From one scenario's value as it may be given, its array in node order.
Check = Callable[[Any], np.ndarray]


def has_scenarios(option: Option, given: Any) -> bool:
    """Whether this value of `demand` or `flows` is given by scenario."""
    if isinstance(given, ByScenario):
        return True
    if is_data_array(given):
        return "scenario" in given.dims or given.ndim > _dims_of(option)
    if isinstance(given, Mapping):
        return any(_dims_in(part) >= _dims_of(option) for part in given.values())
    return _dims_in(given) > _dims_of(option)


def _dims_of(option: Option) -> int:
    """How many dimensions the option has in one scenario."""
    if option.kind is Kind.FLOWS:
        return 2
    return 1


def _dims_in(given: Any) -> int:
    """How many dimensions a value seems to have, judged by its first entries."""
    if isinstance(given, Mapping):
        given = list(given.values())
    if isinstance(given, list | tuple):
        return 1 + max(map(_dims_in, given[:1]), default=0)
    return getattr(given, "ndim", 0)


def as_by_scenario(option: Option, given: Any, nodes: pd.Index, check: Check) -> ByScenario:
    """Checked, and in node order. Raises InputError, which names the option."""
    if isinstance(given, ByScenario):
        if given.nodes.equals(nodes) and given.bases.ndim == 1 + _dims_of(option):
            return given
        return as_by_scenario(option, given.to_xarray(), nodes, check).replace(
            is_crossed=given.is_crossed
        )
    if isinstance(given, Mapping):
        labels = as_index(given, "scenario")
        values = [_in_scenario(label, check, part) for label, part in given.items()]
        return ByScenario.of(np.array(values), nodes, labels)
    if isinstance(given, list | tuple):
        values = [_in_scenario(day, check, part) for day, part in enumerate(given)]
        return ByScenario.of(np.array(values), nodes)
    return _from_array(option, _scenarios_first(given, nodes), nodes, check)


def _scenarios_first(given: Any, nodes: pd.Index) -> Any:
    """An array or a table, as a DataArray whose first dimension is that of the scenarios."""
    import xarray as xr

    if isinstance(given, pd.DataFrame):
        has_nodes_down = given.index.isin(nodes).all() and not given.columns.isin(nodes).all()
        if given.columns.name == "scenario" or (has_nodes_down and given.index.name != "scenario"):
            given = given.T
        axes = dict(zip(("scenario", "node"), given.axes, strict=True))
        coords = {dim: list(x) for dim, x in axes.items() if not isinstance(x, pd.RangeIndex)}
        return xr.DataArray(given.to_numpy(), coords, list(axes))
    if not is_data_array(given):
        given = xr.DataArray(given)
    if "scenario" not in given.dims:
        given = given.rename({given.dims[0]: "scenario"})
    return given.transpose("scenario", ...)


def _from_array(option: Option, given: Any, nodes: pd.Index, check: Check) -> ByScenario:
    """The check puts one scenario's cells in node order, and all others follow that order."""
    labels = None
    if "scenario" in given.indexes:
        labels = as_index(given.indexes["scenario"], "scenario")
    values = as_floats(given, option.name)
    if not len(values):
        raise InputError(f"`{option.name}` has no scenario. Give at least one.")
    flat = values.reshape(len(values), -1)

    def one(cells: np.ndarray) -> Any:
        """One scenario with these cells, laid out and labelled as it was given."""
        if given.ndim == 1:
            return float(cells[0])
        first = given.isel(scenario=0, drop=True).copy(data=cells.reshape(values.shape[1:]))
        if first.indexes:
            return first
        return first.to_numpy()

    for day in np.flatnonzero(~(np.isfinite(flat) & (flat >= 0)).all(axis=1)):
        _in_scenario(given["scenario"].to_index()[day], check, one(flat[day]))
    # Cell 0 stands for any that is left out.
    cell_of = check(one(np.arange(1.0, flat.shape[1] + 1))).astype(np.int64)
    padded = np.pad(np.nan_to_num(flat), ((0, 0), (1, 0)))
    return ByScenario.of(padded[:, cell_of], nodes, labels)


def _in_scenario(label: Any, check: Check, given: Any) -> np.ndarray:
    """Check one scenario, and name it in any error."""
    try:
        return check(given)
    except InputError as error:
        raise InputError(f"In scenario {label}: {error.marked}") from None
