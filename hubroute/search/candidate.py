"""A design that the search holds. It may still use missing links or break limits."""

from typing import NamedTuple

import numpy as np

from hubroute.search.instance import Instance


class Candidate(NamedTuple):
    successors: np.ndarray  # By plan.
    values: np.ndarray
    violation: float  # 0 if it is a valid design.
    objective: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.objective


def as_candidate(instance: Instance, successors: np.ndarray, values: np.ndarray) -> Candidate:
    worst = float(values.max())
    violation = worst if worst >= instance.ceiling else 0.0
    return Candidate(successors, values, violation, instance.combine(values))
