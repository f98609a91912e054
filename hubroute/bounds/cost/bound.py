"""The bound on cost as the search uses it: on one thread, for as long as it still rises."""

import math

import numpy as np

from hubroute.bounds.cost.branching import BranchAndPrice
from hubroute.bounds.cost.prices import Prices
from hubroute.core.problem.problem import Problem
from hubroute.core.problem.risk import Risk
from hubroute.core.util.clock import Clock

_MOST_NODES = 300  # Beyond so many, the first LP is not solved in minutes.
_SECONDS_TO_JUDGE = 15.0
_LEAST_GAIN = 0.04  # Of the gap that is left, in the latter half of the time so far.


def can_bound(problem: Problem) -> bool:
    """Whether the network is small enough."""
    return problem.places.towns > 1 and len(problem.network.nodes) <= _MOST_NODES


class CostBound:
    """A bound on `constant`, plus the scenarios' costs at `prices`, combined by `risk`.

    See `search.bound_provider.PriceBound` for its use.
    """

    def __init__(self, problem: Problem, prices: Prices, risk: Risk, constant: float) -> None:
        self._problem = problem
        self._prices = prices
        self._risk = risk
        self._constant = constant
        self._goal = math.inf
        self._shares = risk.weights
        self._tree: BranchAndPrice | None = None
        self._seconds = 0.0
        self._earlier = 0.0, 0.0  # The seconds of work and the bound, when it was last judged.
        self._has_stalled = False

    @property
    def bound(self) -> float:
        """No design has a lower value."""
        if self._tree is None:
            return self._constant
        return self._constant + self._tree.bound

    @property
    def hub_sets(self) -> list[np.ndarray]:
        """Those that the relaxation favours."""
        if self._tree is None:
            return []
        return self._tree.hub_sets

    @property
    def is_done(self) -> bool:
        """Whether further work would be wasted."""
        if self._goal <= 0 or self._has_stalled:
            return True
        return self._tree is not None and self._tree.is_done

    def aim(self, goal: float, values: np.ndarray) -> None:
        """Set the bound that would end the work. `values` say how dear each scenario is."""
        self._goal = min(self._goal, goal - self._constant)
        self._shares = self._risk.shares(np.resize(values, len(self._shares)))
        if self._tree is not None:
            self._tree.goal = self._goal

    def work(self, clock: Clock) -> None:
        """Raise the bound until it is done or `clock` runs out."""
        while not (self.is_done or clock.expired):
            if self._tree is None:
                self._tree = BranchAndPrice(self._problem, self._prices, self._shares, self._goal)
            tree = self._tree
            seconds, bound = self._earlier
            next_judged = max(2 * seconds, _SECONDS_TO_JUDGE)
            began = clock.elapsed
            tree.work(clock, pause=clock.within(next_judged - self._seconds))
            self._seconds += clock.elapsed - began
            if self._seconds >= next_judged:
                self._has_stalled = tree.bound - bound < _LEAST_GAIN * (tree.goal - tree.bound)
                self._earlier = self._seconds, tree.bound
