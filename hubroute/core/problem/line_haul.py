"""The trucks between hubs: how long they take, how many a volume needs, and what they cost."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from hubroute.core.problem.costs import Costs
from hubroute.core.util.checks import PROMISE_TOLERANCE

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem


class LineHaul:
    """The options on trucks, in one form. Nothing else reads `alpha`.

    Its methods take a van's times on some links. Those are whole matrices, unless `ends` gives the
    links' origins and destinations, as two arrays of nodes that broadcast against the times.

    Attributes:
        capacity: The most volume on one truck, or None.
    """

    def __init__(self, problem: Problem) -> None:
        self._alpha = problem.alpha
        self._break = problem.truck_break
        self.capacity = problem.truck_capacity
        self._sort_time = problem.places.sort_time
        self._costs = problem.costs or Costs()

    @property
    def takes_time(self) -> bool:
        """False if trucks arrive the moment that they leave."""
        return bool(np.any(self._alpha))

    @property
    def is_priced(self) -> bool:
        """Whether trucks cost anything."""
        return bool(self._costs.truck or self._costs.truck_minute)

    def driving(self, van_times: Any, ends: Any = ...) -> np.ndarray:
        """A truck's time at the wheel. A missing link stays inf."""
        times = np.array(van_times, dtype=float)
        alpha = self._alpha
        if isinstance(alpha, np.ndarray):
            alpha = alpha[ends]
        np.multiply(times, alpha, out=times, where=np.isfinite(times))
        return times

    def links(self, van_times: Any, ends: Any = ...) -> np.ndarray:
        """A truck's time from leaving to arriving. It never falls as a van's time rises."""
        times = self.driving(van_times, ends)
        if self._break is not None:
            spells = np.ceil(times / (self._break.every * (1 + PROMISE_TOLERANCE)))
            times += self._break.pause * np.nan_to_num(spells - 1, posinf=0.0).clip(0)
        return times

    def slowest_link(self, van_time: float) -> float:
        """No truck takes longer on a link that a van drives within `van_time`.

        It is in proportion to that time, and so holds for delayed times once it is scaled.
        """
        driving = van_time * float(np.max(self._alpha))
        if self._break is None:
            return driving
        return driving * (1 + self._break.pause / self._break.every)

    def link_delays(self, van_times: np.ndarray, delays: np.ndarray, ends: Any = ...) -> np.ndarray:
        """What a truck loses on links where a van loses `delays`. That may include a break."""
        normal = self.links(van_times, ends)
        late = self.links(van_times + delays, ends)
        return np.subtract(late, normal, out=np.zeros(normal.shape), where=np.isfinite(normal))

    def between_hubs(self, van_times: Any, ends: tuple[Any, Any]) -> np.ndarray:
        """From the last van's arrival at one hub until its parcels are sorted at another."""
        origin, destination = ends
        times = self.links(van_times, ends)
        if self._sort_time.any():
            second_sort = np.where(origin == destination, 0.0, self._sort_time[destination])
            times += self._sort_time[origin] + second_sort
        return times

    def trucks_for(self, volume: np.ndarray) -> np.ndarray:
        """How many trucks each volume takes. With no capacity, one takes any volume."""
        if self.capacity is None:
            return (volume > 0).astype(int)
        return np.ceil(volume / (self.capacity * (1 + PROMISE_TOLERANCE))).astype(int)

    def loads(self, volume: float, trucks: int) -> list[float]:
        """What each of the trucks for one volume carries. Full ones come first."""
        full = [self.capacity or 0.0] * (trucks - 1)
        return [*full, volume - sum(full)]

    def total_driving(self, trucks: np.ndarray, van_times: np.ndarray, ends: Any = ...) -> Any:
        """By link, the driving of all its trucks."""
        return trucks * self.driving(np.where(trucks > 0, van_times, 0.0), ends)

    def cost(self, trucks: np.ndarray, van_times: np.ndarray, ends: Any = ...) -> np.ndarray:
        """By link, the cost of all its trucks."""
        cost = self._costs.truck * trucks
        if self._costs.truck_minute:
            cost = cost + self._costs.truck_minute * self.total_driving(trucks, van_times, ends)
        return cost
