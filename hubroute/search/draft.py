"""A design in the making, and the one way to hand its scenarios to the annealer."""

from typing import NamedTuple

import numpy as np

from hubroute.core.risk import combine
from hubroute.search.instance import Instance
from hubroute.search.kernels.anneal import Schedule, anneal, new_bench

# Temperatures, in usual legs, and the weight of the mean route beside the worst time.
HOT, WARM, COLD, GUIDE = 1.0, 0.3, 0.06, 0.2


class Draft(NamedTuple):
    """Routes for every scenario. They may still use missing links or break `max_time`."""

    successors: np.ndarray
    values: np.ndarray
    breach: float
    objective: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.breach, self.objective


def as_draft(instance: Instance, successors: np.ndarray, values: np.ndarray) -> Draft:
    worst = float(values.max())
    breach = worst if worst >= instance.ceiling else 0.0
    return Draft(successors, values, breach, combine(instance.problem, values))


def schedule_for(
    instance: Instance, steps: float, heat: float = WARM, guide: float = GUIDE
) -> Schedule:
    rules = instance.rules
    vehicles = max(1, min(rules.hubs * rules.width, instance.sites.stops))
    # A leg counts for less in the mean of many routes, and so must the temperature.
    scale = instance.leg_time / vehicles**0.5
    return Schedule(int(steps), heat * scale, COLD * scale, guide / vehicles)


def improve(
    instance: Instance,
    schedule: Schedule,
    days: np.ndarray,
    successors: np.ndarray,
    rng: np.random.Generator,
    stop: np.ndarray,
    stand_in: tuple[np.ndarray, np.ndarray] | None = None,
) -> np.ndarray:
    """Anneal `successors` in place; return their worst times, inf for any that was not reached.

    `stand_in` replaces the scenarios' times: one array for routes, and one for links between hubs.
    """
    values = np.full(len(days), np.inf)
    if not stop[0]:
        times, link_times = stand_in or (instance.times, instance.times)
        state = rng.integers(2**63, size=1, dtype=np.uint64)
        bench = new_bench(instance.rules)
        anneal(
            instance.rules, instance.terrain, bench, schedule, times, link_times,
            days, successors, values, state, stop,
        )  # fmt: skip
    return values


def adopt(instance: Instance, successors: np.ndarray) -> Draft:
    """Time these routes, and place any loose nodes."""
    rows, days = np.array(successors, np.int32, order="C"), np.arange(instance.days)
    rng, never = np.random.default_rng(0), np.zeros(1, np.int64)
    return as_draft(
        instance, rows, improve(instance, schedule_for(instance, 0), days, rows, rng, never)
    )
