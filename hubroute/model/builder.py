"""Adds variables and rows to a model, under one prefix and with one set of labels."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any, NamedTuple

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from hubroute.core.errors import InputError
from hubroute.model.data import Data
from hubroute.model.design_arrays import DesignArrays
from hubroute.model.digest import Digest, digest

RADII = ("scenario", "node")
BY_TYPE = (*RADII, "van_type")
ARCS = ("scenario", "origin", "destination")
LANES = ("scenario", "wave", "origin", "destination")
# What a design makes of a variable. Those of the frame, and most binaries, are known by name.
Value = Callable[[DesignArrays], Any] | None


class Existing(NamedTuple):
    """The parts of a block that a copied or saved model holds already."""

    variables: Collection[str]
    digests: dict[str, Digest]  # Of its rows, by their full names.


class Builder:
    """No variable is masked, since linopy's two semantics disagree on masked terms and it drops
    rows that lose all theirs. One that cannot be used gets an upper bound of 0 instead.

    Every linopy operation costs some milliseconds whatever its size. So each variable becomes an
    expression only once, and a row's sides are given apart, which saves subtracting them.

    Under one timetable, only times and volumes differ by scenario. Other variables lose that
    dimension.

    Parts that are `existing` are looked up, and only the others are added. So a block that an
    earlier release saved gains the rows that it lacks.
    """

    def __init__(
        self, model: linopy.Model, prefix: str, data: Data, existing: Existing | None = None
    ) -> None:
        network = data.problem.network
        self.model = model
        self.prefix = prefix
        self._time_scaling = data.scaling
        self._is_timetable = data.share_routes
        self.values: dict[str, Value] = {}
        # What was added, so that the search can tell what the user has changed since.
        self.bounds: dict[str, tuple[Any, Any]] = {}
        self.integers: set[str] = set()
        self._existing = existing or Existing((), {})
        self.digests = dict(self._existing.digests)
        self.on_change: Callable[[], None] = lambda: None
        self._indexes = {dim: network.nodes.rename(dim) for dim in ("node", "hub", *ARCS[1:])}
        self._indexes["scenario"] = network.scenarios
        names = [van.name for van in data.problem.fleet.types]
        self._indexes["van_type"] = pd.Index(names, name="van_type")
        names = [truck.name for truck in data.line_haul.types]
        self._indexes["truck_type"] = pd.Index(names, name="truck_type")
        self.add_dimension("wave", 2)
        self.variables: dict[str, linopy.Variable] = {}
        self.constraints: list[str] = []

    def add_dimension(self, dim: str, size: int) -> None:
        self._indexes[dim] = pd.RangeIndex(1, size + 1, name=dim)

    def coords(self, dims: tuple[str, ...]) -> list[pd.Index]:
        return [self._indexes[dim] for dim in dims]

    def array(self, values: Any, *dims: str) -> xr.DataArray:
        return xr.DataArray(np.asarray(values, dtype=float), self.coords(dims))

    def by_volume(self, values: np.ndarray, *dims: str) -> xr.DataArray:
        """Over scenario and `dims`; or over `dims` alone, if the first axis has only one entry."""
        if values.ndim == len(dims):
            return self.array(values, *dims)
        if len(values) == 1:
            return self.array(values[0], *dims)
        return self.array(values, "scenario", *dims)

    def distinct(self, first: str, second: str) -> xr.DataArray:
        """True off the diagonal of two dimensions with the same labels."""
        return self.array(np.eye(len(self._indexes[first])), first, second) == 0

    def arcs(self, values: np.ndarray) -> xr.DataArray:
        """Over pairs of nodes, and over scenarios if `values` are."""
        if values.ndim == 3 and len(values) == len(self._indexes["scenario"]):
            return self.array(values, *ARCS)
        return self.by_volume(values, *ARCS[1:])

    def binary(
        self, name: str, dims: tuple[str, ...], upper: Any = 1, lower: Any = 0, value: Value = None
    ) -> linopy.LinearExpression:
        self.integers.add(name)
        return self._variable(name, *self._planned(dims, upper), value, lower, binary=True)

    def whole(
        self, name: str, dims: tuple[str, ...], upper: Any, value: Value = None
    ) -> linopy.LinearExpression:
        """A count that differs by scenario even under one timetable."""
        self.integers.add(name)
        return self._variable(name, dims, upper, value, integer=True)

    def real(
        self, name: str, dims: tuple[str, ...], upper: Any, value: Value, scaling: float = 1.0
    ) -> linopy.LinearExpression:
        return self._variable(name, *self._planned(dims, upper), value, scaling=scaling)

    def time(
        self,
        name: str,
        dims: tuple[str, ...],
        upper: Any = np.inf,
        value: Value = None,
        scaling: float | None = None,
    ) -> linopy.LinearExpression:
        """A time, or with its own `scaling`, any amount that differs by scenario."""
        scaling = scaling or self._time_scaling
        return self._variable(name, dims, upper, value, scaling=scaling)

    def _planned(self, dims: tuple[str, ...], upper: Any) -> tuple[tuple[str, ...], Any]:
        if not self._is_timetable or "scenario" not in dims:
            return dims, upper
        return dims[1:], upper.min("scenario") if "scenario" in getattr(
            upper, "dims", ()
        ) else upper

    def _variable(
        self,
        name: str,
        dims: tuple[str, ...],
        upper: Any,
        value: Value,
        lower: Any = 0,
        **kind: Any,
    ) -> linopy.LinearExpression:
        self.values[name] = value
        self.bounds[name] = copy(lower), copy(upper)
        if name in self._existing.variables:
            self.variables[name] = self.model.variables[f"{self.prefix}_{name}"]
        else:
            full_name = self._unused(name, self.model.variables)
            coords = self.coords(dims) or None
            self.variables[name] = self.model.add_variables(lower, upper, coords, full_name, **kind)
        return self.variables[name].to_linexpr()

    def require(
        self, name: str, left: Any, sign: str, right: Any, where: Any = None, scaling: float = 1.0
    ) -> None:
        """`left` has only variables, and `right` only numbers."""
        if f"{self.prefix}_{name}" in self._existing.digests:
            self.constraints.append(f"{self.prefix}_{name}")
            return
        terms = left.data.drop_vars("const").assign(sign=sign.replace("==", "="), rhs=1.0 * right)
        rows = linopy.Constraint(terms, self.model)
        full_name = self._unused(name, self.model.constraints)
        added = self.model.add_constraints(rows, name=full_name, mask=where, scaling=scaling)
        self.digests[full_name] = digest(added)
        self.constraints.append(full_name)

    def require_time(self, name: str, left: Any, sign: str, right: Any, where: Any = None) -> None:
        """Rows whose two sides are times."""
        self.require(name, left, sign, right, where, self._time_scaling)

    def _unused(self, name: str, taken: Any) -> str:
        full_name = f"{self.prefix}_{name}"
        if full_name in taken:
            raise InputError(
                f"The model already has {full_name!r}. Give this block another name than "
                f"{self.prefix!r}."
            )
        return full_name

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        rows = len(self.constraints)
        variables = len(self.variables)
        try:
            yield
            self.on_change()
        except BaseException:
            while len(self.constraints) > rows:
                name = self.constraints.pop()
                if name not in self._existing.digests:
                    self.model.remove_constraints(name)
                    del self.digests[name]
            while len(self.variables) > variables:
                name, variable = self.variables.popitem()
                if name not in self._existing.variables:
                    self.model.remove_variables(variable.name)
            raise


def leaving(arcs: Any) -> Any:
    """By node, the sum over the arcs that leave it."""
    return arcs.sum("destination").rename(origin="node")


def entering(arcs: Any) -> Any:
    """By node, the sum over the arcs that enter it."""
    return arcs.sum("origin").rename(destination="node")


def total(arcs: Any) -> Any:
    return arcs.sum(["origin", "destination"])


def at_origin(by_node: Any) -> Any:
    return by_node.rename(node="origin")


def at_destination(by_node: Any) -> Any:
    return by_node.rename(node="destination")


def flipped(arcs: Any) -> Any:
    return arcs.rename(origin="destination", destination="origin")
