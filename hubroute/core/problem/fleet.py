"""The vans: how many each hub may have, and what each type can do and costs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hubroute.core.options import ANY
from hubroute.core.problem.costs import Costs

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem

_MOST_VANS = 10**9  # More could never run, and sums of them could overflow.


class VanType(NamedTuple):
    """One row of the fleet's table. A limit that is off is inf."""

    capacity: float
    max_route_time: float
    cost: float  # For each van that runs.
    collection_minute: float  # For each minute of driving in,
    delivery_minute: float  # and of driving out.


class Fleet:
    """The options on vans, in one form.

    Attributes:
        per_hub: By node, the vans that it has if it is a hub.
        is_unlimited: Whether every hub may have as many as it needs.
        may_idle: Whether `per_hub` is only an upper limit.
        max_stops: The most stops on one route, or None.
        types: The table of van types. Vans that are all alike are one row of it.
    """

    def __init__(self, problem: Problem) -> None:
        nodes = len(problem.network.nodes)
        self.is_unlimited = problem.vehicles == ANY or problem.routes == "direct"
        self.per_hub = np.full(nodes, _MOST_VANS)
        if not self.is_unlimited:
            counts = np.broadcast_to(problem.vehicles, nodes)
            self.per_hub = np.array([min(count, _MOST_VANS) for count in counts])
        self.may_idle = problem.idle_vehicles or self.is_unlimited
        self.max_stops = problem.max_stops
        costs = problem.costs or Costs()
        van = VanType(
            capacity=_or_unlimited(problem.capacity),
            max_route_time=_or_unlimited(problem.max_route_time),
            cost=costs.vehicle,
            collection_minute=costs.minute,
            delivery_minute=costs.delivery_minute,
        )
        self.types = (van,)

    @property
    def largest_capacity(self) -> float:
        """The most that any van carries."""
        return max(van.capacity for van in self.types)

    @property
    def longest_shift(self) -> float:
        """The most time that any route may take."""
        return max(van.max_route_time for van in self.types)


def _or_unlimited(limit: float | None) -> float:
    """The limit, or inf for None."""
    if limit is None:
        return math.inf
    return limit
