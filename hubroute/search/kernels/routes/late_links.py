"""A plan's guarantee under a budget of late links, with its routes held.

Each route keeps its largest delays. A journey's worst time then merges two such lists and the link
between their hubs.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel
from hubroute.search.kernels.routes.full_vans import direct_times
from hubroute.search.kernels.routes.state import (
    CLOSED,
    MIRROR,
    UNASSIGNED,
    Plan,
    ProblemData,
    hub_node,
)
from hubroute.search.kernels.routes.timing import IN, OUT, Timing, leg, new_timing


class LateLinks(NamedTuple):
    """The data and the memory for a guarantee."""

    times: np.ndarray  # The legs of a normal day, and its links between hubs.
    links: np.ndarray
    delays: np.ndarray  # What each link adds when it is late: for a van,
    link_delays: np.ndarray  # and for a truck.
    deadline: float  # For the guarantee.
    normal: Timing
    # (IN | OUT | DRIVE, vehicle, count): its times with so many of its own links late.
    routes: np.ndarray
    longest: np.ndarray  # (IN | OUT, hub, count): the most of those over a hub's routes.


def new_late_links(
    data: ProblemData,
    times: np.ndarray,
    links: np.ndarray,
    delays: np.ndarray,
    link_delays: np.ndarray,
    count: int,
    deadline: float,
) -> LateLinks:
    """Room to guarantee one plan against `count` late links."""
    counts = min(count, 2 * data.max_stops + 2) + 1  # No journey has more links.
    routes = np.zeros((3, data.hubs * data.slots, counts))
    longest = np.zeros((2, data.hubs, counts))
    normal = new_timing(data, 1)
    return LateLinks(times, links, delays, link_delays, deadline, normal, routes, longest)


@inline
def _keep_largest(routes: np.ndarray, part: int, vehicle: int, delay: float) -> None:
    """Put a delay into a route's list of its largest, if it belongs there."""
    place = routes.shape[2] - 1
    if delay > routes[part, vehicle, place]:
        while place > 1 and delay > routes[part, vehicle, place - 1]:
            routes[part, vehicle, place] = routes[part, vehicle, place - 1]
            place -= 1
        routes[part, vehicle, place] = delay


@kernel
def delay_routes(data: ProblemData, plan: Plan, late_links: LateLinks) -> None:
    """Fill `routes` and `longest`, from the normal times."""
    routes = late_links.routes
    counts = late_links.routes.shape[2]
    lists = 3
    if data.kind == MIRROR:  # The three times of such a route have the same links.
        lists = 1
    for vehicle in range(len(plan.room)):
        for part in range(3):
            for count in range(counts):
                routes[part, vehicle, count] = 0.0
        home = behind = np.uint32(data.nodes + vehicle)
        while plan.after[home] != home:
            ahead = plan.after[behind]
            a = plan.place[behind]
            b = plan.place[ahead]
            added = leg(
                data.kind,
                late_links.delays[a, b],
                late_links.delays[b, a],
                behind == home,
                ahead == home,
            )
            for part in range(lists):
                _keep_largest(routes, part, vehicle, added[part])
            behind = ahead
            if behind == home:
                break
        for part in range(2, -1, -1):  # Mirrored routes have one list, which is summed last.
            routes[part, vehicle, 0] = late_links.normal.routes[0, part, vehicle]
            for count in range(1, counts):
                delay = routes[min(part, lists - 1), vehicle, count]
                routes[part, vehicle, count] = routes[part, vehicle, count - 1] + delay
        hub = vehicle // data.slots
        for part in range(2):
            for count in range(counts):
                known = 0.0
                if vehicle % data.slots:
                    known = late_links.longest[part, hub, count]
                late_links.longest[part, hub, count] = max(known, routes[part, vehicle, count])


@inline
def delay_full_vans(
    data: ProblemData, towns: np.ndarray, plan: Plan, late_links: LateLinks
) -> None:
    """Add to `longest` the full vans of these towns, each with its one link late."""
    longest = late_links.longest
    for town in towns:
        if plan.vehicle[town] < UNASSIGNED:
            hub = plan.vehicle[town] // data.slots
            site = hub_node(data, plan, hub)
            normal = direct_times(data, plan, late_links.times, town)
            delays = late_links.delays
            added = leg(data.kind, delays[town, site], delays[site, town], False, True)
            for part in range(2):
                for count in range(1, longest.shape[2]):
                    late = normal[part] + added[part]
                    longest[part, hub, count] = max(longest[part, hub, count], late)


@inline
def _merged(times: np.ndarray, inward: int, outward: int, count: int) -> float:
    """The longest way in and out, with `count` late links between the two."""
    most = 0.0
    for late_in in range(count + 1):
        most = max(most, times[IN, inward, late_in] + times[OUT, outward, count - late_in])
    return most


@kernel
def guarantee_from(data: ProblemData, plan: Plan, late_links: LateLinks, hub: int) -> float:
    """The slowest journey that starts at this hub, on its own worst day."""
    count = late_links.routes.shape[2] - 1
    link = late_links.normal.link[0]
    is_idle = late_links.normal.is_idle
    if is_idle[hub]:
        return 0.0
    own = 0.0
    if data.kind == MIRROR:  # In and out along one route, each late link counts twice.
        own = 2 * late_links.longest[IN, hub, count]
    elif data.kind != CLOSED:
        own = _merged(late_links.longest, hub, hub, count)
    if data.kind == CLOSED:
        for vehicle in range(hub * data.slots, (hub + 1) * data.slots):
            own = max(
                own, late_links.routes[IN, vehicle, count], late_links.routes[OUT, vehicle, count]
            )
            for other in range(hub * data.slots, (hub + 1) * data.slots):
                if vehicle != other:
                    own = max(own, _merged(late_links.routes, vehicle, other, count))
    slowest = link[hub, hub] + own
    for other_hub in range(data.hubs):
        trunk = late_links.link_delays[hub_node(data, plan, hub), hub_node(data, plan, other_hub)]
        at_most = (
            late_links.longest[IN, hub, count] + late_links.longest[OUT, other_hub, count] + trunk
        )
        if other_hub != hub and not is_idle[other_hub] and link[hub, other_hub] + at_most > slowest:
            on_routes = _merged(late_links.longest, hub, other_hub, count)
            with_trunk = trunk + _merged(late_links.longest, hub, other_hub, count - 1)
            slowest = max(slowest, link[hub, other_hub] + max(on_routes, with_trunk))
    return slowest
