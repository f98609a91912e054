"""The one way to hand plans to the annealer."""

from typing import Any, NamedTuple

import numpy as np

from hubroute.core.design.design import Design
from hubroute.search.candidate import Candidate, as_candidate, as_rows, from_rows
from hubroute.search.heuristic.sizing import sized_for
from hubroute.search.heuristic.surrogates import Surrogate
from hubroute.search.instance import Instance
from hubroute.search.kernels.local.anneal import Cooling, anneal
from hubroute.search.kernels.local.insertion import new_pricing
from hubroute.search.kernels.local.moves import Neighbourhood
from hubroute.search.kernels.local.trial import Workspace, evaluate_plans, new_workspace
from hubroute.search.kernels.routes.constraints import Constraints
from hubroute.search.kernels.routes.state import ProblemData
from hubroute.search.params import COOLING, NIGHT
from hubroute.search.workers import NEVER, Workers


class Annealed(NamedTuple):
    """The plans that a run ended with, and their values; inf for any that it did not reach."""

    design: Design
    values: np.ndarray


class AnnealCall(NamedTuple):
    """The arguments of the kernel `anneal`, in order. It writes to `successors` and `values`."""

    data: ProblemData
    constraints: Constraints | None
    pricing: Any  # A Pricing, or None with no constraints.
    work: Workspace
    neighbourhood: Neighbourhood
    cooling: Cooling
    times: np.ndarray
    links: np.ndarray
    plans: np.ndarray
    successors: np.ndarray
    values: np.ndarray
    rng: np.ndarray
    stop: np.ndarray

    def evaluate(self) -> bool:
        """Fill `values` with no change to the plans. Return False if one is not complete."""
        memory = self.data, self.constraints, self.pricing, self.work
        return evaluate_plans(
            *memory, self.times, self.links, self.plans, self.successors, self.values
        )


def cooling_for(
    instance: Instance,
    steps: float,
    heat: float = COOLING.warm,
    guide: float = COOLING.guide,
    smoothing: float = 0.0,
) -> Cooling:
    """The settings of one run, in the units of the objective.

    Args:
        instance: The problem.
        steps: How many to take.
        heat: The first temperature, in usual legs.
        guide: The weight of the mean route's time, beside the worst time.
        smoothing: The weight of every route that is nearly the worst.
    """
    data = instance.data
    leg = instance.leg_time
    vehicles = max(1, min(data.hubs * data.slots, instance.places.stops))
    time_weight = 1.0
    drive_rate = 0.0
    allocation_unit = 0.0
    scaling = instance.scaling
    if scaling:
        drive_rate = scaling.drive_rate
        allocation_unit = scaling.allocation_unit
        time_weight = scaling.time_weight
        if not time_weight:
            smoothing = 0.0
        if not drive_rate:  # A nominal price on time then keeps the routes short.
            time_weight = scaling.scale.unit / leg

    # A leg counts for less in the mean of many routes, and so must the temperature.
    heats = np.array([heat, COOLING.cold])
    temperatures = heats / vehicles**0.5
    if smoothing:
        least = COOLING.smoothed_cold
        temperatures = np.array([max(COOLING.smoothed_hot * heat, least), least])
        temperatures *= (1 + guide + smoothing) / vehicles
    for_time = time_weight * temperatures
    for_driving = COOLING.driving_heat * drive_rate * heats
    hot, cold = leg * (for_time + for_driving) + allocation_unit * heats

    # A price on driving is a guide itself. The weight counts each leg in and out.
    weight = time_weight * guide / vehicles
    weight = max(weight - drive_rate / 2, COOLING.least_guide * weight)
    blend = 0.0
    if steps:
        blend = min(heat / COOLING.warm, 1.0) * NIGHT.first_blend
    return Cooling(
        steps=int(steps),
        hot=float(hot),
        cold=float(cold),
        weight=float(weight),
        smoothing=time_weight * smoothing,
        blend=blend,
    )


def anneal_call(
    instance: Instance,
    cooling: Cooling,
    plans: np.ndarray,
    start: Design,
    rng: np.random.Generator,
    stop: np.ndarray,
    surrogate: Surrogate | None = None,
    constraints: Constraints | None = None,
) -> AnnealCall:
    """Lay out the work of annealing each row of `start`, as the plan at its place in `plans`.

    `surrogate` replaces the instance's times, and `constraints` its own.
    """
    times, links = surrogate or instance.layered
    data = sized_for(instance, start, cooling.moves_hubs)
    pricing = None
    scaling = instance.scaling
    if scaling:
        if constraints is None and surrogate and not instance.budget:
            constraints = scaling.for_surrogate
        elif constraints is None:
            constraints = scaling.constraints
        if constraints:
            late_links = instance.late_links(data)
            pricing = new_pricing(data, constraints, scaling.scale, instance.reach, late_links)
    return AnnealCall(
        data=data,
        constraints=constraints,
        pricing=pricing,
        work=new_workspace(data, layers_in(times[0])),
        neighbourhood=instance.neighbourhood,
        cooling=cooling,
        times=times,
        links=links,
        plans=plans,
        successors=as_rows(instance, start, data.hubs),
        values=np.full(len(plans), np.inf),
        rng=rng.integers(2**63, size=1, dtype=np.uint64),
        stop=stop,
    )


def layers_in(times: np.ndarray) -> int:
    """How many layers the times of one plan have: one for a plain matrix."""
    return np.atleast_3d(times).shape[2]


def improve(instance: Instance, *arguments: Any, **options: Any) -> Annealed:
    """Anneal some plans. It takes the arguments of `anneal_call`."""
    call = anneal_call(instance, *arguments, **options)
    anneal(*call)
    return Annealed(from_rows(instance, call.successors), call.values)


def evaluation_call(
    instance: Instance, design: Design, constraints: Constraints | None = None
) -> AnnealCall:
    """Lay out the work of evaluating each row of a design, as the plan of the same number."""
    no_steps = cooling_for(instance, 0)
    plans = np.arange(design.days)
    rng = np.random.default_rng(0)
    return anneal_call(instance, no_steps, plans, design, rng, NEVER, constraints=constraints)


def adopt(instance: Instance, design: Design, constraints: Constraints | None = None) -> Candidate:
    """Evaluate a design from elsewhere, after inserting any nodes that have no route."""
    design = design.on(slice(instance.plans))
    call = evaluation_call(instance, design, constraints)
    if not call.evaluate():
        call = evaluation_call(instance, design, constraints)
        anneal(*call)  # Its first step completes each plan.
    return as_candidate(instance, from_rows(instance, call.successors), call.values)


def anneal_plans(
    instance: Instance,
    workers: Workers,
    candidate: Candidate,
    plans: np.ndarray,
    cooling: Cooling,
    rng: np.random.Generator,
) -> Candidate:
    """A candidate that is no worse in any of `plans`, and the same in the others."""

    def work(task: tuple[np.ndarray, np.random.Generator]) -> Annealed:
        """Anneal one task's plans."""
        part, own_rng = task
        return improve(instance, cooling, part, candidate.design.on(part), own_rng, workers.stop)

    parts = workers.split(plans)
    results = workers.map(work, zip(parts, rng.spawn(len(parts)), strict=True))
    design = candidate.design
    values = candidate.values.copy()
    for part, found in zip(parts, results, strict=True):
        design = design.with_days(part, found.design)
        values[part] = np.minimum(found.values, values[part])
    return as_candidate(instance, design, values)
