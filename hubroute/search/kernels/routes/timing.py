"""The times of a plan, kept so that trying an insertion costs O(1).

A layer is one matrix of times that the plan is timed on. A timetable has one for each scenario,
after their mean, and its `times` are over (origin, destination, layer). Any other plan has one
layer and a plain matrix, and numba then compiles the loops over layers away.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel
from hubroute.search.kernels.routes.line_haul import truck_driving
from hubroute.search.kernels.routes.state import (
    CHANGED,
    CLOSED,
    MIRROR,
    REVERSE,
    Plan,
    ProblemData,
    hub_node,
    is_open,
)

IN, OUT, DRIVE = 0, 1, 2
ONWARD, EARLIER, SORTING = 0, 1, 2
Times = tuple[float, float, float]  # IN, OUT and DRIVE.


class Timing(NamedTuple):
    """The first axis of each array is the layer."""

    routes: np.ndarray  # (IN | OUT | DRIVE, vehicle)
    link: np.ndarray  # (hub, hub): discounted, and with sorting.
    # (ONWARD | EARLIER | SORTING, vehicle): the longest that its parcels travel on other vehicles
    # after it, and before it; and their time at its hub.
    beyond: np.ndarray
    longest: np.ndarray  # (hub, 4): its two longest inbound times, then its two longest outbound.
    worst: np.ndarray


def new_timing(data: ProblemData, layers: int) -> Timing:
    by_vehicle = (3, data.hubs * data.slots)
    hubs = data.hubs
    shapes = by_vehicle, (hubs, hubs), by_vehicle, (hubs, 4), ()
    return Timing(*(np.zeros((layers, *shape)) for shape in shapes))


@inline
def layer_count(times: np.ndarray, layers: np.ndarray) -> int:
    if times.ndim == 2:
        return 1
    return len(layers)


@inline
def layer_at(times: np.ndarray, layers: np.ndarray, i: int) -> int:
    if times.ndim == 2:
        return 0
    return layers[i]


@inline
def matrix_of(times: np.ndarray, layer: int) -> tuple[np.ndarray]:
    """In a tuple, since without reference counting numba refuses to return a bare view."""
    return (times if times.ndim == 2 else times[:, :, layer],)


@inline
def driven(kind: int, there: float, starts: bool) -> float:
    """What a leg of a ring adds to the driving: only a closed tour leaves its hub."""
    if starts and kind != CLOSED:
        return 0.0
    return there


@inline
def leg(kind: int, there: float, back: float, starts: bool, ends: bool) -> Times:
    """What one leg of a ring adds to its route, given its time in each direction.

    It `starts` if it leaves the hub, and `ends` if it arrives there. The three kinds of route
    differ here, and in nothing else but whether a vehicle is paired with itself.
    """
    if starts:
        inbound = 0.0
    else:
        inbound = there
    if kind == MIRROR:
        return inbound, inbound, inbound
    if kind == REVERSE:
        return inbound, 0.0 if starts else back, inbound
    return inbound, 0.0 if ends else there, there


@inline
def detour(
    data: ProblemData, times: np.ndarray, a: int, node: int, b: int, starts: bool, ends: bool
) -> Times:
    """The two legs from a through `node` to b, and the stop there."""
    first = leg(data.kind, times[a, node], times[node, a], starts, False)
    second = leg(data.kind, times[node, b], times[b, node], False, ends)
    stop = data.stop_time[node]
    return first[IN] + second[IN] + stop, first[OUT] + second[OUT] + stop, first[2] + second[2]


@inline
def added_time(
    data: ProblemData, plan: Plan, times: np.ndarray, u: int, node: int, w: int
) -> Times:
    """What `node` adds to a route between the entries u and w."""
    a = plan.place[u]
    b = plan.place[w]
    starts = u >= data.nodes
    ends = w >= data.nodes
    new = detour(data, times, a, node, b, starts, ends)
    old = leg(data.kind, times[a, b], times[b, a], starts, ends)
    return new[IN] - old[IN], new[OUT] - old[OUT], new[DRIVE] - old[DRIVE]


@inline
def add_time(timing: Timing, g: int, v: int, change: Times, sign: float) -> None:
    """Where a shortcut makes the route quicker, rounding must not take it below zero."""
    for part in range(3):
        timing.routes[g, part, v] = max(timing.routes[g, part, v] + sign * change[part], 0.0)


@kernel
def time_routes(
    data: ProblemData, plan: Plan, timing: Timing, times: np.ndarray, layers: np.ndarray, least: int
) -> None:
    """In these layers, time afresh each route whose status is at least `least`."""
    for v in range(len(plan.room)):
        if plan.status[v] < least:
            continue
        plan.status[v] = CHANGED
        home = np.uint32(data.nodes + v)
        for i in range(layer_count(times, layers)):
            g = layer_at(times, layers, i)
            matrix = matrix_of(times, g)[0]
            u = home
            inbound = outbound = drive = 0.0
            while plan.after[home] != home:
                w = plan.after[u]
                a = plan.place[u]
                b = plan.place[w]
                added = leg(data.kind, matrix[a, b], matrix[b, a], u == home, w == home)
                if w == home:
                    stop = 0.0
                else:
                    stop = data.stop_time[w]
                inbound = inbound + added[IN] + stop
                outbound = outbound + added[OUT] + stop
                drive = drive + added[DRIVE]
                u = w
                if u == home:
                    break
            set_times(timing, g, v, (inbound, outbound, drive))


@inline
def set_times(timing: Timing, g: int, v: int, times: Times) -> None:
    timing.routes[g, IN, v], timing.routes[g, OUT, v], timing.routes[g, DRIVE, v] = times


@kernel
def link_hubs(data: ProblemData, plan: Plan, link: np.ndarray, times: np.ndarray) -> None:
    """For one layer. A link to an unused hub number is so far below 0 that it never counts."""
    for k in range(data.hubs):
        for m in range(data.hubs):
            a = hub_node(data, plan, k)
            b = hub_node(data, plan, m)
            if times[a, b] >= data.no_link:
                direct = times[a, b]
            else:
                direct = truck_driving(data.line_haul, times[a, b])
            if a == b:
                time = data.sort_time[a]
            else:
                time = data.sort_time[a] + direct + data.sort_time[b]
            if is_open(data, plan, k) and is_open(data, plan, m):
                link[k, m] = time
            else:
                link[k, m] = -1e300


@kernel
def pair_routes(data: ProblemData, timing: Timing, g: int) -> float:
    """Fill `beyond` from the routes and links of layer g, and return its worst time."""
    routes = timing.routes[g]
    link = timing.link[g]
    longest = timing.longest[g]
    worst = 0.0
    for k in range(data.hubs):
        first_in = second_in = first_out = second_out = 0.0
        for v in range(k * data.slots, (k + 1) * data.slots):
            inbound = routes[IN, np.uint64(v)]
            outbound = routes[OUT, np.uint64(v)]
            first_in, second_in = max(first_in, inbound), max(second_in, min(first_in, inbound))
            second_out = max(second_out, min(first_out, outbound))
            first_out = max(first_out, outbound)
        longest[k, 0] = first_in
        longest[k, 1] = second_in
        longest[k, 2] = first_out
        longest[k, 3] = second_out
    for k in range(data.hubs):
        onward = 0.0
        earlier = 0.0
        own = link[k, k]
        for m in range(data.hubs):
            if m != k:
                onward = max(onward, link[k, m] + longest[m, 2])
                earlier = max(earlier, link[m, k] + longest[m, 0])
        for slot in range(data.slots):
            v = np.uint32(k * data.slots + slot)
            inbound = routes[IN, v]
            outbound = routes[OUT, v]
            if outbound == longest[k, 2]:
                other_out = longest[k, 3]
            else:
                other_out = longest[k, 2]
            if inbound == longest[k, 0]:
                other_in = longest[k, 1]
            else:
                other_in = longest[k, 0]
            timing.beyond[g, ONWARD, v] = max(onward, own + other_out)
            timing.beyond[g, EARLIER, v] = max(earlier, own + other_in)
            timing.beyond[g, SORTING, v] = own
            worst = max(worst, slowest_journey(data.kind, timing, g, v, inbound, outbound))
    timing.worst[g] = worst
    return worst


@inline
def slowest_journey(
    kind: int, timing: Timing, g: int, v: int, inbound: float, outbound: float
) -> float:
    """The slowest delivery that would use vehicle v, if its route had these times."""
    beyond = timing.beyond[g]
    slowest = max(inbound + beyond[ONWARD, v], outbound + beyond[EARLIER, v])
    if kind == CLOSED:
        return slowest
    return max(slowest, inbound + beyond[SORTING, v] + outbound)


@inline
def slowest_now(kind: int, timing: Timing, g: int, v: int) -> float:
    return slowest_journey(kind, timing, g, v, timing.routes[g, IN, v], timing.routes[g, OUT, v])


@inline
def pair_grown_route(data: ProblemData, timing: Timing, g: int, grown: int) -> None:
    """As `pair_routes`, after one route has grown."""
    m = grown // data.slots
    beyond = timing.beyond[g]
    timing.worst[g] = max(timing.worst[g], slowest_now(data.kind, timing, g, grown))
    for k in range(data.hubs):
        onward = timing.link[g, k, m] + timing.routes[g, OUT, grown]
        earlier = timing.link[g, m, k] + timing.routes[g, IN, grown]
        for slot in range(data.slots):
            v = np.uint32(k * data.slots + slot)
            if v != grown:
                beyond[ONWARD, v] = max(beyond[ONWARD, v], onward)
                beyond[EARLIER, v] = max(beyond[EARLIER, v], earlier)


@inline
def eighth_power(x: float) -> float:
    return ((x * x) * (x * x)) * ((x * x) * (x * x))


@inline
def smoothed_worst(kind: int, timing: Timing) -> float:
    """The 8-norm mean of the vehicles' slowest journeys: a worst time with no flat parts."""
    total = 0.0
    vehicles = timing.routes.shape[2]
    scale = 1 / max(timing.worst[0], 1e-300)
    for v in range(vehicles):
        total += eighth_power(scale * slowest_now(kind, timing, 0, v))
    return timing.worst[0] * np.sqrt(np.sqrt(np.sqrt(total / vehicles)))
