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
from hubroute.search.bound_provider import Certifier, Partner
from hubroute.search.budget import Pace
from hubroute.search.candidate import Draft, adopt
from hubroute.search.constraints.linear import LinearModel
from hubroute.search.exact.hub_sets import Proof
from hubroute.search.exact.root_bounds import Floors
from hubroute.search.exact.routes import WORK_PER_STEP, proof_budget, prove_days, unproven
from hubroute.search.heuristic.linked_scenarios import LinkedScenarios
from hubroute.search.heuristic.multistart import Heuristic
from hubroute.search.heuristic.postoptimise import finish, route_each_scenario, share_for_finishing
from hubroute.search.instance import Instance, hubs_of
from hubroute.search.warmup import ready_instance
from hubroute.search.workers import Crew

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
    certifier: Certifier | None = None,
) -> Result:
    """Search until proof, the end of `clock`, or the last of these `rounds`.

    A `linear` takes the place of the problem's own. `starts` need not keep its lines.
    A `certifier` gets a share of the time, once the design is good and no proof is in sight.
    """
    instance = ready_instance(problem, clock, linear)
    if instance.is_timetable and instance.nodes > _NODES_FOR_A_HEAD_START and rounds is None:
        starts = [*starts, *_head_start(instance, clock, threads, seed)]
    polished = polished and not instance.is_linked
    shift = instance.scaling.shift if instance.scaling else 0.0
    rng, finishing_rng = np.random.default_rng(seed).spawn(2)
    share = share_for_finishing(instance, threads, clock.remaining) if polished else 0.0
    with Crew(threads, clock.portion(1 - share)) as crew:
        state = _State(instance, crew, 0.0 if shift else gap, rng, certifier, rounds is None)
        try:
            state.begin_with(starts)
            for number in count() if rounds is None else rounds:
                if not state.play_round(number):
                    break
        except KeyboardInterrupt:
            clock.interrupt()
        if state.design is None and not (state.is_settled or clock.expired or rounds):
            crew.clock = clock  # With nothing to finish, the time kept for that is free.
            while state.play_round(number := number + 1) and state.design is None:
                pass
    if (draft := state.design) is None:
        return Result(
            None, state.bound - shift, nearest=state.best and _in_full(instance, state.best)
        )
    if polished:
        clock.report("routing", draft.objective, state.bound)
        floors = state.least_values()
        persist = not state.is_settled and rounds is None
        draft = finish(instance, draft, floors, clock, threads, finishing_rng, persist)
        if instance.hub_sets == 1:
            state.plan_bounds = floors
    others = tuple(_in_full(instance, other) for other in state.runners_up)
    bound = draft.objective if state.bound >= draft.objective * (1 - 2 * _EXACT) else state.bound
    return Result(_in_full(instance, draft), bound - shift, others=others)


def _head_start(instance: Instance, clock: Clock, threads: int, seed: int) -> list[np.ndarray]:
    """A step on one matrix is far cheaper than on all, and its routes are a good timetable."""
    problem, links = instance.problem, instance.cautious[1][1]
    times = np.where(links < instance.data.no_link, links, np.inf)
    found = search(
        problem.replace(network=with_scenarios(problem.network, times, ["cautious"])),
        clock.portion(_SHARE_FOR_A_HEAD_START),
        gap=0, threads=threads, seed=seed, rounds=range(9), polished=False,
    )  # fmt: skip
    return [x for x in (found.successors, found.nearest, *found.others) if x is not None]


def _in_full(instance: Instance, draft: Draft) -> np.ndarray:
    """A row for each scenario."""
    return np.array(np.broadcast_to(draft.successors, (instance.scenarios, instance.nodes)))


def tidy(
    problem: Problem,
    successors: np.ndarray,
    clock: Clock,
    threads: int,
    seed: int,
    linear: LinearModel | None = None,
) -> np.ndarray:
    """Another method's design, with the same hubs, finished as the search's own are."""
    instance, rng = ready_instance(problem, clock, linear), np.random.default_rng(seed)
    # A breach here means that it meets a limit more closely than the search allows itself.
    if instance.is_linked or (draft := adopt(instance, successors)).breach:
        return successors
    draft = finish(instance, draft, np.zeros(instance.days), clock, threads, rng, False)
    return _in_full(instance, draft)


class Routing(NamedTuple):
    """By scenario: routes, their time or cost (inf if they break a rule), and a bound on it."""

    successors: np.ndarray
    values: np.ndarray
    bounds: np.ndarray


def route(problem: Problem, start: np.ndarray, clock: Clock, threads: int, seed: int) -> Routing:
    """Each scenario's own best routes into the hubs of the routes `start`."""
    problem = problem.replace(reroute=True)
    instance, rng = ready_instance(problem, clock), np.random.default_rng(seed)
    draft = adopt(instance, np.tile(start, (instance.days, 1)))
    bounds = np.zeros(instance.days)
    with Crew(threads, clock) as crew:
        draft = route_each_scenario(instance, crew, draft, bounds, rng, persist=False)
    values, bounds = (np.where(x < instance.ceiling, x, np.inf) for x in (draft.values, bounds))
    return Routing(draft.successors, values, bounds)


class _State:
    def __init__(
        self,
        instance: Instance,
        crew: Crew,
        gap: float,
        rng: np.random.Generator,
        certifier: Certifier | None,
        fills_time: bool,
    ) -> None:
        self._partner = None if certifier is None else Partner(instance, crew, certifier)
        self._pace = Pace(instance, crew.clock, fills_time)
        self._instance, self._crew = instance, crew
        self._margin = 1 - (gap if gap > _NEGLIGIBLE_GAP else _EXACT)
        self._heuristic = (LinkedScenarios if instance.is_linked else Heuristic)(
            instance, crew, rng
        )
        self._proof = Proof(instance, crew, self._margin)
        self._proven = 0.0
        self._floors = Floors(instance, crew)
        self.plan_bounds = np.zeros(instance.days)  # Proven where there is only one hub set.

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
    def runners_up(self) -> list[Draft]:
        return self._heuristic.runners_up

    @property
    def best(self) -> Draft | None:
        return self._heuristic.best

    @property
    def design(self) -> Draft | None:
        return None if self.best is None or self.best.breach else self.best

    def least_values(self) -> np.ndarray:
        return np.maximum(self.plan_bounds, self._instance.least_values(self._floors.values))

    @property
    def bound(self) -> float:
        instance, least = self._instance, self.least_values()
        is_hopeless = (
            self._floors.values.max() >= instance.deadline or least.max() >= instance.ceiling
        )
        if self.design is None and is_hopeless:
            return np.inf
        if instance.scaling and instance.is_linked:
            time = combine(instance.problem, self._floors.values)
            return max(self._proven, instance.scaling.pace * time + instance.scaling.least_price)
        return max(self._proven, instance.combine(least))

    @property
    def is_settled(self) -> bool:
        return self.bound >= (self.design.objective * self._margin if self.design else np.inf)

    def play_round(self, number: int) -> bool:
        """Return whether there is reason, and time, for another."""
        steps = self._pace.steps(number, self._proof.share() > 0)
        for stage in (self._heuristic.run, self._prove, self._raise_floors, self._certify):
            if stage == self._certify:
                self._pace.end_round(self.best.rank if self.best else None)
            stage(steps)
            best = self.design.objective if self.design else np.inf
            self._crew.clock.report("searching", best, self.bound)
            if self.is_settled or self._crew.clock.expired:
                return False
        return True

    def _certify(self, steps: int) -> None:
        if self._partner is None or (design := self.design) is None:
            return
        seconds = self._pace.seconds_for_bounds(self._proof.share())
        found = self._partner.run(design, self._floors.values, self.bound, seconds, self._margin)
        self._heuristic.offer(*found.drafts)
        self._heuristic.suggest(found.hub_sets)
        self._proven = max(self._proven, found.bound)

    def _raise_floors(self, steps: int) -> None:
        self._floors.run(self._heuristic.best, 2_000_000 + steps * WORK_PER_STEP // 4)

    def _prove(self, steps: int) -> None:
        instance, best = self._instance, self._heuristic.best
        if instance.is_linked:  # The branch and bound takes scenarios one by one.
            return
        if best and instance.hub_sets == 1 and instance.days > 1:
            self._prove_routes(best, steps)
            return
        work = int((steps + 500) * WORK_PER_STEP * self._proof.share())
        self._heuristic.offer(*self._proof.run(best, self.least_values(), work))
        if self._proof.finished:
            self._proven = self.design.objective * self._margin if self.design else np.inf

    def _prove_routes(self, best: Draft, steps: int) -> None:
        """With the hubs given, the scenarios are problems of their own."""
        self.plan_bounds = self.least_values()
        floors, crew = self.plan_bounds, self._crew
        days = unproven(best, floors)
        if not self._instance.is_sum:
            days = days[best.values[days] > floors.max()]
        budget = proof_budget(self._instance, steps * crew.lanes / min(max(len(days), 1), 32))
        self._heuristic.offer(prove_days(self._instance, crew, best, days, floors, budget))
