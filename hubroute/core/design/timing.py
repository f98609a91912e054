"""Time a design from its routes alone. It shares no code with the models or the search."""

from typing import NamedTuple

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.design.line_haul import LineHaul
from hubroute.core.problem.problem import Problem

_CELLS_AT_ONCE = 2**22


class Routes(NamedTuple):
    """The figures of each route, in arrays over (scenario, node).

    A route is filed under its first stop. A hub stands for the parcels that start or end there,
    as a route with no stops and no time.
    """

    exists: np.ndarray  # Whether a route is filed under the node.
    hub: np.ndarray
    last: np.ndarray  # Its last stop.
    stops: np.ndarray  # How many it has.
    inbound: np.ndarray  # Its time on the way in, stops included,
    outbound: np.ndarray  # and on the way out.
    drive: np.ndarray  # Its driving as it collects.
    first: np.ndarray  # For every node, where its own route is filed.

    def over_stops(self, by_node: np.ndarray) -> np.ndarray:
        """For each route, the sum of `by_node` over its stops."""
        is_stop = self.hub_of_node() != np.arange(len(by_node))
        return _sum_into(self.first, by_node * is_stop)

    def over_hubs(self, values: np.ndarray) -> np.ndarray:
        """For each hub, the sum of `values` over its nodes, itself included."""
        return _sum_into(self.hub_of_node(), values)

    def longest(self, times: np.ndarray) -> np.ndarray:
        """For each hub, the largest of `times` over its routes."""
        most = np.zeros(self.hub.shape)
        days = np.arange(len(most))[:, None]
        np.maximum.at(most, (days, self.hub), times)
        return most

    def hub_of_node(self) -> np.ndarray:
        """For every node, its hub."""
        return np.take_along_axis(self.hub, self.first, axis=1)

    def firsts(self, days: slice = slice(None)) -> np.ndarray:
        """Over (scenario, route): where each is filed. A scenario with fewer repeats its first."""
        exists = self.exists[days]
        most_routes = exists.sum(axis=1).max()
        order = np.argsort(~exists, axis=1, kind="stable")[:, :most_routes]
        is_route = np.take_along_axis(exists, order, axis=1)
        return np.where(is_route, order, order[:, :1])

    def is_hub(self) -> np.ndarray:
        """For every node, whether it is a hub."""
        return self.exists & (self.stops == 0)


class TimedDesign(NamedTuple):
    """A design with the figures of its routes."""

    design: Design
    routes: Routes
    worst_times: np.ndarray  # By scenario, the slowest delivery; inf if a link is missing.


class Journey(NamedTuple):
    """The slowest delivery of a scenario. Routes and hubs are given as nodes."""

    inbound_route: int
    origin_hub: int
    destination_hub: int
    outbound_route: int
    destination: int
    collecting: float
    between_hubs: float  # With the sorting.
    delivering: float


def _sum_into(place: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Add each of `values` up under its `place`, scenario by scenario."""
    sums = np.zeros(place.shape)
    days = np.arange(len(place))[:, None]
    np.add.at(sums, (days, place), values)
    return sums


def time_design(problem: Problem, design: Design, times: np.ndarray | None = None) -> TimedDesign:
    """Time a design on the problem's scenarios, or on other `times`, one matrix for each."""
    if times is None:
        times = problem.scenarios.times
    routes = follow(problem, times, design)
    return TimedDesign(design, routes, worst_times(problem, times, routes))


def follow(problem: Problem, times: np.ndarray, design: Design) -> Routes:
    """Drive all routes of all scenarios at once, a leg at a time. No stop may be entered twice."""
    successor = design.successor
    position = np.broadcast_to(np.arange(design.nodes), successor.shape)
    is_hub = design.is_hub_by_day
    is_first = ~is_hub & (design.arrivals() == 0)
    reached = position.copy()  # Where each van is now. In the end, that is its hub.
    last = position.copy()
    first_stop = position.copy()
    stops = np.zeros(successor.shape, dtype=np.int64)
    forward, backward, to_last, standing = np.zeros((4, *successor.shape))

    day, first = np.nonzero(is_first)
    while len(day):
        here = reached[day, first]
        there = successor[day, here]
        to_last[day, first] = forward[day, first]
        forward[day, first] += times[day, here, there]
        backward[day, first] += times[day, there, here]
        standing[day, first] += problem.visits.stop_time[here]
        stops[day, first] += 1
        first_stop[day, here] = first
        last[day, first] = here
        reached[day, first] = there
        drives_on = ~is_hub[day, there]
        day = day[drives_on]
        first = first[drives_on]

    drive = forward
    driving_out = forward
    if problem.route_kind.drives_backward:
        driving_out = backward
    if problem.route_kind.starts_at_hub:
        to_first = times[np.arange(len(times))[:, None], reached, position]
        drive = to_first + forward
        driving_out = to_first + to_last
    return Routes(
        exists=is_first | is_hub,
        hub=reached,
        last=last,
        stops=stops,
        inbound=forward + standing,
        outbound=driving_out + standing,
        drive=drive,
        first=first_stop,
    )


def worst_times(problem: Problem, times: np.ndarray, routes: Routes) -> np.ndarray:
    """The slowest delivery of each scenario; inf where it needs a missing link."""
    step = max(1, _CELLS_AT_ONCE // times[0].size)
    parts = []
    for start in range(0, len(times), step):
        deliveries = _deliveries(problem, times, routes, slice(start, start + step))
        parts.append(deliveries.max(axis=(1, 2)))
    return np.concatenate(parts)


def slowest_journey(problem: Problem, routes: Routes, day: int) -> Journey:
    """The delivery that sets the worst time of one scenario."""
    times = problem.scenarios.times
    days = slice(day, day + 1)
    deliveries = _deliveries(problem, times, routes, days)[0]
    pair = np.unravel_index(deliveries.argmax(), deliveries.shape)
    inward, outward = routes.firsts(days)[0, list(pair)].tolist()
    origin_hub = int(routes.hub[day, inward])
    destination_hub = int(routes.hub[day, outward])
    direct = times[day, origin_hub, destination_hub]
    destination = outward
    if problem.route_kind.starts_at_hub:
        destination = int(routes.last[day, outward])
    return Journey(
        inbound_route=inward,
        origin_hub=origin_hub,
        destination_hub=destination_hub,
        outbound_route=outward,
        destination=destination,
        collecting=float(routes.inbound[day, inward]),
        between_hubs=float(LineHaul(problem).between_hubs(direct, origin_hub, destination_hub)),
        delivering=float(routes.outbound[day, outward]),
    )


def _deliveries(problem: Problem, times: np.ndarray, routes: Routes, days: slice) -> np.ndarray:
    """Times over (scenario, collecting route, delivering route); 0 where there is no such pair."""
    firsts = routes.firsts(days)
    hub = np.take_along_axis(routes.hub[days], firsts, axis=1)
    inbound = np.take_along_axis(routes.inbound[days], firsts, axis=1)
    outbound = np.take_along_axis(routes.outbound[days], firsts, axis=1)
    origin = hub[:, :, None]
    destination = hub[:, None, :]
    direct = times[days][np.arange(len(hub))[:, None, None], origin, destination]
    link = LineHaul(problem).between_hubs(direct, origin, destination)
    total = inbound[:, :, None] + link + outbound[:, None, :]
    return np.where(are_paired(problem, firsts), total, 0.0)


def are_paired(problem: Problem, firsts: np.ndarray) -> np.ndarray:
    """Over (scenario, route, route): whether a parcel can come in by one and leave by another."""
    are_different = firsts[:, :, None] != firsts[:, None, :]
    return are_different | problem.route_kind.pairs_with_itself
