"""Anneal on the guarantee of held routes, and generate days for a proof.

A master problem over the days found so far gives a bound and a design, whose own worst days then
join it (column-and-constraint generation: Zeng and Zhao, 2013).
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hubroute.bounds.provider import BoundProvider
from hubroute.core.audit.objective import ROUNDING, objective_of, values_if_valid
from hubroute.core.audit.result import ModelResult, Result
from hubroute.core.design.design import Design
from hubroute.core.design.timing import time_design
from hubroute.core.problem.delays import DelayBudget, delays_within
from hubroute.core.problem.problem import Problem, promise, with_hubs
from hubroute.core.rules import without_normal_day_rules
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods.late_links.adaptive import DayTree
from hubroute.methods.late_links.extension import Extension
from hubroute.methods.late_links.held import Day, on_days, with_worst_days, worst_days
from hubroute.methods.prices import cost_bound_for
from hubroute.methods.search import with_cost_bound
from hubroute.search.driver import postoptimise_design, route, search

# Solves a problem by the user's method, with their rows, from these starts.
Run = Callable[[Problem, Clock, Sequence[Design]], Result]

_STOPS_IN_REACH = 18  # Beyond these, a master is seldom proven, and so bounds little.
_FIRST_ROUNDS = range(4)
_SHARE_FOR_DAYS = 0.9
_SHARE_FOR_A_MASTER = 0.35
_SHARE_TO_POSTOPTIMISE = 0.3
_JOURNEYS_A_TURN = 4
_DAYS_SHOWN = 3


class Guaranteed(NamedTuple):
    """A design whose scenarios are the normal day and its worst days."""

    value: float
    problem: Problem
    design: Design
    model_result: ModelResult | None = None


def guarantee_bounds(problem: Problem, budget: DelayBudget) -> BoundProvider:
    """Bounds on the guarantee of `problem`, which has the normal day alone.

    With routes held, any journey may have its link between hubs late, so those take their delays.
    """
    normal = problem.scenarios.times[0]
    if problem.reroute or not budget.links:
        return BoundProvider(problem)
    return BoundProvider(problem, normal + delays_within(budget, normal))


class Generation:
    """One run against a budget of late links.

    `problem` has the normal day alone. With `searches`, the annealer may be used.
    """

    def __init__(
        self,
        problem: Problem,
        budget: DelayBudget,
        params: SolveParams,
        run: Run,
        extension: Extension,
        *,
        searches: bool,
    ) -> None:
        self._problem = problem
        self._budget = budget
        self._params = params
        self._run = run
        self._extension = extension
        self._searches = searches
        # The tree of days uses `max_time` as its cutoff, and not as a rule.
        self._late_day = without_normal_day_rules(problem).replace(
            minimize="time", max_time=None, risk="mean"
        )
        self._task = None
        if searches:
            self._task = extension.task(problem)
        self._late_task = None
        if problem.reroute:
            self._late_task = extension.task(self._late_day)
        self._days: dict[Day, None] = {}
        self.best: Guaranteed | None = None
        self.bound = 0.0
        self.nearest: Design | None = None

    @property
    def _goal(self) -> float:
        """What a design must beat to count."""
        if self.best:
            return self.best.value * (1 - self._params.gap - ROUNDING)
        return math.inf

    @property
    def _is_settled(self) -> bool:
        """Whether the bound has met the best design."""
        has_own_objective = self.best is not None and self.best.model_result is not None
        return self.bound >= self._goal and not has_own_objective

    def solve(self, clock: Clock, starts: Sequence[Design]) -> None:
        """Work until there is a proof or time is up. `result` then gives the answer."""
        for start in starts:
            self._offer_held(start.on(0), clock)
        if self._task is None:
            self._generate(clock)
        elif self._problem.places.stops <= _STOPS_IN_REACH:
            self._anneal(clock.portion(0.2), _FIRST_ROUNDS)
            self._generate(clock.portion(_SHARE_FOR_DAYS))
            if not (self._is_settled or clock.expired):
                self._anneal(clock.portion(0.8))
            self._postoptimise(clock)
        elif self._problem.reroute:
            self._anneal(clock.portion(0.5))
            self._adapt_at_size(clock)
        else:
            self._anneal(clock.portion(1.0))

    def result(self) -> tuple[Problem, Result]:
        """The problem whose scenarios show the guarantee, and the result on it."""
        if self.best is None:
            if self.nearest is None:
                return self._problem, Result(None, self.bound)
            problem, nearest = with_worst_days(self._problem, self._budget, self.nearest.on(0))
            return problem, Result(None, self.bound, nearest=nearest)
        _, problem, design, model_result = self.best
        if model_result:
            return problem, Result(design, 0.0, model_result)
        return problem, Result(design, self.bound)

    def _anneal(self, clock: Clock, rounds: range | None = None) -> None:
        """Search for held routes with the least guarantee."""
        assert self._task is not None
        problem, linear = self._task
        starts = []
        if self.best:
            starts.append(self.best.design.on(0))
        provider = None
        price_bound = None
        if not rounds:
            provider = guarantee_bounds(problem, self._budget)
            price_bound = cost_bound_for(problem, linear)
        found = search(
            problem,
            clock,
            self._params,
            rounds=rounds,
            polished=rounds is None,
            linear=linear,
            starts=starts,
            bound_provider=provider,
            price_bound=price_bound,
            budget=self._budget,
        )
        if not rounds and not self._extension.is_on:
            found = with_cost_bound(problem, found, clock)
        self.bound = max(self.bound, found.bound)
        self.nearest = found.nearest
        if found.design is not None:
            self._offer_held(found.design.on(0), clock)

    def _offer_held(self, routes: Design, clock: Clock) -> None:
        """Keep these routes, held on every day, if their guarantee is the best so far."""
        problem, design = with_worst_days(self._problem, self._budget, routes)
        if not self._extension.is_on or self._task is not None:
            self._keep(problem, design)
            return
        own = objective_of(problem, design)
        if own < math.inf:
            self._keep(problem, design, *self._extension.price(problem, design, own, clock))

    def _keep(
        self,
        problem: Problem,
        design: Design,
        value: float | None = None,
        model_result: ModelResult | None = None,
    ) -> None:
        """Keep a design if it is the best so far. It must be known to keep any added rows."""
        if value is None:
            value = objective_of(problem, design)
        if value < math.inf and (self.best is None or value <= self.best.value):
            self.best = Guaranteed(value, problem, design, model_result)

    def _generate(self, clock: Clock) -> None:
        """Solve master problems over more and more days, until no new day turns up."""
        if self.best:
            self._add(worst_days(self._problem, self._budget, self.best.design.on(0)))
        has_news = True
        while has_news and not (self._is_settled or clock.expired):
            master = on_days(self._problem, self._budget, self._days)
            clock.report(f"trying {len(self._days)} late days", self._goal, self.bound)
            step = clock.portion(_SHARE_FOR_A_MASTER, quiet=True)
            if self.best:
                starts = [self.best.design.held(len(self._days) + 1)]
            else:
                starts = []
            found = self._solve_master(master, step, starts)
            self.bound = max(self.bound, found.bound)
            if found.design is not None and not self._is_settled:
                if self._problem.reroute:
                    check = self._adapt
                else:
                    check = self._hold
                has_news = check(master, found, clock)
            was_cut_short = step.remaining < 1e-3 < clock.remaining
            has_news = (has_news and found.design is not None) or was_cut_short

    def _solve_master(self, master: Problem, clock: Clock, starts: list[Design]) -> Result:
        """Solve one master problem, from those of the starts that keep its rules."""
        starts = [start for start in starts if objective_of(master, start) < math.inf]
        if self._extension.is_on or not self._searches:
            return self._run(master, clock, starts)
        return search(master, clock, self._params, polished=False, starts=starts)

    def _add(self, days: Sequence[Day]) -> bool:
        """Add days to the master. Returns whether any was new."""
        count = len(self._days)
        self._days.update(dict.fromkeys(days))
        return len(self._days) > count

    def _hold(self, master: Problem, found: Result, clock: Clock) -> bool:
        """Return whether the master's routes have a worse day than those that it has."""
        assert found.design is not None
        routes = found.design.on(0)
        times = time_design(master, found.design).worst_times
        is_known = set(worst_days(self._problem, self._budget, routes)) <= set(self._days)
        if is_known and self._task is None:
            # It has the last word on that.
            value = None
            if found.model_result:
                value = -math.inf
            self._keep(master, found.design, value, found.model_result)
            return False
        self._offer_held(routes, clock)
        return self._add(
            worst_days(self._problem, self._budget, routes, _JOURNEYS_A_TURN, times.max())
        )

    def _adapt(self, master: Problem, found: Result, clock: Clock) -> bool:
        """Return whether the master's hubs have a day that it should know of."""
        assert found.design is not None
        self._offer_held(found.design.on(0), clock)
        tree = self._explore(found.design.on(0), clock)
        least = time_design(master, found.design).worst_times.max()
        if self._problem.minimize != "time":
            least = promise(self._problem)
        return self._add(
            [
                day.late
                for day in tree.slowest
                if day.time > least * (1 + ROUNDING) or day.time == math.inf
            ]
        )

    def _adapt_at_size(self, clock: Clock) -> None:
        """The hubs are those of the best held routes; or with none, of the best normal day."""
        if self.best:
            self._explore(self.best.design.on(0), clock)
        else:
            self._generate(clock)

    def _explore(self, routes: Design, clock: Clock) -> DayTree:
        """Offer the design with these routes on the normal day, and others where they must."""
        problem = self._problem
        tree = DayTree(
            self._late_day, self._budget, routes, time_design(problem, routes).worst_times[0]
        )
        cutoff = math.nextafter(promise(problem), math.inf)
        if problem.minimize == "time":
            cutoff = min(cutoff, self._goal)
        tree.explore(self._route, cutoff, clock)
        if tree.is_complete:
            days = tree.slowest[:_DAYS_SHOWN]
            design = Design.joined([routes, *(day.routes for day in days)])
            self._keep(on_days(problem, self._budget, [day.late for day in days]), design)
        return tree

    def _route(self, days: Problem, starts: Design, clock: Clock) -> tuple[Design, np.ndarray]:
        """The `Router` of the tree of days."""
        if self._late_task is None:
            hubs = days.network.nodes[starts.hubs]
            found = self._run(with_hubs(days, hubs), clock, ()).design
            if found is None:
                return (starts, np.zeros(starts.days, bool))
            return (found, np.ones(starts.days, bool))
        _, linear = self._late_task
        routing = route(days, starts, clock, self._params, linear)
        return routing.design, np.isfinite(routing.values + values_if_valid(days, routing.design))

    def _postoptimise(self, clock: Clock) -> None:
        """Less driving on the normal day, with the guarantee as it is."""
        if self.best is None or self._task is None or clock.expired:
            return
        problem, linear = self._task
        best = self.best
        is_held = not self._problem.reroute
        clock = clock.portion(_SHARE_TO_POSTOPTIMISE)
        budget = None
        if is_held:
            budget = self._budget
        row = postoptimise_design(problem, best.design.on(0), clock, self._params, linear, budget)
        if is_held:
            days, design = with_worst_days(self._problem, self._budget, row.on(0))
        else:
            days = best.problem
            design = best.design.with_days([0], row)
            if (
                time_design(days, design).worst_times.max()
                != time_design(days, best.design).worst_times.max()
            ):
                return
        value = objective_of(days, design)
        if value <= best.value * (1 + ROUNDING / 1000):
            self.best = Guaranteed(value, days, design)
