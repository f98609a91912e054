"""Time a design from its routes alone. Shares no code with the models or the search.

A design is an integer array `successor` over (scenario, node): the next node on the way to the
hub. A hub is its own successor.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.design.line_haul import LineHaul
from hubroute.core.problem.problem import Problem

_CELLS_AT_ONCE = 2**22


class Routes(NamedTuple):
    """Arrays over (scenario, node). A route is filed under its first stop.

    A hub stands for the parcels that start or end there: a route with no stops and no time.
    """

    exists: np.ndarray
    hub: np.ndarray
    last: np.ndarray
    stops: np.ndarray
    inbound: np.ndarray
    outbound: np.ndarray
    drive: np.ndarray
    first: np.ndarray  # Of every node, the first stop of its route.

    def over_stops(self, by_node: np.ndarray) -> np.ndarray:
        """For each route, the sum over its stops."""
        is_stop = self.hub_of_node() != np.arange(len(by_node))
        return _sum_into(self.first, by_node * is_stop)

    def over_hubs(self, values: np.ndarray) -> np.ndarray:
        """For each hub, the sum over its nodes, itself included."""
        return _sum_into(self.hub_of_node(), values)

    def longest(self, times: np.ndarray) -> np.ndarray:
        """For each hub, the most over its routes."""
        most = np.zeros(self.hub.shape)
        np.maximum.at(most, (np.arange(len(most))[:, None], self.hub), times)
        return most

    def hub_of_node(self) -> np.ndarray:
        return np.take_along_axis(self.hub, self.first, axis=1)

    def firsts(self, days: slice = slice(None)) -> np.ndarray:
        """Over (scenario, route): where each is filed. A scenario with fewer repeats its first."""
        exists = self.exists[days]
        order = np.argsort(~exists, axis=1, kind="stable")[:, : exists.sum(axis=1).max()]
        return np.where(np.take_along_axis(exists, order, axis=1), order, order[:, :1])

    def is_hub(self) -> np.ndarray:
        return self.exists & (self.stops == 0)


def _sum_into(place: np.ndarray, values: np.ndarray) -> np.ndarray:
    sums = np.zeros(place.shape)
    np.add.at(sums, (np.arange(len(place))[:, None], place), values)
    return sums


class Journey(NamedTuple):
    """The slowest delivery of a scenario, as node positions and the times of its three parts."""

    inbound_route: int
    origin_hub: int
    destination_hub: int
    outbound_route: int
    destination: int
    times: tuple[float, float, float]


def predecessor_counts(successor: np.ndarray) -> np.ndarray:
    counts = np.zeros(successor.shape, dtype=np.int64)
    day, node = np.nonzero(successor != np.arange(successor.shape[1]))
    np.add.at(counts, (day, successor[day, node]), 1)
    return counts


def follow(problem: Problem, times: np.ndarray, successor: np.ndarray) -> Routes:
    """Drive all routes of all scenarios at once, a leg at a time. No stop may be entered twice."""
    position = np.broadcast_to(np.arange(successor.shape[1]), successor.shape)
    is_hub = successor == position
    is_first = ~is_hub & (predecessor_counts(successor) == 0)
    hub, last, first_stop = position.copy(), position.copy(), position.copy()
    stop_time = problem.visits.stop_time
    stops = np.zeros(successor.shape, dtype=np.int64)
    forward, backward, to_last, standing = np.zeros((4, *successor.shape))
    day, first = np.nonzero(is_first)
    while len(day):
        here = hub[day, first]
        there = successor[day, here]
        to_last[day, first] = forward[day, first]
        forward[day, first] += times[day, here, there]
        backward[day, first] += times[day, there, here]
        standing[day, first] += stop_time[here]
        stops[day, first] += 1
        first_stop[day, here] = first
        last[day, first], hub[day, first] = here, there
        onward = ~is_hub[day, there]
        day, first = day[onward], first[onward]
    outbound, drive = (backward if problem.route_kind.drives_backward else forward), forward
    if problem.route_kind.starts_at_hub:
        leaving = times[np.arange(len(times))[:, None], hub, position]
        outbound, drive = leaving + to_last, leaving + forward
    inbound, outbound = forward + standing, outbound + standing
    return Routes(is_first | is_hub, hub, last, stops, inbound, outbound, drive, first_stop)


def worst_times(problem: Problem, times: np.ndarray, routes: Routes) -> np.ndarray:
    """The slowest delivery of each scenario; inf where it needs a missing link."""
    step = max(1, _CELLS_AT_ONCE // times[0].size)
    parts = [
        _deliveries(problem, times, routes, slice(start, start + step)).max(axis=(1, 2))
        for start in range(0, len(times), step)
    ]
    return np.concatenate(parts)


def slowest_journey(problem: Problem, routes: Routes, day: int) -> Journey:
    times = problem.scenarios.times
    deliveries = _deliveries(problem, times, routes, slice(day, day + 1))[0]
    u, w = map(int, np.unravel_index(deliveries.argmax(), deliveries.shape))
    u, w = routes.firsts(slice(day, day + 1))[0, [u, w]].tolist()
    k, m = int(routes.hub[day, u]), int(routes.hub[day, w])
    link = LineHaul(problem).between_hubs(times[day, k, m], k, m)
    parts = routes.inbound[day, u], link, routes.outbound[day, w]
    destination = int(routes.last[day, w]) if problem.route_kind.starts_at_hub else w
    return Journey(u, k, m, w, destination, (float(parts[0]), float(parts[1]), float(parts[2])))


def _deliveries(problem: Problem, times: np.ndarray, routes: Routes, days: slice) -> np.ndarray:
    """Times over (scenario, collecting route, delivering route); 0 where there is no such pair."""
    firsts = routes.firsts(days)
    hub, inbound, outbound = (
        np.take_along_axis(x[days], firsts, axis=1)
        for x in (routes.hub, routes.inbound, routes.outbound)
    )
    ends = hub[:, :, None], hub[:, None, :]
    link = LineHaul(problem).between_hubs(
        times[days][np.arange(len(hub))[:, None, None], *ends], *ends
    )
    total = inbound[:, :, None] + link + outbound[:, None, :]
    return np.where(are_paired(problem, firsts), total, 0.0)


def are_paired(problem: Problem, firsts: np.ndarray) -> np.ndarray:
    """Whether a parcel can come in by one route and go out by another: a tour is not its own."""
    return (firsts[:, :, None] != firsts[:, None, :]) | problem.route_kind.pairs_with_itself
