"""Drive the routes of a design. It shares no code with the models or the search."""

from typing import NamedTuple

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.problem.problem import Problem


class Routes(NamedTuple):
    """The figures of each route, in arrays over (scenario, visit). See `Visits`.

    A route is filed under its first stop, and a town's full vans under the visit that stands for
    them. Figures are those of one van. A hub stands for the parcels that start or end there, as a
    route with no stops and no time, unless it is a site with no routes.
    """

    exists: np.ndarray  # Whether a route is filed under the visit.
    is_hub: np.ndarray
    hub: np.ndarray
    last: np.ndarray  # Its last stop.
    stops: np.ndarray  # How many it has.
    vans: np.ndarray  # How many drive it: 1, or a town's full vans, or 0 if it has no stop.
    van_type: np.ndarray
    inbound: np.ndarray  # Its time on the way in, stops included,
    outbound: np.ndarray  # and on the way out.
    drive: np.ndarray  # Its driving as it collects,
    drive_out: np.ndarray  # and as it delivers. A closed tour is driven again.
    km: np.ndarray  # The same two as distances; 0 if the problem has none.
    km_out: np.ndarray
    first: np.ndarray  # For every visit, where its own route is filed,
    following: np.ndarray  # and the node that comes next on it; its own, if it is no stop.
    via: np.ndarray | None  # That of the design, over (scenario, hub, hub).

    def on(self, days: slice) -> "Routes":
        """The routes of these scenarios."""
        arrays = {name: x[days] for name, x in self._asdict().items() if x is not None}
        return self._replace(**arrays)

    def total(self, each_van: np.ndarray) -> np.ndarray:
        """By scenario, the sum of a figure over all vans."""
        return (self.vans * each_van).sum(axis=1)

    def over_stops(self, by_visit: np.ndarray) -> np.ndarray:
        """For each route, the sum of `by_visit` over its stops."""
        return _sum_into(self.first, by_visit) * (self.stops > 0)

    def over_hubs(self, by_visit: np.ndarray) -> np.ndarray:
        """For each hub, the sum of `by_visit` over its visits, its own included."""
        return _sum_into(self.hub_of_visit(), by_visit)

    def longest(self, times: np.ndarray) -> np.ndarray:
        """For each hub, the largest of `times` over its routes."""
        most = np.zeros(self.hub.shape)
        days = np.arange(len(most))[:, None]
        np.maximum.at(most, (days, self.hub), times)
        return most

    def hub_of_visit(self) -> np.ndarray:
        """For every visit, its hub. A closed site has itself."""
        return np.take_along_axis(self.hub, self.first, axis=1)

    def firsts(self, days: slice = slice(None)) -> np.ndarray:
        """Over (scenario, route): where each is filed. A scenario with fewer repeats its first."""
        exists = self.exists[days]
        most_routes = exists.sum(axis=1).max()
        order = np.argsort(~exists, axis=1, kind="stable")[:, :most_routes]
        is_route = np.take_along_axis(exists, order, axis=1)
        return np.where(is_route, order, order[:, :1])


class _Legs(NamedTuple):
    """One leg of each route that has so many. Its route is filed under (day, first)."""

    day: np.ndarray
    first: np.ndarray
    origin: np.ndarray
    destination: np.ndarray


class _Driving(NamedTuple):
    """Sums of one matrix over each route."""

    from_first_stop: np.ndarray
    to_last_delivery: np.ndarray
    collecting: np.ndarray
    delivering: np.ndarray


def _sum_into(place: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Add each of `values` up under its `place`, scenario by scenario."""
    sums = np.zeros(place.shape)
    days = np.arange(len(place))[:, None]
    np.add.at(sums, (days, place), values)
    return sums


def follow(problem: Problem, times: np.ndarray, design: Design) -> Routes:
    """Drive all routes of all scenarios at once, a leg at a time. No stop may be entered twice."""
    visits = problem.visits
    shape = design.days, len(visits.place)
    is_stop = design.is_stop
    arrivals = design.arrivals()
    legs = _legs_of(design, is_stop & (arrivals == 0))
    hub, last, following = np.tile(visits.place, (3, design.days, 1))
    first_stop = hub.copy()  # A hub's full vans do not run, and their parcels are the hub's own.
    stops = np.zeros(shape, dtype=np.int64)
    standing = np.zeros(shape)

    def drive(step: _Legs, visit: np.ndarray) -> None:
        """Add one leg, which leaves from `visit`, to its routes."""
        route = step.day, step.first
        standing[route] += visits.stop_time[step.origin]
        stops[route] += 1
        last[route] = step.origin
        hub[route] = step.destination
        first_stop[step.day, visit] = step.first
        following[step.day, visit] = step.destination

    for step in legs:
        drive(step, step.origin)
    vans = stops.clip(max=1)
    van_type = design.van_type[:, visits.place]
    if problem.fleet.full_load is not None:
        full_vans = np.broadcast_to(visits.full_vans, is_stop.shape)
        # In a scenario where a town fills no van, that visit has no parcels, and joins its route.
        first_stop[:, design.nodes :] = first_stop[:, visits.split_towns]
        day, split = np.nonzero((is_stop & (full_vans > 0))[:, visits.split_towns])
        town = visits.split_towns[split]
        full = _Legs(day, design.nodes + split, town, hub[day, first_stop[day, town]])
        drive(full, full.first)
        legs.append(full)
        vans[day, full.first] = full_vans[day, town]
        van_type[day, full.first] = problem.fleet.full_load.van_type
    by_time = _along(problem, times, legs, shape)
    by_km = _Driving(*np.broadcast_to(0.0, (4, *shape)))
    if problem.distances is not None:
        by_km = _along(problem, np.broadcast_to(problem.distances, times.shape), legs, shape)
    is_hub = np.zeros(shape, bool)
    is_hub[:, : design.nodes] = design.is_hub_by_day
    has_towns = problem.places.is_town | (arrivals > 0)
    return Routes(
        exists=(stops > 0) | (is_hub & has_towns[:, visits.place]),
        is_hub=is_hub,
        hub=hub,
        last=last,
        stops=stops,
        vans=vans,
        van_type=van_type,
        inbound=by_time.from_first_stop + standing,
        outbound=by_time.to_last_delivery + standing,
        drive=by_time.collecting,
        drive_out=by_time.delivering,
        km=by_km.collecting,
        km_out=by_km.delivering,
        first=first_stop,
        following=following,
        via=design.via,
    )


def _legs_of(design: Design, is_first: np.ndarray) -> list[_Legs]:
    """The first legs of all routes, then their second legs, and so on."""
    is_stop = design.is_stop
    legs = []
    day, first = np.nonzero(is_first)
    here = first
    while len(day):
        there = design.successor[day, here]
        legs.append(_Legs(day, first, here, there))
        drives_on = is_stop[day, there]
        day = day[drives_on]
        first = first[drives_on]
        here = there[drives_on]
    return legs


def _along(
    problem: Problem, matrices: np.ndarray, legs: list[_Legs], shape: tuple[int, int]
) -> _Driving:
    """Add up times or distances, given for each scenario, as the routes are driven."""
    kind = problem.route_kind
    forward, backward, to_last, to_first = np.zeros((4, *shape))
    for day, first, here, there in legs:
        to_last[day, first] = forward[day, first]
        forward[day, first] += matrices[day, here, there]
        if kind.drives_backward:
            backward[day, first] += matrices[day, there, here]
        if kind.starts_at_hub:  # The last leg ends at the hub, and so has the last word.
            to_first[day, first] = matrices[day, there, first]
    if kind.starts_at_hub:
        return _Driving(forward, to_first + to_last, to_first + forward, to_first + forward)
    if kind.drives_backward:
        return _Driving(forward, backward, forward, backward)
    return _Driving(forward, forward, forward, forward)


class Van(NamedTuple):
    """One van of one scenario."""

    path: list[int]  # The nodes from its first stop to its hub.
    visits: list[int]  # Those at its stops. Its figures are filed under the first.
    van_type: int
    is_full: bool


def vans_of(design: Design, routes: Routes, day: int) -> list[Van]:
    """Ordered by hub and then by first stop. A town's full vans come before its route."""
    types = routes.van_type[day].tolist()
    vans = []
    for visit in range(design.nodes, len(types)):
        path = [int(routes.last[day, visit]), int(routes.hub[day, visit])]
        vans += [Van(path, [visit], types[visit], True)] * routes.vans[day, visit]
    vans += [Van(path, path[:-1], types[path[0]], False) for path in design.paths(day)]
    return sorted(vans, key=lambda van: (van.path[-1], van.path[0]))
