"""A type of vehicle, as users give it."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

from hubroute.core.errors import InputError
from hubroute.core.util import checks
from hubroute.core.util.durations import as_time, is_duration


@dataclass(frozen=True)
class Vehicle:
    """What one type of van or truck carries and costs. A minute is one unit of the network's time.

    A truck pays for one way, its `max_route_time` limits its driving on one lane, and it has no
    `count`.

    Attributes:
        name: What outputs and baselines call it.
        capacity: The most that it collects on a route, and again delivers.
        cost: For each one that runs.
        minute_cost: For each minute that it drives, in and out. Time at stops is free.
        km_cost: For each km that it drives, in and out. It needs `distances`.
        max_route_time: The most that its route may take, as `Problem` counts that.
        count: The most that run in one scenario, over all hubs.
    """

    name: str
    capacity: float = math.inf
    cost: float = 0
    minute_cost: float = 0
    km_cost: float = 0
    max_route_time: Any = None
    count: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"A vehicle's name must be some text; got {self.name!r}.")
        own = f"of the vehicle {self.name!r}"
        values = vars(self)
        capacity = checks.limit(f"The capacity {own}", self.capacity, positive=True)
        values["capacity"] = capacity or math.inf
        for price in ("cost", "minute_cost", "km_cost"):
            values[price] = checks.number(f"The {price} {own}", values[price])
        if not is_duration(self.max_route_time):  # `Problem` knows the unit to turn that into.
            shift = checks.limit(f"The max_route_time {own}", self.max_route_time)
            values["max_route_time"] = shift
        if self.count == math.inf:
            values["count"] = None
        if self.count is not None:
            values["count"] = checks.whole(f"The count {own}", self.count, least=0)


VEHICLE_FIELDS = tuple(field.name for field in fields(Vehicle))


def stated_fields(vehicle: Vehicle) -> dict[str, Any]:
    """Its fields that differ from their defaults, for a file."""
    blank = vars(Vehicle(vehicle.name))
    stated = {name: value for name, value in vars(vehicle).items() if value != blank[name]}
    return {"name": vehicle.name, **stated}


def as_vehicles(name: str, given: Any, unit: str) -> tuple[Vehicle, ...]:
    """The types that the argument `name` gives, with their times in the network's unit."""
    vehicles = [given]
    if isinstance(given, Iterable) and not isinstance(given, str):
        vehicles = list(given)
    if not vehicles or not all(isinstance(vehicle, Vehicle) for vehicle in vehicles):
        raise InputError(
            f"`{name}` must list one Vehicle or more, such as [Vehicle('van', capacity=250)]; got "
            f"{given!r:.80}."
        )
    repeated, times = Counter(vehicle.name for vehicle in vehicles).most_common(1)[0]
    if times > 1:
        raise InputError(f"`{name}` has {times} types named {repeated!r}. Give each its own name.")
    return tuple(
        replace(vehicle, max_route_time=as_time("max_route_time", vehicle.max_route_time, unit))
        for vehicle in vehicles
    )
