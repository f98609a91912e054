"""Hold a block at a design. It is only the bounds of its binaries, so copies and files keep it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import linopy
import numpy as np

from hubroute.core.design.design import Design

if TYPE_CHECKING:
    from hubroute.model.block import Block


def _binaries(block: Block) -> dict[str, linopy.Variable]:
    """Those that say what the design is, and any that follow from those, by their own names."""
    return {name: x for name, x in block._builder.variables.items() if x.attrs["binary"]}


def hold_at(values: list[tuple[linopy.Variable, np.ndarray]]) -> None:
    """Give each binary among these variables its value as both bounds."""
    for variable, value in values:
        if variable.attrs["binary"]:
            bound = variable.labels.copy(data=np.reshape(value, variable.shape).astype(float))
            variable.update(lower=bound, upper=bound)


def release(block: Block) -> None:
    """Give the binaries the bounds that the block made them with."""
    for name, variable in _binaries(block).items():
        lower, upper = block._builder.bounds[name]
        variable.update(lower=lower, upper=upper)


def held_design(block: Block) -> Design | None:
    """The design, if the bounds leave the block only one."""
    formulation = block._formulation
    binaries = _binaries(block)
    deciding = {"hub", formulation.routing_variable, "visit", "typed", "via"} & binaries.keys()
    if not formulation.has_rows or not all(_is_fixed(binaries[name]) for name in deciding):
        return None

    def is_one(name: str) -> np.ndarray:
        """Where the binaries of this name are held at 1."""
        variable = binaries[name]
        return variable.lower.transpose(*variable.dims).to_numpy() > 0.5

    if not is_one("hub").any():
        return None
    return formulation.read_design(is_one)


def _is_fixed(variable: linopy.Variable) -> bool:
    """Whether every element has only one value."""
    return bool((variable.lower == variable.upper).all())
