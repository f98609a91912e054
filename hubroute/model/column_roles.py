"""What each column of a model's program means to a block, and what the user has changed."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from hubroute.backends.program import Program
from hubroute.core.problem.problem import Problem
from hubroute.model.block import Block
from hubroute.model.digest import digest
from hubroute.model.totals import NAMES

# Any other variable of the block is internal. These are 0 or 1 up to `visit`, and exact up to
# `trucks`.
PUBLIC = (
    "hub", "allocation", "arc", "vehicle_arc", "visit", "drive_time", "hub_drive_time", "vans",
    "van_drive_time", "hub_flow", "cost", "lane_trucks", "trucks", "radius", "worst_time",
    "on_time", "objective",
)  # fmt: skip
ROLE = {name: role for role, name in enumerate(PUBLIC)}
INTERNAL, FOREIGN = len(PUBLIC), len(PUBLIC) + 1


class ColumnRoles(NamedTuple):
    """By column. `day` and `vehicle` are -1 where the variable has no such dimension."""

    role: np.ndarray  # A position in PUBLIC, or INTERNAL, or FOREIGN.
    day: np.ndarray
    vehicle: np.ndarray
    place: np.ndarray  # Its flat position over the other dimensions, such as node x types + type.
    lower: np.ndarray  # The bounds and integrality that the block gave it.
    upper: np.ndarray
    is_integer: np.ndarray


def held_from_above(problem: Problem) -> list[int]:
    """The roles whose variables may lie above their true values."""
    names = ["radius", "worst_time"]
    if problem.minimize != "cost" or problem.cost_risk != "mean":
        names.append("objective")
    return [ROLE[name] for name in names]


def roles_of(block: Block, program: Program) -> ColumnRoles:
    builder = block._builder
    size = len(program.labels)
    day, vehicle, place = np.full((3, size), -1, np.int32)
    meaning = ColumnRoles(
        np.full(size, FOREIGN, np.int8),
        day,
        vehicle,
        place,
        program.lower.copy(),
        program.upper.copy(),
        program.is_integer.copy(),
    )
    roles = {_own_name(block, name): role for role, name in enumerate(PUBLIC)}
    for name, variable in builder.variables.items():
        columns = program.columns(variable)
        meaning.role[columns] = roles.get(name, INTERNAL)
        sizes = dict(zip(variable.dims, variable.shape, strict=True))
        days = sizes.pop("scenario", 0)
        vehicles = sizes.pop("vehicle", 0)
        rest, meaning.place[columns] = np.divmod(
            np.arange(len(columns)), np.prod([*sizes.values()], dtype=int)
        )
        if vehicles:
            rest, meaning.vehicle[columns] = np.divmod(rest, vehicles)
        if days:
            meaning.day[columns] = rest
        for side, given in zip((meaning.lower, meaning.upper), builder.bounds[name], strict=True):
            side[columns] = _flat(given, variable.labels)
        meaning.is_integer[columns] = name in builder.integers
    return meaning


def _own_name(block: Block, name: str) -> str:
    is_tour = block._formulation.data.kind.starts_at_hub and block._formulation.has_rows
    if is_tour and name.endswith("arc"):
        return f"tour_{name}"
    return NAMES.get(name, name)


def _flat(bound: Any, like: xr.DataArray) -> Any:
    if not isinstance(bound, xr.DataArray):
        return bound
    return bound.variable.set_dims(like.sizes).to_numpy().ravel()


def own_row_labels(block: Block) -> np.ndarray:
    ranges = (block.model.constraints[name].range for name in block._builder.constraints)
    return np.concatenate([np.zeros(0, int), *(np.arange(*ends) for ends in ranges)])


def edited_part(block: Block) -> str | None:
    """The name of a variable or of rows of the block that the user has removed or rewritten."""
    model = block.model
    builder = block._builder
    for variable in builder.variables.values():
        if variable.name not in model.variables or tuple(model[variable.name].range) != tuple(
            variable.range
        ):
            return str(variable.name)
    for name in builder.constraints:
        if (
            name not in model.constraints
            or digest(model.constraints[name]) != builder.digests[name]
        ):
            return name
    return None
