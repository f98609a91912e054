"""Put loose nodes back, each where it does least harm."""

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.local.destroy import Pile, pop, push
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.pairing import Outlook, eighth_power, notify, strain, survey
from hubroute.search.kernels.routes.state import (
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

# Places are tried behind this many near nodes, ahead of the nearest few, and at every route's ends.
_BEHIND, _AHEAD = 20, 6
OVERLOOK = 0.02


@kernel
def recreate(
    rules: Rules,
    plan: Plan,
    outlook: Outlook,
    pile: Pile,
    times: np.ndarray,
    near: np.ndarray,
    floor: float,
    weights: tuple[float, float],
    rng: np.ndarray,
) -> None:
    """Empty the pile. Harm is the worst time above `floor`, plus the added route time by
    `weights`: one for every route, and one that grows steeply with the route's strain."""
    empty = prepare_pile(rules, plan, pile, times, rng)
    retime(rules, plan, times)
    worst = max(floor, survey(rules, plan, outlook))
    while pile.size[0]:
        only_empty = pile.size[0] == empty
        node = pop(pile)
        behind, inbound, outbound = _best_place(
            rules, plan, outlook, times, near[node], node, worst, weights, only_empty, rng
        )
        v = plan.vehicle[behind]
        empty -= must_fill(rules, plan, v)
        attach(plan, node, behind)
        # Where a shortcut makes the route quicker, rounding must not take it below zero.
        plan.inbound[v], plan.outbound[v] = max(inbound, 0.0), max(outbound, 0.0)
        worst = max(worst, strain(rules.kind, outlook, v, inbound, outbound))
        notify(rules, plan, outlook, v)


@inline
def prepare_pile(rules: Rules, plan: Plan, pile: Pile, times: np.ndarray, rng: np.ndarray) -> int:
    """Make it large enough for the vehicles that must still get a stop, and return their number."""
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
    return empty


@inline
def count_places(rules: Rules, plan: Plan, near: np.ndarray) -> int:
    behind = min(len(near), _BEHIND)
    fronts = behind + len(plan.room)
    return fronts if behind == rules.nodes else fronts + _AHEAD + len(plan.room)


@inline
def place_to_try(rules: Rules, plan: Plan, near: np.ndarray, i: int) -> np.uint32:
    """The entry that place i lies behind."""
    behind = min(len(near), _BEHIND)
    fronts = behind + len(plan.room)
    if i < behind:
        return near[i]
    if i < fronts:
        return np.uint32(rules.nodes + i - behind)
    if i < fronts + _AHEAD:
        u = near[i - fronts]
        return plan.before[u] if plan.vehicle[u] < LOOSE else u
    return plan.before[rules.nodes + i - fronts - _AHEAD]


@inline
def takes_stop(rules: Rules, plan: Plan, v: int, only_empty: bool) -> bool:
    if v >= LOOSE or plan.room[v] == 0:
        return False
    return not (only_empty and plan.room[v] < rules.max_stops)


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
    weights: tuple[float, float],
    only_empty: bool,
    rng: np.ndarray,
) -> tuple[int, float, float]:
    """The entry to put `node` behind, and the times of that route with it."""
    n, dwell, scale = rules.nodes, rules.dwell[node], 1 / max(worst, 1e-300)
    least, best = np.inf, (0, 0.0, 0.0)
    for i in range(count_places(rules, plan, near)):
        u = place_to_try(rules, plan, near, i)
        v = plan.vehicle[u]
        if not takes_stop(rules, plan, v, only_empty):
            continue
        w = plan.after[u]
        a, b = plan.place[u], plan.place[w]
        new = detour(rules.kind, times, a, node, b, u >= n, w >= n)
        old = leg(rules.kind, times[a, b], times[b, a], u >= n, w >= n)
        more_in, more_out = new[0] - old[0] + dwell, new[1] - old[1] + dwell
        inbound, outbound = plan.inbound[v] + more_in, plan.outbound[v] + more_out
        slowest = strain(rules.kind, outlook, v, inbound, outbound)
        weight = weights[0] + weights[1] * eighth_power(min(slowest * scale, 2.0))
        harm = max(worst, slowest) + weight * (more_in + more_out)
        if harm < least and (least == np.inf or uniform(rng) > OVERLOOK):
            least, best = harm, (index(u), inbound, outbound)
    return best
