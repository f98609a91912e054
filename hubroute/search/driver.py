"""The search from start to finish.

It goes in rounds of growing effort. Where the branch and bound is in reach of a proof, effort is
counted in steps, so a run that ends by one gives the same answer on any machine.
"""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from hubroute.core.audit.result import Result
from hubroute.core.problem.delays import DelayBudget
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import combine
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.search.bound_provider import BoundProvider, ask_for_bound
from hubroute.search.budget import TimeBudget
from hubroute.search.candidate import Candidate
from hubroute.search.compiling import compile_for
from hubroute.search.constraints.linear import LinearModel
from hubroute.search.exact.hub_sets import BranchAndBound
from hubroute.search.exact.root_bounds import RootBounds
from hubroute.search.exact.routes import solve_plans, unproven, work_beside
from hubroute.search.heuristic.annealing import adopt
from hubroute.search.heuristic.linked_scenarios import LinkedScenarios
from hubroute.search.heuristic.multistart import Multistart
from hubroute.search.heuristic.postoptimise import (
    postoptimise,
    route_each_scenario,
    share_for_postoptimising,
)
from hubroute.search.instance import Instance, hubs_of
from hubroute.search.params import EXACT
from hubroute.search.workers import Workers

# A gap this small costs no more to close than to keep, and the bound is then the objective.
_NEGLIGIBLE_GAP, _EXACT = 1e-6, 1e-10
_ROUNDING = 2e-12  # Of the search's own values, which a large reward can make far larger than it.


def search(
    problem: Problem,
    clock: Clock,
    params: SolveParams,
    *,
    rounds: range | None = None,
    polished: bool = True,
    linear: LinearModel | None = None,
    starts: Sequence[np.ndarray] = (),
    bound_provider: BoundProvider | None = None,
    proves: bool = True,
    budget: DelayBudget | None = None,
) -> Result:
    """Search until proof, the end of `clock`, or the last of these `rounds`.

    `linear` takes the place of the problem's own linear model. `starts` need not keep its rows.
    `bound_provider` gets a share of the time, once the design is good and no proof is in sight.
    Unless it `proves`, no time goes to bounds, except on a network that is small enough to finish.
    With a `budget`, the routes are held, and their times are guarantees.
    """
    instance = Instance(problem, linear, budget)
    compile_for(instance, params.threads)
    polished = polished and not instance.is_linked
    rng, last_rng = np.random.default_rng(params.seed).spawn(2)
    share = share_for_postoptimising(instance, params.threads, clock.remaining) if polished else 0.0
    with Workers(params.threads, clock.portion(1 - share)) as workers:
        run = _Run(instance, workers, params.gap, rng, bound_provider, rounds is None)
        run.proves = proves or instance.places.stops <= EXACT.stops_in_easy_reach
        try:
            run.begin_with(starts)
            for number in count() if rounds is None else rounds:
                if not run.next_round(number):
                    break
        except KeyboardInterrupt:
            clock.interrupt()
        if run.design is None and not (run.is_settled or clock.expired or rounds):
            workers.clock = clock  # With nothing to postoptimise, the time kept for that is free.
            while run.next_round(number := number + 1) and run.design is None:
                pass
    if (design := run.design) is None:
        nearest = run.heuristic.best and _in_full(instance, run.heuristic.best)
        return Result(None, run.bound + instance.offset, nearest=nearest)
    if polished:
        try:
            run.report("routing")
        except KeyboardInterrupt:
            clock.interrupt()
        least, persist = run.least_values(), not run.is_settled and rounds is None
        design = postoptimise(instance, design, least, clock, params.threads, last_rng, persist)
        if instance.hub_sets == 1:
            run.plan_bounds = least
    others = tuple(_in_full(instance, other) for other in run.heuristic.runners_up)
    value = design.objective + instance.offset
    bound = run.bound + instance.offset - _ROUNDING * design.objective
    bound = value if abs(bound - value) <= 2 * _EXACT * abs(value) + 1e-9 * (value == 0) else bound
    return Result(_in_full(instance, design), bound, others=others)


def _in_full(instance: Instance, candidate: Candidate) -> np.ndarray:
    """A row for each scenario."""
    return np.array(np.broadcast_to(candidate.successors, (instance.scenarios, instance.nodes)))


def postoptimise_design(
    problem: Problem, successors: np.ndarray, clock: Clock, params: SolveParams,
    linear: LinearModel | None = None, budget: DelayBudget | None = None,
) -> np.ndarray:  # fmt: skip
    """Another method's design, with the same hubs, finished as the search's own are."""
    instance, rng = Instance(problem, linear, budget), np.random.default_rng(params.seed)
    compile_for(instance, params.threads)
    # A violation here means that it meets a limit more closely than the search allows itself.
    if instance.is_linked or (design := adopt(instance, successors)).violation:
        return successors
    design = postoptimise(
        instance, design, np.zeros(instance.plans), clock, params.threads, rng, False
    )
    return _in_full(instance, design)


class Routing(NamedTuple):
    """By scenario: routes, their time or cost (inf if they break a rule), and a bound on it."""

    successors: np.ndarray
    values: np.ndarray
    bounds: np.ndarray


def route(
    problem: Problem, start: np.ndarray, clock: Clock, params: SolveParams,
    linear: LinearModel | None = None,
) -> Routing:  # fmt: skip
    """Each scenario's own best routes into the hubs of `start`: one plan, or one for each."""
    instance, rng = (
        Instance(problem.replace(reroute=True), linear),
        np.random.default_rng(params.seed),
    )
    design = adopt(instance, np.broadcast_to(start, (instance.plans, instance.nodes)))
    bounds = np.zeros(instance.plans)
    with Workers(params.threads, clock) as workers:
        design = route_each_scenario(instance, workers, design, bounds, rng, persist=False)
    values, bounds = (np.where(x < instance.ceiling, x, np.inf) for x in (design.values, bounds))
    return Routing(design.successors, values, bounds)


class _Run:
    """A round anneals, branches, raises the root bounds, and then asks the provider for more."""

    def __init__(
        self, instance: Instance, workers: Workers, gap: float, rng: np.random.Generator,
        provider: BoundProvider | None, fills_time: bool,
    ) -> None:  # fmt: skip
        self._instance, self._workers, self._provider = instance, workers, provider
        self._gap = gap if gap > _NEGLIGIBLE_GAP else 0.0
        self._budget = TimeBudget(instance, workers.clock, fills_time)
        self.heuristic = (LinkedScenarios if instance.is_linked else Multistart)(
            instance, workers, rng
        )
        self._exact = BranchAndBound(instance, workers, self._cutoff)
        self.proves = True
        self._root_bounds, self._proven = RootBounds(instance, workers), 0.0
        self.plan_bounds = np.zeros(instance.plans)  # Proven where there is only one hub set.

    def _cutoff(self, value: float) -> float:
        """The gap is a share of the true objective, which differs from `value` by the offset."""
        true = abs(value + self._instance.offset)
        return value - max(self._gap * true - _ROUNDING * value, _EXACT * true, _ROUNDING * value)

    def begin_with(self, starts: Sequence[np.ndarray]) -> None:
        for start in starts:
            if self._instance.allows(hubs_of(start[0])):
                self.heuristic.offer(self.heuristic.adopt(start))

    @property
    def design(self) -> Candidate | None:
        best = self.heuristic.best
        return None if best is None or best.violation else best

    @property
    def _goal(self) -> float:
        return self._cutoff(self.design.objective) if self.design else np.inf

    @property
    def is_settled(self) -> bool:
        return self.bound >= self._goal

    def least_values(self) -> np.ndarray:
        return np.maximum(self.plan_bounds, self._instance.least_values(self._root_bounds.values))

    @property
    def bound(self) -> float:
        instance, least, times = self._instance, self.least_values(), self._root_bounds.values
        if self.design is None and (
            times.max() >= instance.deadline or least.max() >= instance.ceiling
        ):
            return np.inf
        if instance.is_linked and (scaling := instance.scaling):
            time = combine(instance.problem, times)
            return max(self._proven, scaling.time_weight * time + scaling.least_price)
        return max(self._proven, instance.combine(least))

    def report(self, stage: str) -> None:
        best, offset = self.design.objective if self.design else np.inf, self._instance.offset
        self._workers.clock.report(stage, best + offset, self.bound + offset)

    def next_round(self, number: int) -> bool:
        """Return whether there is reason, and time, for another."""
        steps = self._budget.steps(number, self.proves and self._exact.share() > 0)
        proving = self._branch, self._raise_root_bounds, self._ask_provider
        for stage in (self.heuristic.run, *(proving if self.proves else ())):
            stage(steps)
            self.report("searching")
            if self.is_settled or self._workers.clock.expired:
                return False
        if not self.proves:
            self._budget.end_round(None)
        return True

    def _branch(self, steps: int) -> None:
        instance, best = self._instance, self.heuristic.best
        if instance.is_linked:  # The branch and bound takes scenarios one by one.
            return
        if best and instance.hub_sets == 1 and instance.plans > 1:  # Each plan is its own problem.
            self.plan_bounds = least = self.least_values()
            plans = unproven(best, least)
            plans = plans if instance.is_sum else plans[best.values[plans] > least.max()]
            each = work_beside(
                instance, steps * self._workers.task_count / np.clip(len(plans), 1, 32)
            )
            self.heuristic.offer(solve_plans(instance, self._workers, best, plans, least, each))
            return
        work = int((steps * EXACT.work_a_step + EXACT.first_work) * self._exact.share())
        self.heuristic.offer(*self._exact.run(best, self.least_values(), work))
        self._proven = max(self._proven, self._goal if self._exact.finished else 0.0)

    def _raise_root_bounds(self, steps: int) -> None:
        self._root_bounds.run(
            self.heuristic.best, EXACT.least_work + steps * EXACT.work_a_step // 4
        )

    def _ask_provider(self, steps: int) -> None:
        instance, best = self._instance, self.heuristic.best
        self._budget.end_round(best.rank if best else None)
        if self._provider is None or self.design is None:
            return
        hardness = self.design.values if instance.plans > 1 else self._root_bounds.values
        seconds = self._budget.seconds_for_bounds(self._exact.share())
        bound, hub_sets, found = ask_for_bound(
            self._provider, instance, self._workers, hardness, self.bound, self._goal, seconds
        )
        self.heuristic.offer(*found)
        self.heuristic.suggest(hub_sets)
        self._proven = max(self._proven, bound)
