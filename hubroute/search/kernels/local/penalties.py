"""Limits enter the annealer as penalties, which adapt as in Vidal et al. (2013)."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline
from hubroute.search.kernels.routes.constraints import DEADLINES
from hubroute.search.params import PENALTIES


class Scale(NamedTuple):
    """The sizes of things in one problem."""

    leg: float  # The time of a usual leg.
    unit: float  # What such a leg is worth in the objective.
    ceiling: float  # Above any valid plan's objective. Others score above it, by their excess.
    van_share: float = 0.0  # A usual stop's share of what its van costs for running at all.


class Penalties(NamedTuple):
    """Arrays by group of rows."""

    scale: Scale
    rates: np.ndarray  # For a unit of excess.
    excess: np.ndarray  # Of the current plan.
    broken: np.ndarray  # For how many steps since the last update.


@inline
def _unit_of_excess(scale: Scale, group: int) -> float:
    """The excess that about one stop causes in this group."""
    if group == DEADLINES:
        return scale.leg
    return 1.0


@inline
def reset_penalties(penalties: Penalties) -> None:
    """Set the rates that a run begins with."""
    for group in range(len(penalties.rates)):
        # At a lower rate, the run would begin by packing all stops into a few vans.
        first = PENALTIES.first * max(penalties.scale.unit, penalties.scale.van_share)
        penalties.rates[group] = first / _unit_of_excess(penalties.scale, group)
        penalties.broken[group] = penalties.excess[group] = 0.0


@inline
def total_excess(penalties: Penalties, excess: np.ndarray) -> float:
    """The excess of all groups, in one unit."""
    total = 0.0
    for group in range(len(excess)):
        total += excess[group] / _unit_of_excess(penalties.scale, group)
    return total


@inline
def penalty_of(penalties: Penalties, excess: np.ndarray) -> float:
    """What the excess of all groups costs at the present rates."""
    penalty = 0.0
    for group in range(len(excess)):
        penalty += penalties.rates[group] * excess[group]
    return penalty


@inline
def update_penalties(penalties: Penalties, step: int, steps: int, has_no_plan: bool) -> None:
    """Called after each step. A rate rises if its rows were broken too often, and else falls."""
    period = min(PENALTIES.periods[1], PENALTIES.periods[0] + steps // PENALTIES.updates)
    for group in range(len(penalties.rates)):
        penalties.broken[group] += penalties.excess[group] > 0
        if step % period < period - 1:
            continue
        rate = penalties.rates[group]
        if penalties.broken[group] > (1 - PENALTIES.feasible_share) * period:
            rise = PENALTIES.step
            if has_no_plan:
                rise *= PENALTIES.step
            rate *= rise
        elif not has_no_plan:
            rate /= PENALTIES.step
        unit = penalties.scale.unit / _unit_of_excess(penalties.scale, group)
        penalties.rates[group] = min(max(rate, PENALTIES.least * unit), PENALTIES.most * unit)
        penalties.broken[group] = 0.0
