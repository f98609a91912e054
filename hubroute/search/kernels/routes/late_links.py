"""A plan's guarantee under a budget of late links, with its routes held.

Each route keeps its largest delays. A journey's worst time then merges two such lists and the link
between their hubs.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel
from hubroute.search.kernels.routes.line_haul import truck_driving
from hubroute.search.kernels.routes.state import CLOSED, MIRROR, Plan, ProblemData, hub_node
from hubroute.search.kernels.routes.timing import IN, OUT, Timing, leg, new_timing


class LateLinks(NamedTuple):
    times: np.ndarray  # The legs of a normal day, and its links between hubs.
    links: np.ndarray
    delays: np.ndarray  # What each link adds when it is late.
    deadline: float  # For the guarantee.
    normal: Timing
    # (IN | OUT | DRIVE, vehicle, count): its times with so many of its own links late.
    routes: np.ndarray
    longest: np.ndarray  # (IN | OUT, hub, count): the most of those over a hub's routes.


def new_late_links(
    data: ProblemData, times: np.ndarray, links: np.ndarray, delays: np.ndarray, count: int,
    deadline: float,
) -> LateLinks:  # fmt: skip
    counts = min(count, 2 * data.max_stops + 2) + 1  # No journey has more links.
    routes = np.zeros((3, data.hubs * data.slots, counts))
    longest = np.zeros((2, data.hubs, counts))
    return LateLinks(times, links, delays, deadline, new_timing(data, 1), routes, longest)


@inline
def _keep_largest(routes: np.ndarray, part: int, v: int, delay: float) -> None:
    place = routes.shape[2] - 1
    if delay > routes[part, v, place]:
        while place > 1 and delay > routes[part, v, place - 1]:
            routes[part, v, place] = routes[part, v, place - 1]
            place -= 1
        routes[part, v, place] = delay


@kernel
def delay_routes(data: ProblemData, plan: Plan, late: LateLinks) -> None:
    """Fill `routes` and `longest`, from the normal times."""
    routes = late.routes
    counts = late.routes.shape[2]
    for v in range(len(plan.room)):
        for part in range(3):
            for count in range(counts):
                routes[part, v, count] = 0.0
        home = u = np.uint32(data.nodes + v)
        while plan.after[home] != home:
            w = plan.after[u]
            a = plan.place[u]
            b = plan.place[w]
            added = leg(data.kind, late.delays[a, b], late.delays[b, a], u == home, w == home)
            for part in range(1 if data.kind == MIRROR else 3):
                _keep_largest(routes, part, v, added[part])
            u = w
            if u == home:
                break
        for part in range(2, -1, -1):  # Mirrored routes have one list, which is summed last.
            routes[part, v, 0] = late.normal.routes[0, part, v]
            for count in range(1, counts):
                delay = routes[IN if data.kind == MIRROR else part, v, count]
                routes[part, v, count] = routes[part, v, count - 1] + delay
        k = v // data.slots
        for part in range(2):
            for count in range(counts):
                known = 0.0
                if v % data.slots:
                    known = late.longest[part, k, count]
                late.longest[part, k, count] = max(known, routes[part, v, count])


@inline
def _merged(times: np.ndarray, inward: int, outward: int, count: int) -> float:
    """The longest way in and out, with `count` late links between the two."""
    most = 0.0
    for late_in in range(count + 1):
        most = max(most, times[IN, inward, late_in] + times[OUT, outward, count - late_in])
    return most


@kernel
def guarantee_from(data: ProblemData, plan: Plan, late: LateLinks, k: int) -> float:
    """The slowest journey that starts at hub k, on its own worst day."""
    count = late.routes.shape[2] - 1
    link = late.normal.link[0]
    own = 0.0
    if data.kind == MIRROR:  # In and out along one route, each late link counts twice.
        own = 2 * late.longest[IN, k, count]
    elif data.kind != CLOSED:
        own = _merged(late.longest, k, k, count)
    if data.kind == CLOSED:
        for v in range(k * data.slots, (k + 1) * data.slots):
            own = max(own, late.routes[IN, v, count], late.routes[OUT, v, count])
            for w in range(k * data.slots, (k + 1) * data.slots):
                if v != w:
                    own = max(own, _merged(late.routes, v, w, count))
    slowest = link[k, k] + own
    for m in range(data.hubs):
        trunk = truck_driving(
            data.line_haul, late.delays[hub_node(data, plan, k), hub_node(data, plan, m)]
        )
        at_most = late.longest[IN, k, count] + late.longest[OUT, m, count] + trunk
        if m != k and link[k, m] + at_most > slowest:
            on_routes = _merged(late.longest, k, m, count)
            with_trunk = trunk + _merged(late.longest, k, m, count - 1)
            slowest = max(slowest, link[k, m] + max(on_routes, with_trunk))
    return slowest
