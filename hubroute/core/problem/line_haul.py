"""The trucks between hubs, as the audit and the bounds work them out.

The model and the search each have their own, so that each can be checked against this one.
"""

from typing import Any

import numpy as np

from hubroute.core.problem.costs import Costs
from hubroute.core.problem.problem import PROMISE_TOLERANCE, Problem


class LineHaul:
    """How long trucks take, how many a volume needs, and what they cost."""

    def __init__(self, problem: Problem) -> None:
        self._alpha = problem.alpha
        self._capacity = problem.truck_capacity
        self._sort_time = problem.places.sort_time
        self._costs = problem.costs or Costs()

    @property
    def takes_time(self) -> bool:
        """False if trucks arrive the moment that they leave."""
        return self._alpha > 0

    @property
    def is_priced(self) -> bool:
        """Whether trucks cost anything."""
        return bool(self._costs.truck or self._costs.truck_minute)

    def driving(self, van_times: Any) -> np.ndarray:
        """A truck's times on links that a van drives in `van_times`. A missing link stays inf."""
        times = np.array(van_times, dtype=float)
        np.multiply(times, self._alpha, out=times, where=np.isfinite(times))
        return times

    def between_hubs(self, van_times: Any, origin: Any, destination: Any) -> np.ndarray:
        """The time from the last van's arrival at one hub until its parcels are sorted at another.

        `origin` and `destination` are nodes, in arrays that broadcast against `van_times`.
        """
        times = self.driving(van_times)
        if self._sort_time.any():
            second_sort = np.where(origin == destination, 0.0, self._sort_time[destination])
            times += self._sort_time[origin] + second_sort
        return times

    def trucks_for(self, volume: np.ndarray) -> np.ndarray:
        """How many trucks each volume takes. With no capacity, one takes any volume."""
        if self._capacity is None:
            return (volume > 0).astype(int)
        return np.ceil(volume / (self._capacity * (1 + PROMISE_TOLERANCE))).astype(int)

    def loads(self, volume: float, trucks: int) -> list[float]:
        """What each of the trucks for one volume carries. Full ones come first."""
        full = [self._capacity or 0.0] * (trucks - 1)
        return [*full, volume - sum(full)]

    def total_driving(self, trucks: np.ndarray, van_times: np.ndarray) -> np.ndarray:
        """By link, the driving of all its trucks."""
        return trucks * self.driving(np.where(trucks > 0, van_times, 0.0))

    def cost(self, trucks: np.ndarray, van_times: np.ndarray) -> np.ndarray:
        """By link, the cost of all its trucks."""
        cost = self._costs.truck * trucks
        if self._costs.truck_minute:
            cost = cost + self._costs.truck_minute * self.total_driving(trucks, van_times)
        return cost
