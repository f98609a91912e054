"""Turn the best candidate into plans that a dispatcher would accept."""

import numpy as np

from hubroute.core.util.clock import Clock
from hubroute.search.candidate import Candidate
from hubroute.search.exact.routes import solve_plans, unproven, work_beside
from hubroute.search.heuristic.annealing import anneal_plans, cooling_for
from hubroute.search.instance import Instance
from hubroute.search.params import COOLING, POSTOPTIMISE
from hubroute.search.workers import Workers


def share_for_postoptimising(instance: Instance, threads: int, seconds: float) -> float:
    """The part of the time left that the choice of hubs must leave over."""
    wanted = instance.plans * _thorough_steps(instance) * POSTOPTIMISE.seconds_a_step / threads
    least, most = POSTOPTIMISE.shares
    if instance.plans == 1:
        return least
    return float(np.clip(wanted / max(seconds, 1e-9), least, most))


def _thorough_steps(instance: Instance) -> int:
    """The steps after which one scenario's routes seldom get better."""
    stops = instance.places.stops
    factor, most = POSTOPTIMISE.thorough_steps
    return stops * min(factor * stops, most)


def route_each_scenario(
    instance: Instance,
    workers: Workers,
    candidate: Candidate,
    bounds: np.ndarray,
    rng: np.random.Generator,
    persist: bool,
) -> Candidate:
    """Give each scenario its own best routes, and raise `bounds` on them in place.

    Effort grows until all are proven or thoroughly annealed; with `persist`, until time runs out.
    """
    steps = POSTOPTIMISE.first_steps * (instance.places.stops + 1)
    while not workers.clock.expired:
        plans = unproven(candidate, bounds)
        if not len(plans):
            break
        candidate = solve_plans(
            instance, workers, candidate, plans, bounds, work_beside(instance, steps)
        )
        cooling = cooling_for(instance, steps)
        candidate = anneal_plans(
            instance, workers, candidate, unproven(candidate, bounds), cooling, rng
        )
        if steps > 2 * _thorough_steps(instance) and not persist:
            break
        steps *= POSTOPTIMISE.growth
    return candidate


def polish(
    instance: Instance, workers: Workers, candidate: Candidate, rng: np.random.Generator
) -> Candidate:
    """Cut driving time without raising any scenario's worst time."""
    least, most = instance.places.stops * np.array(POSTOPTIMISE.polishing_steps)
    thorough = np.clip(POSTOPTIMISE.all_polishing_steps // instance.plans, least, most)
    quick = thorough // POSTOPTIMISE.quick_pass
    plans = np.arange(instance.plans)
    # The quick pass comes first so that every scenario has one, should time run out.
    for steps, heat in ((quick, COOLING.cold), (thorough, COOLING.warm)):
        cooling = cooling_for(instance, steps, heat)._replace(polish=True, blend=0.0)
        candidate = anneal_plans(instance, workers, candidate, plans, cooling, rng)
    return candidate


def postoptimise(
    instance: Instance,
    candidate: Candidate,
    bounds: np.ndarray,
    clock: Clock,
    threads: int,
    rng: np.random.Generator,
    persist: bool,
) -> Candidate:
    """Give each scenario its own best routes, and then cut driving. Returns a candidate that is no
    worse.

    It raises `bounds` on the plans in place. With `persist`, it routes until time runs out.
    """
    try:
        if instance.plans > 1:
            with Workers(threads, clock.portion(POSTOPTIMISE.routing_share)) as workers:
                candidate = route_each_scenario(instance, workers, candidate, bounds, rng, persist)
        with Workers(threads, clock) as workers:
            candidate = polish(instance, workers, candidate, rng)
    except KeyboardInterrupt:
        clock.interrupt()
    return candidate
