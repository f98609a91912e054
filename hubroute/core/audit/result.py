"""What any method gives back."""

from typing import NamedTuple

import numpy as np

from hubroute.core.errors import warn

# Solvers keep rows, and so their bounds, to within about a tenth of this.
_OF_VALUE, _ABSOLUTE = 1e-5, 1e-7


class Result(NamedTuple):
    """Without a design, `bound` is inf if it is proven that there is none."""

    successors: np.ndarray | None
    bound: float
    # The value and gap of the model's objective, if `extend` replaced it.
    model_result: tuple[float, float] | None = None
    nearest: np.ndarray | None = None  # Without a design: the routes that broke limits least.
    others: tuple[np.ndarray, ...] = ()  # Further valid designs, best first.


def trusted_bound(bound: float, value: float) -> float:
    """A lower bound, beside the `value` of a valid design: -inf if that disproves it."""
    if bound <= value + _OF_VALUE * abs(value) + _ABSOLUTE:
        return min(bound, value)
    warn(
        f"A lower bound of {bound:.10g} lies above the design's own {value:.10g}, so it is wrong "
        "and has been dropped. The design is valid, but not proven. Please report this fault."
    )
    return -np.inf
