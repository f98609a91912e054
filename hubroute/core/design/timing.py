"""Time the journeys of a design from its routes alone. It shares no code with the models or the
search.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.design.design import Design
from hubroute.core.design.routes import Routes, Van, follow, vans_of
from hubroute.core.problem.problem import Problem

_CELLS_AT_ONCE = 2**22


class TimedDesign(NamedTuple):
    """A design with the figures of its routes."""

    design: Design
    routes: Routes
    worst_times: np.ndarray  # By scenario, the slowest delivery; inf if a link is missing.

    def vans(self, day: int) -> list[Van]:
        """The vans of one scenario, full ones included, in the order in which they are numbered."""
        return vans_of(self.design, self.routes, day)


class Journey(NamedTuple):
    """The slowest delivery of a scenario. Routes are given as visits, and all else as nodes."""

    origin: int
    inbound_route: int
    origin_hub: int
    via: int  # One of the two hubs, unless it changes trucks at a third.
    destination_hub: int
    outbound_route: int
    destination: int
    collecting: float
    between_hubs: float  # With the sorting.
    delivering: float
    waiting: float = 0.0  # Sorted at its last hub, for a van.


def time_design(problem: Problem, design: Design, times: np.ndarray | None = None) -> TimedDesign:
    """Time a design on the problem's scenarios, or on other `times`, one matrix for each."""
    if times is None:
        times = problem.scenarios.times
    routes = follow(problem, times, design)
    return TimedDesign(design, routes, worst_times(problem, times, routes))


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
    ends = np.full((1, 1, 1), origin_hub), np.full((1, 1, 1), destination_hub)
    destination = int(problem.visits.place[outward])
    if problem.route_kind.starts_at_hub:
        destination = int(routes.last[day, outward])
    return Journey(
        origin=int(problem.visits.place[inward]),
        inbound_route=inward,
        origin_hub=origin_hub,
        via=_via(routes.on(days), *ends).item(),
        destination_hub=destination_hub,
        outbound_route=outward,
        destination=destination,
        collecting=float(routes.inbound[day, inward]),
        between_hubs=_between_hubs(problem, times[days], routes.on(days), *ends).item(),
        delivering=float(routes.outbound[day, outward]),
    )


def _deliveries(problem: Problem, times: np.ndarray, routes: Routes, days: slice) -> np.ndarray:
    """Times over (scenario, collecting route, delivering route); 0 where there is no such pair."""
    firsts = routes.firsts(days)
    hub = np.take_along_axis(routes.hub[days], firsts, axis=1)
    inbound = np.take_along_axis(routes.inbound[days], firsts, axis=1)
    outbound = np.take_along_axis(routes.outbound[days], firsts, axis=1)
    link = _between_hubs(problem, times[days], routes.on(days), hub[:, :, None], hub[:, None, :])
    total = inbound[:, :, None] + link + outbound[:, None, :]
    return np.where(are_paired(problem, firsts), total, 0.0)


def _via(routes: Routes, origin: np.ndarray, destination: np.ndarray) -> np.ndarray:
    """The node that each pair of hubs sends by. All are over scenario and two further axes."""
    if routes.via is None:
        return destination
    hubs = np.flatnonzero(routes.is_hub[0])
    day = np.arange(len(routes.via))[:, None, None]
    return hubs[routes.via[day, hubs.searchsorted(origin), hubs.searchsorted(destination)]]


def _between_hubs(
    problem: Problem, times: np.ndarray, routes: Routes, origin: np.ndarray, destination: np.ndarray
) -> np.ndarray:
    """For such pairs, the time from the last van's arrival until the parcels are sorted at the end.

    It leaves out any wait for other hubs' parcels in the second wave. That changes no worst time:
    those waited for go to the same hub, and arrive with them.
    """
    day = np.arange(len(times))[:, None, None]
    via = _via(routes, origin, destination)
    time = problem.line_haul.between_hubs(times[day, origin, via], (origin, via))
    if routes.via is not None:
        time += problem.line_haul.onward(times[day, via, destination], (via, destination))
    return time


def are_paired(problem: Problem, firsts: np.ndarray) -> np.ndarray:
    """Over (scenario, route, route): whether a parcel can come in by one and leave by another."""
    are_different = firsts[:, :, None] != firsts[:, None, :]
    return are_different | problem.route_kind.pairs_with_itself
