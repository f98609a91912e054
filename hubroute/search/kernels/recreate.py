"""Put loose nodes back, each where it does least harm."""

import numpy as np

from hubroute.search.kernels.chance import below, uniform
from hubroute.search.kernels.jit import index, inline, kernel
from hubroute.search.kernels.pairing import Outlook, notify, strain, survey
from hubroute.search.kernels.plan import (
    LOOSE,
    STALE,
    Plan,
    Rules,
    attach,
    detach,
    detour,
    leg,
    must_fill,
    retime,
)
from hubroute.search.kernels.ruin import Pile, pop, push

# Places are tried behind this many near nodes, ahead of the nearest few, and at every route's ends.
_BEHIND, _AHEAD = 20, 6
_OVERLOOK = 0.02


@kernel
def recreate(
    rules: Rules,
    plan: Plan,
    outlook: Outlook,
    pile: Pile,
    times: np.ndarray,
    near: np.ndarray,
    floor: float,
    weight: float,
    rng: np.ndarray,
) -> None:
    """Empty the pile. Harm is the worst time above `floor`, plus `weight` x added route time."""
    empty = 0
    for v in range(len(plan.room)):
        empty += must_fill(rules, plan, v)
    while pile.size[0] < empty:  # Reconnecting can empty a route without loosening a stop.
        node = below(rng, rules.nodes)
        if plan.vehicle[node] < LOOSE and plan.room[plan.vehicle[node]] < rules.max_stops - 1:
            detach(plan, node)
            push(pile, node)
    if uniform(rng) < 0.8:
        for i in range(pile.size[0]):
            j = below(rng, i + 1)
            pile.nodes[i], pile.nodes[j] = pile.nodes[j], pile.nodes[i]
    if empty and uniform(rng) < 0.5:
        _seed_empty_routes(rules, plan, pile, times)
        empty = 0
    retime(rules, plan, times)
    worst = max(floor, survey(rules, plan, outlook))
    while pile.size[0]:
        only_empty = pile.size[0] == empty
        node = pop(pile)
        behind, inbound, outbound = _best_place(
            rules, plan, outlook, times, near[node], node, worst, weight, only_empty, rng
        )
        v = plan.vehicle[behind]
        empty -= must_fill(rules, plan, v)
        attach(plan, node, behind)
        # Where a shortcut makes the route quicker, rounding must not take it below zero.
        plan.inbound[v], plan.outbound[v] = max(inbound, 0.0), max(outbound, 0.0)
        worst = max(worst, strain(rules.kind, outlook, v, inbound, outbound))
        notify(rules, plan, outlook, v)


@inline
def _seed_empty_routes(rules: Rules, plan: Plan, pile: Pile, times: np.ndarray) -> None:
    """Give each vehicle that must run the loose node nearest to its hub."""
    for v in range(len(plan.room)):
        if must_fill(rules, plan, v):
            hub, nodes, top = plan.place[rules.nodes + v], pile.nodes, pile.size[0] - 1
            for i in range(top):
                if times[nodes[i], hub] < times[nodes[top], hub]:
                    nodes[i], nodes[top] = nodes[top], nodes[i]
            attach(plan, pop(pile), rules.nodes + v)
            plan.inbound[v] = STALE


@inline
def _best_place(
    rules: Rules,
    plan: Plan,
    outlook: Outlook,
    times: np.ndarray,
    near: np.ndarray,
    node: int,
    worst: float,
    weight: float,
    only_empty: bool,
    rng: np.ndarray,
) -> tuple[int, float, float]:
    """The entry to put `node` behind, and the times of that route with it."""
    n, vehicles = rules.nodes, len(plan.room)
    behind = min(len(near), _BEHIND)
    sees_all = behind == n
    fronts = behind + vehicles
    ahead = fronts if sees_all else fronts + _AHEAD
    least, best = np.inf, (0, 0.0, 0.0)
    for i in range(ahead if sees_all else ahead + vehicles):
        if i < behind:
            u = near[i]
        elif i < fronts:
            u = np.uint32(n + i - behind)
        elif i < ahead:
            u = near[i - fronts]
            u = plan.before[u] if plan.vehicle[u] < LOOSE else u
        else:
            u = plan.before[n + i - ahead]
        v = plan.vehicle[u]
        if v >= LOOSE or plan.room[v] == 0 or (only_empty and plan.room[v] < rules.max_stops):
            continue
        w = plan.after[u]
        a, b = plan.place[u], plan.place[w]
        new = detour(rules.kind, times, a, node, b, u >= n, w >= n)
        old = leg(rules.kind, times[a, b], times[b, a], u >= n, w >= n)
        more_in, more_out = new[0] - old[0], new[1] - old[1]
        inbound, outbound = plan.inbound[v] + more_in, plan.outbound[v] + more_out
        harm = max(worst, strain(rules.kind, outlook, v, inbound, outbound))
        harm += weight * (more_in + more_out)
        if harm < least and (least == np.inf or uniform(rng) > _OVERLOOK):
            least, best = harm, (index(u), inbound, outbound)
    return best
