"""A design that the search holds. It may still use missing links or break limits."""

import math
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


def row_length(instance: Instance, hubs: int) -> int:
    """That of a plan in the kernels, if they have room for so many hubs."""
    return 2 * instance.nodes + instance.has_transfers * hubs**2


def as_rows(instance: Instance, design: Design, hubs: int) -> np.ndarray:
    """A copy of it as kernels with room for so many hubs read and write it, with a row a plan."""
    parts = [design.successor, design.van_type]
    if instance.has_transfers:
        spare = 0, hubs - len(design.hubs)
        parts.append(np.pad(design.full_via, ((0, 0), spare, spare)).reshape(design.days, -1))
    return np.hstack(parts, dtype=np.int32)


def from_rows(instance: Instance, rows: np.ndarray) -> Design:
    """The design that `as_rows` would turn into these."""
    successor, van_type, via = np.hsplit(rows, [instance.nodes, 2 * instance.nodes])
    design = Design(successor, van_type)
    if not instance.has_transfers:
        return design
    room = math.isqrt(via.shape[1])
    hubs = len(design.hubs)
    return design.with_via(via.reshape(len(rows), room, room)[:, :hubs, :hubs])
