"""The days that a design has to serve, each with its times, its volumes and its weight."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from hubroute.core.problem.sites import is_town

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem


class Scenarios:
    """A problem's scenarios. In the code, `day` is the position of one of them.

    Attributes:
        labels: Their labels, as a pandas Index.
        count: How many there are.
        times: Over (scenario, origin, destination).
        weights: By scenario. They add up to 1.
        budget: None, unless the first is a normal day and the others are days of this
            `DelayBudget`. The worst time is then a guarantee for all days of that budget.
        share_routes: Whether there are several, and one set of routes has to serve them all.
    """

    def __init__(self, problem: Problem, flows: np.ndarray | None) -> None:
        network = problem.network
        self.labels = network.scenarios
        self.count = len(network.scenarios)
        self.times = network.values
        self.weights = network.probabilities
        self.budget = network.budget
        self.share_routes = self.count > 1 and not problem.reroute
        self._flows = flows
        self._is_town = is_town(problem)

    @property
    def volumes(self) -> np.ndarray:
        """Over (origin, destination). With no flows, each pair of different towns counts once."""
        if self._flows is None:
            return np.outer(self._is_town, self._is_town) * (1 - np.eye(len(self._is_town)))
        return self._flows
