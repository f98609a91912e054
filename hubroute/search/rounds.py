"""The search's rounds of growing effort, and the bound that they prove.

Where the branch and bound is in reach of a proof, effort is counted in steps, so a run that ends by
one gives the same answer on any machine.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.problem.risk import combine
from hubroute.core.util.clock import Clock
from hubroute.search.bound_provider import BoundProvider, PriceBound, ask_for_bound
from hubroute.search.candidate import Candidate
from hubroute.search.exact.hub_sets import BranchAndBound
from hubroute.search.exact.root_bounds import RootBounds
from hubroute.search.exact.routes import solve_plans, unproven, work_beside
from hubroute.search.heuristic.linked_scenarios import LinkedScenarios
from hubroute.search.heuristic.multistart import Multistart
from hubroute.search.heuristic.short_runs import ShortRuns, wants_short_runs
from hubroute.search.heuristic.site_race import SiteRace, races_sites
from hubroute.search.instance import Instance
from hubroute.search.params import EXACT
from hubroute.search.schedule import RoundSchedule
from hubroute.search.workers import Workers

# A gap this small costs no more to close than to keep.
_NEGLIGIBLE_GAP = 1e-6
_EXACT = 1e-10  # A bound this near the objective is the objective.
_ROUNDING = 2e-12  # Of the search's own values, which a large reward can make far larger than it.
_MOST_PLANS_TO_SHARE_WORK = 32


class Rounds:
    """A round anneals, branches, raises the root bounds, and then asks the provider for more.

    Attributes:
        heuristic: Holds the candidates.
        plan_bounds: By plan, a bound that is proven where there is only one hub set.
    """

    def __init__(
        self,
        instance: Instance,
        workers: Workers,
        gap: float,
        rng: np.random.Generator,
        provider: BoundProvider | None,
        price_bound: PriceBound | None,
        fills_time: bool,
        proves: bool,
    ) -> None:
        self._instance = instance
        self._workers = workers
        self._provider = provider
        self._price_bound = price_bound
        self._provided = 0.0  # The provider's own bound.
        self._gap = 0.0
        if gap > _NEGLIGIBLE_GAP:
            self._gap = gap
        self._proves = proves or instance.places.stops <= EXACT.stops_in_easy_reach
        self._schedule = RoundSchedule(instance, workers.clock, fills_time)
        self.heuristic: Multistart
        if instance.is_linked:
            self.heuristic = LinkedScenarios(instance, workers, rng)
        elif races_sites(instance):
            self.heuristic = SiteRace(instance, workers, rng)
        elif wants_short_runs(instance):
            self.heuristic = ShortRuns(instance, workers, rng)
        else:
            self.heuristic = Multistart(instance, workers, rng)
        self._exact = BranchAndBound(instance, workers, self._cutoff)
        self._root_bounds = RootBounds(instance, workers)
        self._proven = 0.0
        self._number = -1  # Of the latest round.
        self.plan_bounds = np.zeros(instance.plans)

    def _cutoff(self, value: float) -> float:
        """What a design must beat to count as better than one of this `value`.

        The gap is a share of the true objective, which differs from `value` by the offset.
        """
        true = abs(value + self._instance.offset)
        return value - max(self._gap * true - _ROUNDING * value, _EXACT * true, _ROUNDING * value)

    def begin_with(self, starts: Sequence[Design]) -> None:
        """Offer those of these designs whose hubs are allowed."""
        for start in starts:
            if self._instance.allows(start.hubs):
                self.heuristic.offer(self.heuristic.adopt(start))

    @property
    def best(self) -> Candidate | None:
        """The best valid design so far."""
        best = self.heuristic.best
        if best is None or best.violation:
            return None
        return best

    @property
    def _goal(self) -> float:
        """The bound that would end the search."""
        if self.best is None:
            return np.inf
        return self._cutoff(self.best.objective)

    @property
    def is_settled(self) -> bool:
        """Whether the best design is proven, or it is proven that there is none."""
        return self.bound >= self._goal

    def least_values(self) -> np.ndarray:
        """By plan, a bound on its value."""
        return np.maximum(self.plan_bounds, self._instance.least_values(self._root_bounds.values))

    @property
    def bound(self) -> float:
        """In the search's own values. It is inf if no design exists."""
        instance = self._instance
        least = self.least_values()
        times = self._root_bounds.values
        is_impossible = times.max() >= instance.deadline or least.max() >= instance.ceiling
        if is_impossible and self.best is None:
            return np.inf
        proven = max(self._proven, self._provided, self._least_for_time + self._least_price)
        if instance.is_linked:
            return proven
        return max(proven, instance.combine(least))

    @property
    def _least_for_time(self) -> float:
        """A bound on what the worst times add to the objective."""
        instance = self._instance
        if not instance.time_weight:
            return 0.0
        by_root = instance.time_weight * combine(instance.problem, self._root_bounds.values)
        return max(by_root, self._provided - instance.least_price)

    @property
    def _least_price(self) -> float:
        """A bound on the rest of the objective."""
        instance = self._instance
        if self._price_bound is None or instance.scaling is None:
            return instance.least_price
        return max(instance.least_price, self._price_bound.bound + instance.scaling.shift)

    def true_bound(self, best: Candidate) -> float:
        """The bound on the true objective. Within rounding of that of `best`, it is that."""
        value = best.objective + self._instance.offset
        bound = self.bound + self._instance.offset - _ROUNDING * best.objective
        rounding = 2 * _EXACT * abs(value) or 1e-9
        if abs(bound - value) <= rounding:
            return value
        return bound

    def report(self, stage: str) -> None:
        """Tell the clock's listener of the best objective and the bound."""
        if self.best is None:
            best = np.inf
        else:
            best = self.best.objective
        offset = self._instance.offset
        self._workers.clock.report(stage, best + offset, self.bound + offset)

    def run(self, numbers: Iterable[int]) -> None:
        """Run the rounds with these numbers, until there is a proof or time is up."""
        for number in numbers:
            if not self._run_round(number):
                return

    def run_until_a_design(self) -> None:
        """Go on with further rounds, and stop at the first valid design too."""
        while self._run_round(self._number + 1) and self.best is None:
            pass

    def _run_round(self, number: int) -> bool:
        """Return whether there is reason, and time, for another."""
        self._number = number
        is_proving = self._proves and self._exact.share() > 0
        steps = self._schedule.steps(number, is_proving, self._workers.free_threads)
        stages = [self.heuristic.run]
        if self._proves:
            stages += [self._branch, self._raise_root_bounds, self._ask_for_bounds]
        for stage in stages:
            stage(steps)
            self.report("searching")
            if self.is_settled or self._workers.clock.expired:
                return False
        if not self._proves:
            self._schedule.end_round(None)
        return True

    def _branch(self, steps: int) -> None:
        """Go on with the branch and bound, for its share beside `steps` of annealing."""
        instance = self._instance
        best = self.heuristic.best
        if instance.is_linked:  # The branch and bound takes scenarios one by one.
            return
        if best and instance.hub_sets == 1 and instance.plans > 1:
            self._branch_on_each_plan(best, steps)
            return
        work = int((steps * EXACT.work_a_step + EXACT.first_work) * self._exact.share())
        self.heuristic.offer(*self._exact.run(best, self.least_values(), work))
        if self._exact.finished:
            self._proven = max(self._proven, self._goal)

    def _branch_on_each_plan(self, best: Candidate, steps: int) -> None:
        """With one hub set, each plan is a problem of its own."""
        self.plan_bounds = self.least_values()
        plans = unproven(best, self.plan_bounds)
        if not self._instance.is_sum:
            plans = plans[best.values[plans] > self.plan_bounds.max()]
        sharing = np.clip(len(plans), 1, _MOST_PLANS_TO_SHARE_WORK)
        each = work_beside(self._instance, steps * self._workers.task_count / sharing)
        found = solve_plans(self._instance, self._workers, best, plans, self.plan_bounds, each)
        self.heuristic.offer(found)

    def _raise_root_bounds(self, steps: int) -> None:
        """Work on the bounds that hold whatever the hubs, for a share of `steps`."""
        work = EXACT.least_work + steps * EXACT.work_a_step // 4
        self._root_bounds.run(self.heuristic.best, work)

    def _ask_for_bounds(self, steps: int) -> None:
        """End the round, and give the bounds their share of the time."""
        leader = self.heuristic.best
        rank = None
        if leader:
            rank = leader.rank
        self._schedule.end_round(rank)
        if self.best is None:
            return
        hardness = self._root_bounds.values
        if self._instance.plans > 1:
            hardness = self.best.values
        seconds = self._schedule.seconds_for_bounds(self._exact.share())
        self._raise_price_bound(hardness)
        if self._provider is None:
            return
        provided = ask_for_bound(
            self._provider, self._instance, self._workers, hardness, self.bound, self._goal, seconds
        )
        self.heuristic.offer(*provided.candidates)
        if provided.hub_sets:
            self.heuristic.suggest(provided.hub_sets)
        self._provided = max(self._provided, provided.bound)

    def _raise_price_bound(self, hardness: np.ndarray) -> None:
        """Aim it at the best design. It gets a thread, however near another proof seems."""
        price_bound = self._price_bound
        scaling = self._instance.scaling
        if price_bound is None or scaling is None:
            return
        price_bound.aim(self._goal - self._least_for_time - scaling.shift, hardness)
        # On a small network, the seed alone must fix the answer, and not the speed of the bound.
        if self._instance.places.stops > EXACT.stops_in_reach:
            self.heuristic.suggest(price_bound.hub_sets)
        seconds = self._schedule.seconds_for_price_bound()

        def work(clock: Clock) -> None:
            """A proof ends the round that runs beside it."""
            price_bound.work(clock)
            if self.is_settled:
                self._workers.clock.end()

        if seconds and not price_bound.is_done:
            self._workers.work_beside(work, seconds)
