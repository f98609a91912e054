"""The times of a plan, kept so that trying an insertion costs O(1).

A layer is one matrix of times that the plan is timed on. A timetable has one for each scenario,
after their mean, and its `times` are over (origin, destination, layer). Any other plan has one
layer and a plain matrix, and numba then compiles the loops over layers away.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel
from hubroute.search.kernels.routes.state import (
    CHANGED,
    CLOSED,
    MIRROR,
    REVERSE,
    Plan,
    ProblemData,
    hub_node,
    is_open,
    runs,
)

# A route's three times.
IN = 0  # From its first stop to the hub, with the time at stops.
OUT = 1  # From the hub to its last delivery, likewise.
DRIVE = 2  # Its driving, one way.
# The parts of `Timing.beyond`.
ONWARD = 0
EARLIER = 1
SORTING = 2
Times = tuple[float, float, float]  # IN, OUT and DRIVE.


class Timing(NamedTuple):
    """The first axis of each array is the layer."""

    routes: np.ndarray  # (IN | OUT | DRIVE, vehicle)
    link: np.ndarray  # (hub, hub): by truck, and with sorting.
    # (ONWARD | EARLIER | SORTING, vehicle): the longest that its parcels travel on other vehicles
    # after it, and before it; and their time at its hub.
    beyond: np.ndarray
    longest: np.ndarray  # (hub, 4): its two longest inbound times, then its two longest outbound.
    worst: np.ndarray
    full_out: np.ndarray  # By town that fills vans: their OUT.
    is_idle: np.ndarray  # By hub, for all layers: whether it is a site with no routes.


def new_timing(data: ProblemData, layers: int) -> Timing:
    """Room to time one plan on so many layers."""
    by_vehicle = (3, data.hubs * data.slots)
    hubs = data.hubs
    shapes = by_vehicle, (hubs, hubs), by_vehicle, (hubs, 4), ()
    routes, link, beyond, longest, worst = (np.zeros((layers, *shape)) for shape in shapes)
    full_out = np.zeros((layers, data.split_towns))
    return Timing(routes, link, beyond, longest, worst, full_out, np.zeros(hubs, bool))


@inline
def is_timetable(times: np.ndarray) -> bool:
    """Whether one plan's times have a layer for each scenario. It is settled when compiling."""
    return times.ndim == 3


@inline
def layer_count(times: np.ndarray, layers: np.ndarray) -> int:
    """How many of `layers` there are to time."""
    if is_timetable(times):
        return len(layers)
    return 1


@inline
def layer_at(times: np.ndarray, layers: np.ndarray, i: int) -> int:
    """The i-th of `layers`."""
    if is_timetable(times):
        return layers[i]
    return 0


@inline
def matrix_of(times: np.ndarray, layer: int) -> tuple[np.ndarray]:
    """One layer's times, in a tuple: without reference counting, numba returns no bare view."""
    if times.ndim == 2:  # Only this very test lets numba drop the other branch before typing it.
        return (times,)
    return (times[:, :, layer],)


@inline
def driven(kind: int, there: float, starts: bool) -> float:
    """What a leg of a ring adds to the driving: only a closed tour leaves its hub."""
    if starts and kind != CLOSED:
        return 0.0
    return there


@inline
def leg(kind: int, there: float, back: float, starts: bool, ends: bool) -> Times:
    """What one leg of a ring adds to the times of its route.

    Args:
        kind: MIRROR, REVERSE or CLOSED.
        there: The leg's time in the order of the ring.
        back: Its time in the other direction.
        starts: Whether it leaves the hub.
        ends: Whether it arrives at the hub.
    """
    inbound = there
    if starts:
        inbound = 0.0
        back = 0.0
    if kind == MIRROR:
        return inbound, inbound, inbound
    if kind == REVERSE:
        return inbound, back, inbound
    if ends:
        return inbound, 0.0, there
    return inbound, there, there


@inline
def detour(
    data: ProblemData, times: np.ndarray, a: int, node: int, b: int, starts: bool, ends: bool
) -> Times:
    """The two legs from a through `node` to b, and the stop there."""
    first = leg(data.kind, times[a, node], times[node, a], starts, False)
    second = leg(data.kind, times[node, b], times[b, node], False, ends)
    stop = data.stop_time[node]
    return (
        first[IN] + second[IN] + stop,
        first[OUT] + second[OUT] + stop,
        first[DRIVE] + second[DRIVE],
    )


@inline
def added_time(
    data: ProblemData, plan: Plan, times: np.ndarray, behind: int, node: int, ahead: int
) -> Times:
    """What `node` adds to a route between the entries `behind` and `ahead`."""
    a = plan.place[behind]
    b = plan.place[ahead]
    starts = behind >= data.nodes
    ends = ahead >= data.nodes
    new = detour(data, times, a, node, b, starts, ends)
    old = leg(data.kind, times[a, b], times[b, a], starts, ends)
    return new[IN] - old[IN], new[OUT] - old[OUT], new[DRIVE] - old[DRIVE]


@inline
def add_time(timing: Timing, layer: int, vehicle: int, change: Times, sign: float) -> None:
    """Add a change to a route's times, or with a sign of -1 take it off. Rounding never takes a
    time below 0.
    """
    for part in range(3):
        timing.routes[layer, part, vehicle] = max(
            timing.routes[layer, part, vehicle] + sign * change[part], 0.0
        )


@kernel
def time_routes(
    data: ProblemData, plan: Plan, timing: Timing, times: np.ndarray, layers: np.ndarray, least: int
) -> None:
    """In these layers, time afresh each route whose status is at least `least`."""
    for vehicle in range(len(plan.room)):
        if plan.status[vehicle] < least:
            continue
        plan.status[vehicle] = CHANGED
        home = np.uint32(data.nodes + vehicle)
        for i in range(layer_count(times, layers)):
            layer = layer_at(times, layers, i)
            matrix = matrix_of(times, layer)[0]
            behind = home
            inbound = outbound = drive = 0.0
            while plan.after[home] != home:
                ahead = plan.after[behind]
                a = plan.place[behind]
                b = plan.place[ahead]
                added = leg(data.kind, matrix[a, b], matrix[b, a], behind == home, ahead == home)
                if ahead == home:
                    stop = 0.0
                else:
                    stop = data.stop_time[ahead]
                inbound = inbound + added[IN] + stop
                outbound = outbound + added[OUT] + stop
                drive = drive + added[DRIVE]
                behind = ahead
                if behind == home:
                    break
            set_times(timing, layer, vehicle, (inbound, outbound, drive))


@inline
def set_times(timing: Timing, layer: int, vehicle: int, times: Times) -> None:
    """Set a route's IN, OUT and DRIVE in one layer."""
    (
        timing.routes[layer, IN, vehicle],
        timing.routes[layer, OUT, vehicle],
        timing.routes[layer, DRIVE, vehicle],
    ) = times


@kernel
def link_hubs(data: ProblemData, plan: Plan, link: np.ndarray, times: np.ndarray) -> None:
    """Fill `link` from the trucks' `times` in one layer, sorting included.

    A link to an unused hub number is so far below 0 that it never counts.
    """
    for hub in range(data.hubs):
        for other_hub in range(data.hubs):
            a = hub_node(data, plan, hub)
            b = hub_node(data, plan, other_hub)
            if a == b:
                time = data.sort_time[a]
            else:
                time = data.sort_time[a] + times[a, b] + data.sort_time[b]
            if is_open(data, plan, hub) and is_open(data, plan, other_hub):
                link[hub, other_hub] = time
            else:
                link[hub, other_hub] = -1e300


@kernel
def mark_idle_sites(data: ProblemData, plan: Plan, is_idle: np.ndarray) -> None:
    """Note the hubs that are part of no journey. A plain problem has none."""
    for hub in range(data.hubs):
        is_idle[hub] = data.is_site[hub_node(data, plan, hub)]
        for vehicle in range(hub * data.slots, (hub + 1) * data.slots):
            if not is_idle[hub]:
                break
            is_idle[hub] = not runs(data, plan, vehicle)


@kernel
def pair_routes(data: ProblemData, timing: Timing, layer: int) -> float:
    """Fill `beyond` from the routes and links of a layer, and return its worst time."""
    routes = timing.routes[layer]
    link = timing.link[layer]
    longest = timing.longest[layer]
    worst = 0.0
    for hub in range(data.hubs):
        first_in = second_in = first_out = second_out = 0.0
        for vehicle in range(hub * data.slots, (hub + 1) * data.slots):
            inbound = routes[IN, np.uint64(vehicle)]
            outbound = routes[OUT, np.uint64(vehicle)]
            second_in = max(second_in, min(first_in, inbound))
            first_in = max(first_in, inbound)
            second_out = max(second_out, min(first_out, outbound))
            first_out = max(first_out, outbound)
        longest[hub, 0] = first_in
        longest[hub, 1] = second_in
        longest[hub, 2] = first_out
        longest[hub, 3] = second_out
    for hub in range(data.hubs):
        onward = 0.0
        earlier = 0.0
        slowest = 0.0
        own = link[hub, hub]
        for other_hub in range(data.hubs):
            if other_hub != hub and not timing.is_idle[other_hub]:
                onward = max(onward, link[hub, other_hub] + longest[other_hub, 2])
                earlier = max(earlier, link[other_hub, hub] + longest[other_hub, 0])
        for slot in range(data.slots):
            vehicle = np.uint32(hub * data.slots + slot)
            inbound = routes[IN, vehicle]
            outbound = routes[OUT, vehicle]
            if outbound == longest[hub, 2]:
                other_out = longest[hub, 3]
            else:
                other_out = longest[hub, 2]
            if inbound == longest[hub, 0]:
                other_in = longest[hub, 1]
            else:
                other_in = longest[hub, 0]
            timing.beyond[layer, ONWARD, vehicle] = max(onward, own + other_out)
            timing.beyond[layer, EARLIER, vehicle] = max(earlier, own + other_in)
            timing.beyond[layer, SORTING, vehicle] = own
            slowest = max(
                slowest, slowest_journey(data.kind, timing, layer, vehicle, inbound, outbound)
            )
        if not timing.is_idle[hub]:
            worst = max(worst, slowest)
    timing.worst[layer] = worst
    return worst


@inline
def slowest_journey(
    kind: int, timing: Timing, layer: int, vehicle: int, inbound: float, outbound: float
) -> float:
    """The slowest delivery that would use the vehicle, if its route had these times."""
    beyond = timing.beyond[layer]
    slowest = max(inbound + beyond[ONWARD, vehicle], outbound + beyond[EARLIER, vehicle])
    if kind == CLOSED:
        return slowest
    return max(slowest, inbound + beyond[SORTING, vehicle] + outbound)


@inline
def slowest_now(kind: int, timing: Timing, layer: int, vehicle: int) -> float:
    """The slowest delivery that uses this vehicle, as the plan stands."""
    return slowest_journey(
        kind,
        timing,
        layer,
        vehicle,
        timing.routes[layer, IN, vehicle],
        timing.routes[layer, OUT, vehicle],
    )


@inline
def pair_grown_route(data: ProblemData, timing: Timing, layer: int, grown: int) -> None:
    """As `pair_routes`, after one route has grown."""
    other_hub = grown // data.slots
    beyond = timing.beyond[layer]
    timing.worst[layer] = max(timing.worst[layer], slowest_now(data.kind, timing, layer, grown))
    for hub in range(data.hubs):
        onward = timing.link[layer, hub, other_hub] + timing.routes[layer, OUT, grown]
        earlier = timing.link[layer, other_hub, hub] + timing.routes[layer, IN, grown]
        for slot in range(data.slots):
            vehicle = np.uint32(hub * data.slots + slot)
            if vehicle != grown:
                beyond[ONWARD, vehicle] = max(beyond[ONWARD, vehicle], onward)
                beyond[EARLIER, vehicle] = max(beyond[EARLIER, vehicle], earlier)


@inline
def eighth_power(x: float) -> float:
    """By squaring, which is quicker than a call of pow."""
    return ((x * x) * (x * x)) * ((x * x) * (x * x))


@inline
def smoothed_worst(kind: int, timing: Timing) -> float:
    """The 8-norm mean of the vehicles' slowest journeys: a worst time with no flat parts."""
    total = 0.0
    vehicles = timing.routes.shape[2]
    scale = 1 / max(timing.worst[0], 1e-300)
    for vehicle in range(vehicles):
        # Only the vehicles of an idle site could be slower than the worst time.
        total += eighth_power(min(scale * slowest_now(kind, timing, 0, vehicle), 1.0))
    return timing.worst[0] * np.sqrt(np.sqrt(np.sqrt(total / vehicles)))
