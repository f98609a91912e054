"""Choose the bound that suits a problem, and the matrix to take it on."""

from collections.abc import Callable

import numpy as np

from hubroute.bounds.cost.days import mean_over
from hubroute.bounds.worst_time.branching import BranchAndPrice, Settle
from hubroute.bounds.worst_time.relaxation import Relaxation
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import only_worst_counts
from hubroute.core.rules.on_time import most_on_time
from hubroute.core.util.clock import Clock

# Beyond these, labelling takes too long to pay.
_MOST_NODES = 300
_MOST_STOPS_A_ROUTE = 45
_SHARE_OF_THE_REST = 0.6


class BoundProvider:
    """The bounds of one problem, which keep their work between calls. With `for_trucks`, the
    trucks' times follow from that matrix and not from the network's.
    """

    def __init__(self, problem: Problem, for_trucks: np.ndarray | None = None) -> None:
        self._problem = problem
        self._for_trucks = for_trucks
        self._tree: BranchAndPrice | None = None

    def run(
        self,
        clock: Clock,
        share_out: Callable[..., list],
        values: np.ndarray,
        known: float,
        goal: float,
        settle: Settle | None,
    ) -> tuple[float, list[np.ndarray]]:
        """See `search.bound_provider.BoundProvider`."""
        problem = self._problem
        if problem.minimize == "late":
            return float((problem.scenarios.weights * (1 - most_on_time(problem))).sum()), []
        if problem.minimize == "cost":
            return 0.0, []
        if not clock.expired and goal > 0 and self._can_price():
            if self._tree is None:
                self._tree = BranchAndPrice(self._relaxation(values, 1.001 * goal), known)
            tree = self._tree
            outlook = min(_SHARE_OF_THE_REST * clock.remaining_in_all, 600)
            share_out(lambda thread: tree.work(thread, clock, goal, 2 * outlook, settle))
        if self._tree is None:
            return 0.0, []
        return self._tree.bound, self._tree.hub_sets

    def _can_price(self) -> bool:
        """Whether the network is small enough, and its routes short enough, for labelling."""
        places = self._problem.places
        if self._problem.sites or len(self._problem.visits.split_towns):
            return False  # Its argument needs every node on exactly one route, or a hub.
        is_short = places.stops <= _MOST_STOPS_A_ROUTE * places.most_vans
        return is_short and 1 < len(places.vans) <= _MOST_NODES

    def _relaxation(self, values: np.ndarray, top: float) -> Relaxation:
        """The relaxation on one matrix for vans and one for trucks."""
        problem = self._problem
        times = for_trucks = problem.scenarios.times
        if self._for_trucks is not None:
            for_trucks = self._for_trucks[None]
        links = self._matrix(problem.line_haul.links(for_trucks), values)
        return Relaxation(problem, self._matrix(times, values), top, links)

    def _matrix(self, times: np.ndarray, values: np.ndarray) -> np.ndarray:
        """From times by scenario, those on which no design is slower than its objective."""
        problem = self._problem
        if len(times) == 1:
            return times[0]
        if not problem.reroute:
            return mean_over(times, problem.scenarios.weights)
        if only_worst_counts(problem):
            return times[values.argmax()]
        return times.min(axis=0)
