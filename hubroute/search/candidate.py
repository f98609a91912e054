"""A design that the search holds. It may still use missing links or break limits."""

from typing import NamedTuple

import numpy as np

from hubroute.core.design.design import Design
from hubroute.search.instance import Instance


class Candidate(NamedTuple):
    """A design with one row for each plan, and how good it is."""

    design: Design
    values: np.ndarray  # By plan: its part of the objective.
    violation: float  # 0 if it is a valid design.
    objective: float

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better, and any valid design comes before any other."""
        return self.violation, self.objective


def as_candidate(instance: Instance, design: Design, values: np.ndarray) -> Candidate:
    """From the values that a kernel gave. One at or above the ceiling marks a broken limit."""
    worst = float(values.max())
    violation = 0.0
    if worst >= instance.ceiling:
        violation = worst
    return Candidate(design, values, violation, instance.combine(values))


def as_rows(design: Design) -> np.ndarray:
    """A copy of it as the kernels read and write it: by plan, the successors and then the types."""
    return np.hstack([design.successor, design.van_type], dtype=np.int32)


def from_rows(rows: np.ndarray) -> Design:
    """The design that `as_rows` would turn into these."""
    return Design(*np.hsplit(rows, 2))
