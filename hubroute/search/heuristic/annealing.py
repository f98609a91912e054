"""The one way to hand plans to the annealer."""

from typing import Any

import numpy as np

from hubroute.search.candidate import Candidate, as_candidate
from hubroute.search.heuristic.surrogates import Surrogate
from hubroute.search.instance import Instance
from hubroute.search.kernels.local.anneal import Cooling, anneal, new_workspace
from hubroute.search.kernels.local.insertion import new_pricing
from hubroute.search.kernels.routes.constraints import Constraints
from hubroute.search.params import COOLING, NIGHT
from hubroute.search.workers import NEVER, Workers


def cooling_for(
    instance: Instance, steps: float, heat: float = COOLING.warm, guide: float = COOLING.guide,
    smoothing: float = 0.0,
) -> Cooling:  # fmt: skip
    """With `smoothing`, every route that is nearly the worst counts, and not the worst alone."""
    data, leg, scaling = instance.data, instance.leg_time, instance.scaling
    vehicles = max(1, min(data.hubs * data.slots, instance.places.stops))
    time_weight, drive_rate, allocation_unit = 1.0, 0.0, 0.0
    if scaling:  # Where neither time nor driving has a price, a nominal one keeps routes short.
        drive_rate, smoothing = scaling.drive_rate, smoothing * (scaling.time_weight > 0)
        time_weight = scaling.time_weight if drive_rate else scaling.scale.unit / leg
        allocation_unit = scaling.allocation_unit
    # A leg counts for less in the mean of many routes, and so must the temperature.
    heats = np.array([heat, COOLING.cold])
    temperatures = heats / vehicles**0.5
    if smoothing:
        least = COOLING.smoothed_cold
        temperatures = np.array([max(COOLING.smoothed_hot * heat, least), least])
        temperatures *= (1 + guide + smoothing) / vehicles
    hot, cold = (
        leg * (time_weight * temperatures + COOLING.driving_heat * drive_rate * heats)
        + allocation_unit * heats
    )
    # A price on driving is a guide itself. The weight counts each leg in and out.
    weight = time_weight * guide / vehicles
    weight = max(weight - drive_rate / 2, COOLING.least_guide * weight)
    blend = min(heat / COOLING.warm, 1.0) * NIGHT.first_blend * bool(steps)
    return Cooling(
        int(steps), float(hot), float(cold), float(weight), time_weight * smoothing, blend
    )


def annealer_arguments(
    instance: Instance,
    cooling: Cooling,
    plans: np.ndarray,
    successors: np.ndarray,
    rng: np.random.Generator,
    stop: np.ndarray,
    surrogate: Surrogate | None = None,
    constraints: Constraints | None = None,
) -> dict[str, Any]:
    """`surrogate` replaces the instance's times, and `constraints` its own."""
    times, links = surrogate or instance.layered
    pricing = None
    if scaling := instance.scaling:
        is_merged = surrogate and not instance.budget
        constraints = constraints or (scaling.for_surrogate if is_merged else scaling.constraints)
    data = instance.with_fewer_vehicles(successors)
    if scaling and constraints:
        pricing = new_pricing(data, constraints, scaling.scale, instance.late_links(data))
    return {
        "data": data,
        "constraints": constraints,
        "pricing": pricing,
        "work": new_workspace(data, times.shape[3] if times.ndim == 4 else 1),
        "neighbourhood": instance.neighbourhood,
        "cooling": cooling,
        "times": times,
        "links": links,
        "plans": plans,
        "successors": successors,
        "values": np.full(len(plans), np.inf),
        "rng": rng.integers(2**63, size=1, dtype=np.uint64),
        "stop": stop,
    }


def improve(*arguments: Any, **options: Any) -> np.ndarray:
    """Anneal the successors in place; return their values, inf for any that was not reached.

    It takes the arguments of `annealer_arguments`.
    """
    given = annealer_arguments(*arguments, **options)
    anneal(*given.values())
    return given["values"]


def adopt(
    instance: Instance, successors: np.ndarray, constraints: Constraints | None = None
) -> Candidate:
    """Evaluate these routes, after inserting any unassigned nodes."""
    rows = np.array(successors[: instance.plans], np.int32, order="C")
    plans = np.arange(instance.plans)
    still, rng = cooling_for(instance, 0), np.random.default_rng(0)
    return as_candidate(
        instance, rows, improve(instance, still, plans, rows, rng, NEVER, None, constraints)
    )


def anneal_plans(
    instance: Instance, workers: Workers, candidate: Candidate, plans: np.ndarray, cooling: Cooling,
    rng: np.random.Generator,
) -> Candidate:  # fmt: skip
    """A candidate that is no worse in any of `plans`, and the same in the others."""
    successors, values = candidate.successors.copy(), candidate.values.copy()

    def work(task: tuple[np.ndarray, np.random.Generator]) -> None:
        part, rows = task[0], successors[task[0]]
        found = improve(instance, cooling, part, rows, task[1], workers.stop)
        successors[part], values[part] = rows, np.minimum(found, values[part])

    parts = workers.split(plans)
    workers.map(work, zip(parts, rng.spawn(len(parts)), strict=True))
    return as_candidate(instance, successors, values)
