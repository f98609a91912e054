"""A design in the making, and the one way to hand its scenarios to the annealer."""

from typing import NamedTuple

import numpy as np

from hubroute.search.instance import Instance
from hubroute.search.kernels.local.anneal import Cooling, anneal, new_workspace
from hubroute.search.kernels.local.penalties import anneal_with_penalties, new_penalty_state
from hubroute.search.kernels.routes.constraints import Constraints

# Temperatures, in usual legs, and the weight of the mean route beside the worst time.
HOT, WARM, COLD, GUIDE = 1.0, 0.3, 0.06, 0.2
_DRIVING_HEAT, _LEAST_GUIDE = 0.7, 0.25
_BALANCED_HEAT, _BALANCED_COLD = 4.0, 0.18


class Candidate(NamedTuple):
    """Every plan of a design. They may still use missing links or break limits."""

    successors: np.ndarray
    values: np.ndarray
    violation: float
    objective: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.objective


def as_candidate(instance: Instance, successors: np.ndarray, values: np.ndarray) -> Candidate:
    worst = float(values.max())
    violation = worst if worst >= instance.ceiling else 0.0
    return Candidate(successors, values, violation, instance.combine(values))


def cooling_for(
    instance: Instance, steps: float, heat: float = WARM, guide: float = GUIDE, balance: float = 0.0
) -> Cooling:
    """With a `balance`, every route that is nearly the worst counts, and not the worst alone."""
    data = instance.data
    vehicles = max(1, min(data.hubs * data.slots, instance.sites.stops))
    # A leg counts for less in the mean of many routes, and so must the temperature.
    scale, weight = instance.leg_time / vehicles**0.5, guide / vehicles
    if scaling := instance.scaling:
        # Where neither time nor driving has a price, a stand-in for one keeps the routes tidy.
        time_weight = (
            scaling.time_weight if scaling.rate else scaling.scale.unit / instance.leg_time
        )
        scale = time_weight * scale + _DRIVING_HEAT * scaling.rate * instance.leg_time
        # A price on driving is a guide itself. The weight counts each leg in and out.
        weight = max(time_weight * weight - scaling.rate / 2, _LEAST_GUIDE * time_weight * weight)
    elif balance:
        scale = instance.leg_time * (1 + guide + balance) / vehicles
        hot, cold = max(_BALANCED_HEAT * heat, _BALANCED_COLD) * scale, _BALANCED_COLD * scale
        return Cooling(int(steps), hot, cold, weight, balance=balance)
    return Cooling(int(steps), heat * scale, COLD * scale, weight)


def improve(
    instance: Instance,
    cooling: Cooling,
    days: np.ndarray,
    successors: np.ndarray,
    rng: np.random.Generator,
    stop: np.ndarray,
    surrogate: tuple[np.ndarray, np.ndarray] | None = None,
    constraints: Constraints | None = None,
) -> np.ndarray:
    """Anneal `successors` in place; return their values, inf for any that was not reached.

    `surrogate` replaces the scenarios' times: one array for routes, and one for links between hubs.
    `constraints` replaces the instance's lines.
    """
    values = np.full(len(days), np.inf)
    if stop[0]:
        return values
    neighbourhood, scaling = instance.neighbourhood, instance.scaling
    # Lines may bind idle vehicles too, so a ledger needs them all.
    data = instance.data if scaling else instance.narrowed(successors)
    work = days, successors, values, rng.integers(2**63, size=1, dtype=np.uint64), stop
    if scaling is None:
        times = surrogate or (instance.times, instance.links)
        anneal(data, neighbourhood, new_workspace(data), cooling, *times, *work)
        return values
    constraints = constraints or (
        scaling.surrogate_constraints if surrogate else scaling.constraints
    )
    times = (surrogate[0][..., None], surrogate[1][..., None]) if surrogate else instance.layered
    memory = new_workspace(data), new_penalty_state(data, constraints)
    anneal_with_penalties(
        data, neighbourhood, constraints, scaling.scale, *memory, cooling, *times, *work
    )
    return values


def adopt(instance: Instance, successors: np.ndarray) -> Candidate:
    """Time these routes, and place any loose nodes."""
    rows, days = (
        np.array(successors[: instance.plans], np.int32, order="C"),
        np.arange(instance.plans),
    )
    rng, never = np.random.default_rng(0), np.zeros(1, np.int64)
    return as_candidate(
        instance, rows, improve(instance, cooling_for(instance, 0), days, rows, rng, never)
    )
