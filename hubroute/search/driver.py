"""The ways into the search: for a whole design, or for the routes into given hubs."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from hubroute.core.audit.idle_sites import without_idle_sites
from hubroute.core.audit.result import Result
from hubroute.core.audit.van_choice import UNKNOWN, with_cheapest_types
from hubroute.core.design.design import Design
from hubroute.core.problem.delays import DelayBudget
from hubroute.core.problem.problem import Problem
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.search.bound_provider import BoundProvider, PriceBound
from hubroute.search.candidate import Candidate
from hubroute.search.compiling import compile_for
from hubroute.search.constraints.linear import LinearModel
from hubroute.search.heuristic.annealing import adopt
from hubroute.search.heuristic.postoptimise import (
    postoptimise,
    route_each_scenario,
    share_for_postoptimising,
)
from hubroute.search.instance import Instance
from hubroute.search.rounds import Rounds
from hubroute.search.workers import Workers


def search(
    problem: Problem,
    clock: Clock,
    params: SolveParams,
    *,
    rounds: range | None = None,
    polished: bool = True,
    linear: LinearModel | None = None,
    starts: Sequence[Design] = (),
    bound_provider: BoundProvider | None = None,
    price_bound: PriceBound | None = None,
    proves: bool = True,
    budget: DelayBudget | None = None,
) -> Result:
    """Search until proof, the end of `clock`, or the last of these `rounds`.

    Args:
        problem: What to design.
        clock: The time that it may take.
        params: The gap, threads and seed.
        rounds: The numbers of the rounds to run. By default they go on, and fill the time.
        polished: Whether to give each scenario its own best routes at the end, and cut driving.
        linear: Takes the place of the problem's own linear model.
        starts: Designs to begin with. They need not keep the rules.
        bound_provider: Gets a share of the time, once the design is good and no proof is in sight.
        price_bound: Gets a thread from then on.
        proves: If False, no time goes to bounds, unless the network is small enough to finish.
        budget: Late links. The routes are then held, and their times are guarantees.
    """
    instance = Instance(problem, linear, budget)
    compile_for(instance, params.threads)
    polished = polished and not instance.is_linked
    rng, last_rng = np.random.default_rng(params.seed).spawn(2)
    share_left_over = 0.0
    if polished:
        share_left_over = share_for_postoptimising(instance, params.threads, clock.remaining)

    with Workers(params.threads, clock.portion(1 - share_left_over)) as workers:
        bounds = bound_provider, price_bound
        run = Rounds(instance, workers, params.gap, rng, *bounds, rounds is None, proves)
        try:
            run.begin_with(starts)
            run.run(count() if rounds is None else rounds)
        except KeyboardInterrupt:
            clock.interrupt()
        if run.best is None and not (run.is_settled or clock.expired or rounds):
            # With nothing to postoptimise, the time kept for that is free.
            workers.clock = clock.portion(1)
            run.run_until_a_design()

    best = run.best
    if best is None:
        nearest = run.heuristic.best and _in_full(instance, run.heuristic.best)
        return Result(None, run.bound + instance.offset, nearest=nearest)
    if polished:
        try:
            run.report("routing")
        except KeyboardInterrupt:
            clock.interrupt()
        least = run.least_values()
        persist = not run.is_settled and rounds is None
        best = postoptimise(instance, best, least, clock, params.threads, last_rng, persist)
        if instance.hub_sets == 1:
            run.plan_bounds = least
    best = _tidied(instance, best, run.heuristic.adopt, closes_sites=True)
    others = tuple(_in_full(instance, other) for other in run.heuristic.runners_up)
    return Result(_in_full(instance, best), run.true_bound(best), others=others)


def _tidied(
    instance: Instance, best: Candidate, evaluate: Callable[[Design], Candidate], closes_sites: bool
) -> Candidate:
    """The candidate with direct trucks, its idle sites closed and its cheapest types of van, where
    that is no worse. The objective may not care about those, but a planner does.
    """
    problem = instance.problem
    steps: list[Callable[[Design], Design]] = []
    if instance.has_transfers:
        steps.append(lambda design: design.with_via(None))
    if closes_sites and instance.places.may_do_nothing:
        steps.append(partial(without_idle_sites, problem))
    if instance.data.types > 1:
        steps.append(lambda design: with_cheapest_types(problem, design.with_types(UNKNOWN)))
    for step in steps:
        design = _in_full(instance, best)
        tidy = step(design)
        if tidy != design:
            candidate = evaluate(tidy)
            if not candidate.violation and candidate.objective <= best.objective * (1 + 1e-12):
                best = candidate
    return best


def _in_full(instance: Instance, candidate: Candidate) -> Design:
    """Its design with a row for each scenario, also where they share one plan."""
    if instance.share_routes:
        return candidate.design.held(instance.scenarios)
    return candidate.design


def postoptimise_design(
    problem: Problem,
    design: Design,
    clock: Clock,
    params: SolveParams,
    linear: LinearModel | None = None,
    budget: DelayBudget | None = None,
    *,
    closes_sites: bool = False,
) -> Design:
    """Another method's design, finished as the search's own are.

    It keeps its hubs, but for any idle sites if it `closes_sites`.
    """
    instance = Instance(problem, linear, budget)
    compile_for(instance, params.threads)
    if instance.is_linked:
        return design
    candidate = adopt(instance, design)
    if candidate.violation:  # It meets a limit more closely than the search allows itself.
        return design
    rng = np.random.default_rng(params.seed)
    bounds = np.zeros(instance.plans)
    candidate = postoptimise(instance, candidate, bounds, clock, params.threads, rng, persist=False)
    candidate = _tidied(instance, candidate, partial(adopt, instance), closes_sites)
    return _in_full(instance, candidate)


class Routing(NamedTuple):
    """Routes for each scenario, into hubs that were given."""

    design: Design
    values: np.ndarray  # By scenario: the time or cost; inf if the routes break a rule.
    bounds: np.ndarray  # By scenario: no routes have a lower value.


def route(
    problem: Problem,
    start: Design,
    clock: Clock,
    params: SolveParams,
    linear: LinearModel | None = None,
) -> Routing:
    """Each scenario's own best routes into the hubs of `start`, which has routes for each."""
    instance = Instance(problem.replace(reroute=True), linear)
    rng = np.random.default_rng(params.seed)
    candidate = adopt(instance, start)
    bounds = np.zeros(instance.plans)
    with Workers(params.threads, clock) as workers:
        candidate = route_each_scenario(instance, workers, candidate, bounds, rng, persist=False)
    return Routing(
        design=candidate.design,
        values=np.where(candidate.values < instance.ceiling, candidate.values, np.inf),
        bounds=np.where(bounds < instance.ceiling, bounds, np.inf),
    )
