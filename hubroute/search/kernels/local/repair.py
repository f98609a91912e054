"""Put loose nodes back, each where it does least harm."""

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.local.destroy import Unassigned, pop, push
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.pairing import (
    Outlook,
    eighth_power,
    notify,
    pair_routes,
    slowest_journey,
)
from hubroute.search.kernels.routes.state import (
    STALE,
    UNASSIGNED,
    Plan,
    ProblemData,
    attach,
    detach,
    detour,
    leg,
    must_fill,
    retime,
)

# Places are tried behind this many near nodes, ahead of the nearest few, and at every route's ends.
_BEHIND, _AHEAD = 20, 6
BLINK_RATE = 0.02


@kernel
def repair(
    data: ProblemData,
    plan: Plan,
    outlook: Outlook,
    unassigned: Unassigned,
    times: np.ndarray,
    near: np.ndarray,
    floor: float,
    weights: tuple[float, float],
    rng: np.ndarray,
) -> None:
    """Empty the pile. Harm is the worst time above `floor`, plus the added route time by
    `weights`: one for every route, and one that grows steeply with the route's strain."""
    empty = order_unassigned(data, plan, unassigned, times, rng)
    retime(data, plan, times)
    worst = max(floor, pair_routes(data, plan, outlook))
    while unassigned.size[0]:
        only_empty = unassigned.size[0] == empty
        node = pop(unassigned)
        behind, inbound, outbound = _best_place(
            data, plan, outlook, times, near[node], node, worst, weights, only_empty, rng
        )
        v = plan.vehicle[behind]
        empty -= must_fill(data, plan, v)
        attach(plan, node, behind)
        # Where a shortcut makes the route quicker, rounding must not take it below zero.
        plan.inbound[v], plan.outbound[v] = max(inbound, 0.0), max(outbound, 0.0)
        worst = max(worst, slowest_journey(data.kind, outlook, v, inbound, outbound))
        notify(data, plan, outlook, v)


@inline
def order_unassigned(
    data: ProblemData, plan: Plan, unassigned: Unassigned, times: np.ndarray, rng: np.ndarray
) -> int:
    """Make it large enough for the vehicles that must still get a stop, and return their number."""
    empty = 0
    for v in range(len(plan.room)):
        empty += must_fill(data, plan, v)
    while unassigned.size[0] < empty:  # Reconnecting can empty a route without loosening a stop.
        node = below(rng, data.nodes)
        if plan.vehicle[node] < UNASSIGNED and plan.room[plan.vehicle[node]] < data.max_stops - 1:
            detach(plan, node)
            push(unassigned, node)
    if uniform(rng) < 0.8:
        for i in range(unassigned.size[0]):
            j = below(rng, i + 1)
            unassigned.nodes[i], unassigned.nodes[j] = unassigned.nodes[j], unassigned.nodes[i]
    if empty and uniform(rng) < 0.5:
        _seed_empty_routes(data, plan, unassigned, times)
        empty = 0
    return empty


@inline
def count_places(data: ProblemData, plan: Plan, near: np.ndarray) -> int:
    behind = min(len(near), _BEHIND)
    fronts = behind + len(plan.room)
    return fronts if behind == data.nodes else fronts + _AHEAD + len(plan.room)


@inline
def place_to_try(data: ProblemData, plan: Plan, near: np.ndarray, i: int) -> np.uint32:
    """The entry that place i lies behind."""
    behind = min(len(near), _BEHIND)
    fronts = behind + len(plan.room)
    if i < behind:
        return near[i]
    if i < fronts:
        return np.uint32(data.nodes + i - behind)
    if i < fronts + _AHEAD:
        u = near[i - fronts]
        return plan.before[u] if plan.vehicle[u] < UNASSIGNED else u
    return plan.before[data.nodes + i - fronts - _AHEAD]


@inline
def takes_stop(data: ProblemData, plan: Plan, v: int, only_empty: bool) -> bool:
    if v >= UNASSIGNED or plan.room[v] == 0:
        return False
    return not (only_empty and plan.room[v] < data.max_stops)


@inline
def _seed_empty_routes(
    data: ProblemData, plan: Plan, unassigned: Unassigned, times: np.ndarray
) -> None:
    """Give each vehicle that must run the loose node nearest to its hub."""
    for v in range(len(plan.room)):
        if must_fill(data, plan, v):
            hub, nodes, top = plan.place[data.nodes + v], unassigned.nodes, unassigned.size[0] - 1
            for i in range(top):
                if times[nodes[i], hub] < times[nodes[top], hub]:
                    nodes[i], nodes[top] = nodes[top], nodes[i]
            attach(plan, pop(unassigned), data.nodes + v)
            plan.inbound[v] = STALE


@inline
def _best_place(
    data: ProblemData,
    plan: Plan,
    outlook: Outlook,
    times: np.ndarray,
    near: np.ndarray,
    node: int,
    worst: float,
    weights: tuple[float, float],
    only_empty: bool,
    rng: np.ndarray,
) -> tuple[int, float, float]:
    """The entry to put `node` behind, and the times of that route with it."""
    n, stop_time, scale = data.nodes, data.stop_time[node], 1 / max(worst, 1e-300)
    least, best = np.inf, (0, 0.0, 0.0)
    for i in range(count_places(data, plan, near)):
        u = place_to_try(data, plan, near, i)
        v = plan.vehicle[u]
        if not takes_stop(data, plan, v, only_empty):
            continue
        w = plan.after[u]
        a, b = plan.place[u], plan.place[w]
        new = detour(data.kind, times, a, node, b, u >= n, w >= n)
        old = leg(data.kind, times[a, b], times[b, a], u >= n, w >= n)
        more_in, more_out = new[0] - old[0] + stop_time, new[1] - old[1] + stop_time
        inbound, outbound = plan.inbound[v] + more_in, plan.outbound[v] + more_out
        slowest = slowest_journey(data.kind, outlook, v, inbound, outbound)
        weight = weights[0] + weights[1] * eighth_power(min(slowest * scale, 2.0))
        harm = max(worst, slowest) + weight * (more_in + more_out)
        if harm < least and (least == np.inf or uniform(rng) > BLINK_RATE):
            least, best = harm, (index(u), inbound, outbound)
    return best
