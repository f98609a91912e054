"""What any method gives back."""

from typing import NamedTuple

import numpy as np


class Result(NamedTuple):
    """Without a design, `bound` is inf if it is proven that there is none."""

    successors: np.ndarray | None
    bound: float
    # The value and gap of the model's objective, if `extend` replaced it.
    model_result: tuple[float, float] | None = None
    nearest: np.ndarray | None = None  # Without a design: the routes that broke limits least.
    others: tuple[np.ndarray, ...] = ()  # Further valid designs, best first.
