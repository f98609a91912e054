"""The trucks between hubs: how long they take, how many a volume needs, and what they cost."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.messages import either
from hubroute.core.problem.costs import Costs
from hubroute.core.problem.truck_mix import cheapest_mix
from hubroute.core.problem.vehicle import Vehicle
from hubroute.core.util.checks import PROMISE_TOLERANCE

if TYPE_CHECKING:
    from hubroute.core.problem.problem import Problem


class TruckType(NamedTuple):
    """One row of the table of trucks, with the problem's own prices worked in.

    A limit that is off is inf.
    """

    name: str
    capacity: float
    max_driving: float  # On one lane.
    cost: float  # For each truck that runs,
    minute: float  # each minute that it drives,
    km: float  # and each km.


class LineHaul:
    """The options on trucks, in one form. Nothing else reads `alpha`.

    Its methods take a van's times on some links. Those are whole matrices, unless `ends` gives the
    links' origins and destinations, as two arrays of nodes that broadcast against the times.

    Attributes:
        types: The table of truck types. Trucks that are all alike are one row of it.
        waves: How many waves of trucks may run: two with transfers, and otherwise one.
        may_transfer: By node, whether pairs of other hubs may send by it while it is a hub.
    """

    def __init__(self, problem: Problem) -> None:
        self._alpha = problem.alpha
        self._break = problem.truck_break
        self._sort_time = problem.places.sort_time
        self._distances = problem.distances
        self._eligible = np.flatnonzero(problem.places.eligible)
        self.waves = 1 + bool(problem.transfers)
        self.may_transfer = np.full(len(self._sort_time), problem.transfers is True)
        if isinstance(problem.transfers, tuple):
            self.may_transfer = np.array(problem.network.nodes.isin(problem.transfers))
        vehicles = problem.truck_types or [Vehicle("truck", problem.truck_capacity or math.inf)]
        self.types = tuple(_truck_type(x, problem.costs or Costs()) for x in vehicles)

    def by_type(self, field: str) -> np.ndarray:
        """One column of the table of types."""
        return np.array([getattr(truck, field) for truck in self.types])

    @property
    def largest_capacity(self) -> float:
        """The most that any truck carries."""
        return max(truck.capacity for truck in self.types)

    @property
    def takes_time(self) -> bool:
        """False if trucks arrive the moment that they leave."""
        return bool(np.any(self._alpha))

    @property
    def is_priced(self) -> bool:
        """Whether trucks cost anything."""
        return any(truck.cost or truck.minute or truck.km for truck in self.types)

    def driving(self, van_times: Any, ends: Any = ...) -> np.ndarray:
        """A truck's time at the wheel. A missing link stays inf."""
        times = np.array(van_times, dtype=float)
        alpha = self._alpha
        if isinstance(alpha, np.ndarray):
            alpha = alpha[ends]
        np.multiply(times, alpha, out=times, where=np.isfinite(times))
        return times

    def links(self, van_times: Any, ends: Any = ...) -> np.ndarray:
        """A truck's time from leaving to arriving; inf if no type may drive so far.

        It never falls as a van's time rises.
        """
        times = self.driving(van_times, ends)
        longest = self.by_type("max_driving").max()
        if longest < math.inf:
            times[times > longest * (1 + PROMISE_TOLERANCE)] = np.inf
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

    def onward(self, van_times: Any, ends: tuple[Any, Any]) -> np.ndarray:
        """From leaving in the second wave until parcels are sorted; 0 where they are there."""
        via, destination = ends
        return self.links(van_times, ends) + self._sort_time[destination] * (via != destination)

    def least_links(self, links: np.ndarray, stop: np.ndarray | None = None) -> np.ndarray:
        """From whole matrices of `links`, the least that trucks take from one hub to another.

        With transfers, those are the shortest paths among the nodes that may be hubs. `stop` is as
        for `shortest_paths`.
        """
        if self.waves == 1:
            return links
        from hubroute.core.jit.graphs import shortest_paths

        among = ..., self._eligible[:, None], self._eligible
        least = links.copy()
        least[among] = shortest_paths(links[among], stop=stop)
        return least

    def km(self, ends: Any = ...) -> Any:
        """The length of each link; 0 with no distances."""
        if self._distances is None:
            return 0.0
        return self._distances[ends]

    def prices(self, van_times: Any, ends: Any = ...) -> np.ndarray:
        """Over (..., type), what one truck costs; inf if it may not drive so far."""
        driving = self.driving(van_times, ends)[..., None]
        minute = self.by_type("minute")
        # On a missing link, 0 times the time would be no number.
        prices = self.by_type("cost") + minute * np.where(minute > 0, driving, 0.0)
        prices += self.by_type("km") * np.asarray(self.km(ends))[..., None]
        may_drive = driving <= self.by_type("max_driving") * (1 + PROMISE_TOLERANCE)
        return np.where(may_drive, prices, np.inf)

    def mix(self, volume: np.ndarray, prices: np.ndarray) -> np.ndarray:
        """Over (..., type), the cheapest trucks for each volume at these `prices`."""
        return cheapest_mix(volume, prices, self.by_type("capacity") * (1 + PROMISE_TOLERANCE))


def total_over_types(trucks: np.ndarray, each: np.ndarray) -> np.ndarray:
    """By lane, the sum of a figure over its trucks. A type that does not run may have inf."""
    return (trucks * np.where(trucks > 0, each, 0.0)).sum(axis=-1)


def _truck_type(vehicle: Vehicle, costs: Costs) -> TruckType:
    """The row of one type."""
    max_driving = vehicle.max_route_time
    if max_driving is None:
        max_driving = math.inf
    return TruckType(
        name=vehicle.name,
        capacity=vehicle.capacity,
        max_driving=max_driving,
        cost=vehicle.cost + costs.truck,
        minute=vehicle.minute_cost + costs.truck_minute,
        km=vehicle.km_cost,
    )


def refuse_transfers_under_late_links() -> NoReturn:
    """A guarantee counts one link between hubs on each journey."""
    raise InputError(
        f"{either('A budget of late links', '--late-links')} does not work with `transfers`, nor "
        "with a plan or a baseline that has any. Leave them out, or draw scenarios of delays."
    )


def check_trucks(problem: Problem) -> None:
    """Raise InputError if the options on trucks do not go together."""
    if problem.truck_types and problem.truck_capacity is not None:
        raise InputError(
            "`truck_types` take the place of `truck_capacity`. Give each type its capacity, and "
            "leave `truck_capacity` out."
        )
    if problem.transfers and problem.route_kind.starts_at_hub:
        raise InputError("`transfers` do not work with `routes='closed'`. Leave one out.")
    if problem.transfers and problem.scenarios.budget:
        refuse_transfers_under_late_links()
    for vehicle in problem.truck_types or ():
        if vehicle.count is not None:
            raise InputError(
                f"`truck_types` cannot have a count, and {vehicle.name!r} has {vehicle.count}. "
                "Each lane takes as many trucks as it needs, so leave the count out."
            )
