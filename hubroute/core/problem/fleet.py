"""The vans: how many each hub may have, and what each type can do and costs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.options import ANY
from hubroute.core.problem.costs import Costs
from hubroute.core.problem.vehicle import Vehicle
from hubroute.core.util.labels import fold, suggestion

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem

_MOST_VANS = 10**9  # More could never run, and sums of them could overflow.


class VanType(NamedTuple):
    """One row of the fleet's table, with the problem's own limits and prices worked in.

    A limit that is off is inf.
    """

    name: str
    capacity: float
    max_route_time: float
    most_running: float  # In one scenario.
    cost: float  # For each van that runs.
    collection_minute: float  # For each minute of driving in,
    delivery_minute: float  # and of driving out.
    km: float  # For each km, in or out.


class FullLoad(NamedTuple):
    """What a full van carries, and its type.

    It stands in for `split_loads=True` in a problem whose capacities have been lifted.
    """

    size: float
    van_type: int


class Fleet:
    """The options on vans, in one form.

    Attributes:
        per_hub: By node, the vans that it has if it is a hub.
        is_unlimited: Whether every hub may have as many as it needs.
        may_idle: Whether `per_hub` is only an upper limit.
        max_stops: The most stops on one route, or None.
        types: The table of van types. Vans that are all alike are one row of it.
        full_load: None, unless loads are split.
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
        self.types = tuple(_van_type(problem, x) for x in problem.van_types or [Vehicle("van")])
        self.full_load = None
        if isinstance(problem.split_loads, FullLoad):
            self.full_load = problem.split_loads
        elif problem.split_loads:
            self.full_load = FullLoad(self.largest_capacity, int(self.by_type("capacity").argmax()))

    def by_type(self, field: str) -> np.ndarray:
        """One column of the table of types."""
        return np.array([getattr(van, field) for van in self.types])

    @property
    def largest_capacity(self) -> float:
        """The most that any van carries."""
        return max(van.capacity for van in self.types)

    @property
    def longest_shift(self) -> float:
        """The most time that any route may take."""
        return max(van.max_route_time for van in self.types)


def _van_type(problem: Problem, vehicle: Vehicle) -> VanType:
    """The row of one type."""
    costs = problem.costs or Costs()
    shifts = vehicle.max_route_time, problem.max_route_time
    return VanType(
        name=vehicle.name,
        capacity=min(vehicle.capacity, _or_unlimited(problem.capacity)),
        max_route_time=min(map(_or_unlimited, shifts)),
        most_running=_or_unlimited(vehicle.count),
        cost=vehicle.cost + costs.vehicle,
        collection_minute=vehicle.minute_cost + costs.minute,
        delivery_minute=vehicle.minute_cost + costs.delivery_minute,
        km=vehicle.km_cost,
    )


def type_number(problem: Problem, name: str) -> int:
    """The row of the type with this name, in any letter case. Raises InputError if none has it."""
    names = [van.name for van in problem.fleet.types]
    if name in names:
        return names.index(name)
    alike = [number for number, known in enumerate(names) if fold(known) == fold(name)]
    if len(alike) == 1:
        return alike[0]
    raise InputError(
        f"There is no type of van {name!r}. {suggestion(name, names)} Correct the name, or add "
        "the type to `van_types`."
    )


def check_vans(problem: Problem) -> None:
    """Raise InputError if a type of vehicle, or `split_loads`, lacks an option that it needs."""
    for vehicle in (*(problem.van_types or ()), *(problem.truck_types or ())):
        if vehicle.km_cost and problem.distances is None:
            raise InputError(
                f"The km_cost of the vehicle {vehicle.name!r} needs `distances`. Give the km "
                "between the nodes, or price it by the minute."
            )
    for vehicle in problem.van_types or ():
        if vehicle.capacity < math.inf and problem.demand is None:
            raise InputError(
                f"The capacity of the vehicle {vehicle.name!r} needs `demand`. Say what each town "
                "sends, or leave the capacity out."
            )
    full_load = problem.fleet.full_load
    if full_load is None:
        return
    if not 0 < full_load.size < math.inf:
        raise InputError(
            "`split_loads` needs to know what the largest van carries. Give a `capacity` above 0, "
            "or one to each of the `van_types`."
        )
    if not problem.fleet.may_idle:
        raise InputError(
            "`split_loads` makes the number of vans follow the loads. Give `vehicles='any'`, or "
            "allow `idle_vehicles`."
        )
    if problem.route_kind.starts_at_hub:
        raise InputError("`split_loads` does not work with `routes='closed'`. Leave one out.")


def _or_unlimited(limit: float | None) -> float:
    """The limit, or inf for None."""
    if limit is None:
        return math.inf
    return limit
