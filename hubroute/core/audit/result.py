"""What any method gives back."""

from typing import NamedTuple

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.errors import warn

# Solvers keep rows, and so their bounds, to within about a tenth of this.
_OF_VALUE = 1e-5
_ABSOLUTE = 1e-7


class ModelResult(NamedTuple):
    """The outcome of a model whose objective the user has replaced."""

    objective: float
    gap: float
    net_gap: float | None = None  # Net of what its host costs alone, if that is known.


class Result(NamedTuple):
    """What a method found, before the audit.

    Attributes:
        design: The best design, or None.
        bound: No design has a lower objective. It is inf if it is proven that there is none.
        model_result: Set if `extend` replaced the objective.
        nearest: With no design, the routes that broke the limits least.
        others: Further valid designs, the best first.
    """

    design: Design | None
    bound: float
    model_result: ModelResult | None = None
    nearest: Design | None = None
    others: tuple[Design, ...] = ()


def trusted_bound(bound: float, value: float) -> float:
    """A lower bound, beside the `value` of a valid design: -inf if that disproves it."""
    if bound <= value + _OF_VALUE * abs(value) + _ABSOLUTE:
        return min(bound, value)
    warn(
        f"A lower bound of {bound:.10g} lies above the design's own {value:.10g}, so it is wrong "
        "and has been dropped. The design is valid, but not proven. Please report this fault."
    )
    return -np.inf
