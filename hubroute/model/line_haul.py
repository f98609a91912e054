"""The trucks between hubs, as the models state them."""

import numpy as np

from hubroute.core.jit.graphs import shortest_paths
from hubroute.core.problem.problem import Problem
from hubroute.core.rules.rule import eased


class LineHaul:
    """Arrays are over (scenario, origin, destination), and a missing link has the time 0.

    Attributes:
        capacity: The most volume on one truck, or None.
    """

    def __init__(self, problem: Problem) -> None:
        self._times = problem.scenarios.times
        self._alpha = problem.alpha
        self._sort_time = problem.places.sort_time
        self.capacity = problem.truck_capacity

    def _driving(self, van_times: np.ndarray) -> np.ndarray:
        return self._alpha * np.where(np.isfinite(van_times), van_times, 0.0)

    def driving(self) -> np.ndarray:
        """A truck's time on each link."""
        return self._driving(self._times)

    def between_hubs(self) -> np.ndarray:
        """That time with the sorting at both ends, which is done once within one hub."""
        is_another = ~np.eye(len(self._sort_time), dtype=bool)
        return self.driving() + (self._sort_time[:, None] + self._sort_time * is_another)

    def least_driving(self) -> np.ndarray:
        """A truck's time on the shortest paths, where each link takes its quicker direction."""
        either_way = np.minimum(self._times, self._times.transpose(0, 2, 1))
        return self._driving(shortest_paths(either_way))

    def trucks_for(self, volume: np.ndarray) -> np.ndarray:
        """How many trucks each volume takes."""
        if self.capacity is None:
            return 1.0 * (volume > 0)
        return np.ceil(volume / eased(self.capacity))
