"""One plan's times in several scenarios at once, each a layer. Layers are innermost, for speed."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline, kernel
from hubroute.search.kernels.routes.state import (
    CLOSED,
    Plan,
    ProblemData,
    hub_link,
    hub_node,
    is_open,
    leg,
)

IN, OUT, DRIVE = 0, 1, 2


class Timing(NamedTuple):
    layers: np.ndarray  # Which layers of the times it follows: all in order, or a few.
    routes: np.ndarray  # (vehicle, IN | OUT | DRIVE, layer)
    link: np.ndarray  # (hub, hub, layer)
    beyond: np.ndarray  # (vehicle, onward | earlier, layer), as in `pairing.Outlook`.
    top: np.ndarray  # (hub, 6, layer): as in `pairing.Outlook`, then onward and earlier.
    worst: np.ndarray


def new_timing(data: ProblemData, layers: int) -> Timing:
    hubs, vehicles = data.hubs, data.hubs * data.slots
    shapes = (vehicles, 3), (hubs, hubs), (vehicles, 2), (hubs, 6), ()
    return Timing(np.arange(layers), *(np.zeros((*shape, layers)) for shape in shapes))


@inline
def driven(kind: int, there: float, starts: bool) -> float:
    """What a leg of a ring adds to the driving: only a closed tour leaves its hub."""
    return 0.0 if starts and kind != CLOSED else there


@kernel
def time_route(data: ProblemData, plan: Plan, timing: Timing, times: np.ndarray, v: int) -> None:
    layers, routes = timing.layers, timing.routes
    count, home = len(layers), np.uint32(data.nodes + v)
    is_whole = count == times.shape[2]
    for g in range(count):
        routes[v, IN, g] = routes[v, OUT, g] = routes[v, DRIVE, g] = 0.0
    u = home
    while plan.after[home] != home:
        w = plan.after[u]
        a, b = plan.place[u], plan.place[w]
        stop_time = 0.0 if u == home else data.stop_time[u]
        for g in range(count):
            layer = np.uint64(g if is_whole else layers[g])
            there = times[a, b, layer]
            added = leg(data.kind, there, times[b, a, layer], u == home, w == home)
            routes[v, IN, g] += added[0] + stop_time
            routes[v, OUT, g] += added[1] + stop_time
            routes[v, DRIVE, g] += driven(data.kind, there, u == home)
        u = w
        if u == home:
            break


@kernel
def link_layers(data: ProblemData, plan: Plan, link: np.ndarray, times: np.ndarray) -> None:
    """A link to an unused place is so far below 0 that it never counts."""
    for k in range(data.hubs):
        for m in range(data.hubs):
            a, b = hub_node(data, plan, k), hub_node(data, plan, m)
            counts = is_open(data, plan, k) and is_open(data, plan, m)
            for g in range(link.shape[2]):
                link[k, m, g] = hub_link(data, times[a, b, g], a, b) if counts else -1e300


@kernel
def survey_layers(data: ProblemData, timing: Timing) -> None:
    """As `pairing.survey`, in every layer."""
    _, routes, link, beyond, top, worst = timing
    count, slots = len(worst), data.slots
    for g in range(count):
        worst[g] = 0.0
    for k in range(data.hubs):
        for part in range(6):
            for g in range(count):
                top[k, part, g] = 0.0 if part < 4 else -1e300
        for v in range(k * slots, (k + 1) * slots):
            for g in range(count):
                top[k, 1, g] = max(top[k, 1, g], min(top[k, 0, g], routes[v, IN, g]))
                top[k, 0, g] = max(top[k, 0, g], routes[v, IN, g])
                top[k, 3, g] = max(top[k, 3, g], min(top[k, 2, g], routes[v, OUT, g]))
                top[k, 2, g] = max(top[k, 2, g], routes[v, OUT, g])
    for k in range(data.hubs):
        for m in range(data.hubs):
            for g in range(count if m != k else 0):
                top[k, 4, g] = max(top[k, 4, g], link[k, m, g] + top[m, 2, g])
                top[k, 5, g] = max(top[k, 5, g], link[m, k, g] + top[m, 0, g])
        for v in range(k * slots, (k + 1) * slots):
            for g in range(count):
                inbound, outbound = routes[v, IN, g], routes[v, OUT, g]
                other_out = top[k, 3, g] if outbound == top[k, 2, g] else top[k, 2, g]
                other_in = top[k, 1, g] if inbound == top[k, 0, g] else top[k, 0, g]
                beyond[v, 0, g] = max(top[k, 4, g], link[k, k, g] + other_out)
                beyond[v, 1, g] = max(top[k, 5, g], link[k, k, g] + other_in)
            for g in range(count):
                worst[g] = max(worst[g], present_strain(data.kind, timing, k, v, g))


@inline
def strain_in(
    kind: int, timing: Timing, hub: int, v: int, g: int, inbound: float, outbound: float
) -> float:
    """As `pairing.strain`, in one layer."""
    slowest = max(inbound + timing.beyond[v, 0, g], outbound + timing.beyond[v, 1, g])
    if kind == CLOSED:
        return slowest
    return max(slowest, inbound + timing.link[hub, hub, g] + outbound)


@inline
def present_strain(kind: int, timing: Timing, hub: int, v: int, g: int) -> float:
    return strain_in(kind, timing, hub, v, g, timing.routes[v, IN, g], timing.routes[v, OUT, g])


@inline
def notify_layers(data: ProblemData, timing: Timing, grown: int) -> None:
    """As `pairing.notify`, in every layer."""
    m, beyond = grown // data.slots, timing.beyond
    for g in range(len(timing.worst)):
        timing.worst[g] = max(timing.worst[g], present_strain(data.kind, timing, m, grown, g))
        for k in range(data.hubs):
            onward = timing.link[k, m, g] + timing.routes[grown, OUT, g]
            earlier = timing.link[m, k, g] + timing.routes[grown, IN, g]
            for v in range(k * data.slots, (k + 1) * data.slots):
                if v != grown:
                    beyond[v, 0, g] = max(beyond[v, 0, g], onward)
                    beyond[v, 1, g] = max(beyond[v, 1, g], earlier)


@kernel
def sort_layers(worst: np.ndarray, order: np.ndarray, count: int) -> None:
    """Bring the `count` slowest to the front of `order`, which is nearly sorted already."""
    for i in range(1, len(order)):
        layer, j = order[i], min(i, count)
        if worst[layer] > worst[order[j - 1]]:
            order[i] = order[j - 1]
            j -= 1
            while j and worst[layer] > worst[order[j - 1]]:
                order[j] = order[j - 1]
                j -= 1
            order[j] = layer
