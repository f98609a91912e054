"""The search from start to finish.

It goes in rounds of growing effort. Where the branch and bound is in reach of a proof, effort is
counted in steps, so a run that ends by one gives the same answer on any machine.
"""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from hubroute.core.problem.network import with_scenarios
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import combine
from hubroute.core.solution.result import Result
from hubroute.core.util.clock import Clock
from hubroute.search.bound_provider import BoundExchange, BoundProvider
from hubroute.search.budget import TimeBudget
from hubroute.search.candidate import Candidate, adopt
from hubroute.search.constraints.linear import LinearModel
from hubroute.search.exact.hub_sets import BranchAndBound
from hubroute.search.exact.root_bounds import RootBounds
from hubroute.search.exact.routes import WORK_PER_STEP, proof_budget, solve_plans, unproven
from hubroute.search.heuristic.linked_scenarios import LinkedScenarios
from hubroute.search.heuristic.multistart import Multistart
from hubroute.search.heuristic.postoptimise import (
    postoptimise,
    route_each_scenario,
    share_for_finishing,
)
from hubroute.search.instance import Instance, hubs_of
from hubroute.search.workers import Workers

# A gap this small costs no more to close than to keep, and the bound is then the objective.
_NEGLIGIBLE_GAP, _EXACT = 1e-6, 1e-10
_NODES_FOR_A_HEAD_START, _SHARE_FOR_A_HEAD_START = 30, 0.25


def search(
    problem: Problem,
    clock: Clock,
    *,
    gap: float,
    threads: int,
    seed: int,
    rounds: range | None = None,
    polished: bool = True,
    linear: LinearModel | None = None,
    starts: Sequence[np.ndarray] = (),
    bound_provider: BoundProvider | None = None,
) -> Result:
    """Search until proof, the end of `clock`, or the last of these `rounds`.

    A `linear` takes the place of the problem's own. `starts` need not keep its lines.
    A `bound_provider` gets a share of the time, once the design is good and no proof is in sight.
    """
    instance = Instance(problem, linear)
    if instance.is_timetable and instance.nodes > _NODES_FOR_A_HEAD_START and rounds is None:
        starts = [*starts, *_head_start(instance, clock, threads, seed)]
    polished = polished and not instance.is_linked
    shift = instance.scaling.shift if instance.scaling else 0.0
    rng, finishing_rng = np.random.default_rng(seed).spawn(2)
    share = share_for_finishing(instance, threads, clock.remaining) if polished else 0.0
    with Workers(threads, clock.portion(1 - share)) as workers:
        state = _State(
            instance, workers, 0.0 if shift else gap, rng, bound_provider, rounds is None
        )
        try:
            state.begin_with(starts)
            for number in count() if rounds is None else rounds:
                if not state.play_round(number):
                    break
        except KeyboardInterrupt:
            clock.interrupt()
        if state.design is None and not (state.is_settled or clock.expired or rounds):
            workers.clock = clock  # With nothing to finish, the time kept for that is free.
            while state.play_round(number := number + 1) and state.design is None:
                pass
    if (candidate := state.design) is None:
        return Result(
            None, state.bound - shift, nearest=state.best and _in_full(instance, state.best)
        )
    if polished:
        clock.report("routing", candidate.objective, state.bound)
        root_bounds = state.least_values()
        persist = not state.is_settled and rounds is None
        candidate = postoptimise(
            instance, candidate, root_bounds, clock, threads, finishing_rng, persist
        )
        if instance.hub_sets == 1:
            state.plan_bounds = root_bounds
    others = tuple(_in_full(instance, other) for other in state.runners_up)
    bound = (
        candidate.objective
        if state.bound >= candidate.objective * (1 - 2 * _EXACT)
        else state.bound
    )
    return Result(_in_full(instance, candidate), bound - shift, others=others)


def _head_start(instance: Instance, clock: Clock, threads: int, seed: int) -> list[np.ndarray]:
    """A step on one matrix is far cheaper than on all, and its routes are a good timetable."""
    problem, links = instance.problem, instance.surrogates[1][1]
    times = np.where(links < instance.data.no_link, links, np.inf)
    found = search(
        problem.replace(network=with_scenarios(problem.network, times, ["cautious"])),
        clock.portion(_SHARE_FOR_A_HEAD_START),
        gap=0, threads=threads, seed=seed, rounds=range(9), polished=False,
    )  # fmt: skip
    return [x for x in (found.successors, found.nearest, *found.others) if x is not None]


def _in_full(instance: Instance, candidate: Candidate) -> np.ndarray:
    """A row for each scenario."""
    return np.array(np.broadcast_to(candidate.successors, (instance.scenarios, instance.nodes)))


def postoptimise_design(
    problem: Problem,
    successors: np.ndarray,
    clock: Clock,
    threads: int,
    seed: int,
    linear: LinearModel | None = None,
) -> np.ndarray:
    """Another method's design, with the same hubs, finished as the search's own are."""
    instance, rng = Instance(problem, linear), np.random.default_rng(seed)
    # A breach here means that it meets a limit more closely than the search allows itself.
    if instance.is_linked or (candidate := adopt(instance, successors)).violation:
        return successors
    candidate = postoptimise(
        instance, candidate, np.zeros(instance.plans), clock, threads, rng, False
    )
    return _in_full(instance, candidate)


class Routing(NamedTuple):
    """By scenario: routes, their time or cost (inf if they break a rule), and a bound on it."""

    successors: np.ndarray
    values: np.ndarray
    bounds: np.ndarray


def route(problem: Problem, start: np.ndarray, clock: Clock, threads: int, seed: int) -> Routing:
    """Each scenario's own best routes into the hubs of the routes `start`."""
    problem = problem.replace(reroute=True)
    instance, rng = Instance(problem), np.random.default_rng(seed)
    candidate = adopt(instance, np.tile(start, (instance.plans, 1)))
    bounds = np.zeros(instance.plans)
    with Workers(threads, clock) as workers:
        candidate = route_each_scenario(instance, workers, candidate, bounds, rng, persist=False)
    values, bounds = (np.where(x < instance.ceiling, x, np.inf) for x in (candidate.values, bounds))
    return Routing(candidate.successors, values, bounds)


class _State:
    def __init__(
        self,
        instance: Instance,
        workers: Workers,
        gap: float,
        rng: np.random.Generator,
        bound_provider: BoundProvider | None,
        fills_time: bool,
    ) -> None:
        self._bound_exchange = (
            None if bound_provider is None else BoundExchange(instance, workers, bound_provider)
        )
        self._budget = TimeBudget(instance, workers.clock, fills_time)
        self._instance, self._workers = instance, workers
        self._margin = 1 - (gap if gap > _NEGLIGIBLE_GAP else _EXACT)
        self._heuristic = (LinkedScenarios if instance.is_linked else Multistart)(
            instance, workers, rng
        )
        self._proof = BranchAndBound(instance, workers, self._margin)
        self._proven = 0.0
        self._root_bounds = RootBounds(instance, workers)
        self.plan_bounds = np.zeros(instance.plans)  # Proven where there is only one hub set.

    def begin_with(self, starts: Sequence[np.ndarray]) -> None:
        instance = self._instance
        for start in starts:
            hubs = hubs_of(start[0])
            is_allowed = (
                instance.sites.eligible[hubs].all() and np.isin(instance.fixed_hubs, hubs).all()
            )
            if (
                is_allowed
                and len(hubs) in instance.sites.counts
                and not instance.fleet_surplus(hubs)
            ):
                self._heuristic.offer(self._heuristic.adopt(start))

    @property
    def runners_up(self) -> list[Candidate]:
        return self._heuristic.runners_up

    @property
    def best(self) -> Candidate | None:
        return self._heuristic.best

    @property
    def design(self) -> Candidate | None:
        return None if self.best is None or self.best.violation else self.best

    def least_values(self) -> np.ndarray:
        return np.maximum(self.plan_bounds, self._instance.least_values(self._root_bounds.values))

    @property
    def bound(self) -> float:
        instance, least = self._instance, self.least_values()
        is_hopeless = (
            self._root_bounds.values.max() >= instance.deadline or least.max() >= instance.ceiling
        )
        if self.design is None and is_hopeless:
            return np.inf
        if instance.scaling and instance.is_linked:
            time = combine(instance.problem, self._root_bounds.values)
            return max(
                self._proven, instance.scaling.time_weight * time + instance.scaling.least_price
            )
        return max(self._proven, instance.combine(least))

    @property
    def is_settled(self) -> bool:
        return self.bound >= (self.design.objective * self._margin if self.design else np.inf)

    def play_round(self, number: int) -> bool:
        """Return whether there is reason, and time, for another."""
        steps = self._budget.steps(number, self._proof.share() > 0)
        for stage in (self._heuristic.run, self._prove, self._raise_root_bounds, self._certify):
            if stage == self._certify:
                self._budget.end_round(self.best.rank if self.best else None)
            stage(steps)
            best = self.design.objective if self.design else np.inf
            self._workers.clock.report("searching", best, self.bound)
            if self.is_settled or self._workers.clock.expired:
                return False
        return True

    def _certify(self, steps: int) -> None:
        if self._bound_exchange is None or (design := self.design) is None:
            return
        seconds = self._budget.seconds_for_bounds(self._proof.share())
        found = self._bound_exchange.run(
            design, self._root_bounds.values, self.bound, seconds, self._margin
        )
        self._heuristic.offer(*found.candidates)
        self._heuristic.suggest(found.hub_sets)
        self._proven = max(self._proven, found.bound)

    def _raise_root_bounds(self, steps: int) -> None:
        self._root_bounds.run(self._heuristic.best, 2_000_000 + steps * WORK_PER_STEP // 4)

    def _prove(self, steps: int) -> None:
        instance, best = self._instance, self._heuristic.best
        if instance.is_linked:  # The branch and bound takes scenarios one by one.
            return
        if best and instance.hub_sets == 1 and instance.plans > 1:
            self._prove_routes(best, steps)
            return
        work = int((steps + 500) * WORK_PER_STEP * self._proof.share())
        self._heuristic.offer(*self._proof.run(best, self.least_values(), work))
        if self._proof.finished:
            self._proven = self.design.objective * self._margin if self.design else np.inf

    def _prove_routes(self, best: Candidate, steps: int) -> None:
        """With the hubs given, the scenarios are problems of their own."""
        self.plan_bounds = self.least_values()
        root_bounds, workers = self.plan_bounds, self._workers
        days = unproven(best, root_bounds)
        if not self._instance.is_sum:
            days = days[best.values[days] > root_bounds.max()]
        budget = proof_budget(
            self._instance, steps * workers.task_count / min(max(len(days), 1), 32)
        )
        self._heuristic.offer(solve_plans(self._instance, workers, best, days, root_bounds, budget))


def compile_for(instance: Instance, threads: int) -> None:
    if (hubs := instance.random_hubs(np.random.default_rng(0))) is not None:
        adopt(instance, np.tile(instance.unrouted(hubs), (instance.plans, 1)))
