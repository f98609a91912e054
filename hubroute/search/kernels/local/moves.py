"""The annealers' moves: each disturbs a plan, and leaves a pile of stops to put back."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.local.destroy import (
    Pile,
    move_hub,
    push,
    reconnect,
    ruin_around,
    take_route,
)
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.state import (
    LOOSE,
    Plan,
    Rules,
    clear_plan,
    count_fleet,
    detach,
    find_hubs,
    fleet_fits,
    hub_node,
    is_open,
    load_routes,
    seat_hub,
)

_LARGEST_RUIN, _RECONNECT_RATE = 14, 0.2


class Terrain(NamedTuple):
    near: np.ndarray  # By node: itself, then other nodes, nearest first.
    movable: np.ndarray  # By node: whether it may become, or cease to be, a hub.
    counts: np.ndarray  # By number of hubs: whether it is allowed.


@inline
def unpack(rules: Rules, plan: Plan, pile: Pile, hubs: np.ndarray, successor: np.ndarray) -> None:
    """Start from a row of successors."""
    find_hubs(successor, hubs)
    clear_plan(rules, plan, hubs)
    load_routes(rules, plan, successor)
    for node in range(rules.nodes):
        if plan.vehicle[node] == LOOSE:
            push(pile, node)


@inline
def disturb(rules: Rules, terrain: Terrain, plan: Plan, pile: Pile, rng: np.ndarray) -> bool:
    """Return whether it only took stops out."""
    centre = below(rng, rules.nodes)
    near = terrain.near[centre]
    count, is_ruin = 1 + below(rng, min(_LARGEST_RUIN, rules.nodes)), True
    if uniform(rng) < _RECONNECT_RATE:
        other = index(near[below(rng, min(len(near), 8))])
        if other != centre and max(plan.vehicle[centre], plan.vehicle[other]) < LOOSE:
            reconnect(plan, pile, centre, other, rng)
            count, is_ruin = below(rng, 4), False
            near = terrain.near[below(rng, rules.nodes)]
    ruin_around(plan, pile, near, count, rng)
    return is_ruin


@kernel
def shift_hubs(rules: Rules, terrain: Terrain, plan: Plan, pile: Pile, rng: np.ndarray) -> None:
    """Move one hub, or now and then two: mostly nearby, sometimes anywhere."""
    for _ in range(20):
        hub = below(rng, rules.hubs)
        old = hub_node(rules, plan, hub)
        near = terrain.near[old]
        site = index(near[int(len(near) * uniform(rng) ** 2)])
        if uniform(rng) < 0.3:
            site = index(below(rng, rules.nodes))
        if not (terrain.movable[old] and terrain.movable[site]) or plan.vehicle[site] >= LOOSE:
            continue
        if is_open(rules, plan, hub) and move_hub(rules, plan, pile, hub, site, rng):
            ruin_around(plan, pile, terrain.near[site], below(rng, _LARGEST_RUIN), rng)
            ruin_around(plan, pile, near, below(rng, _LARGEST_RUIN), rng)
            if uniform(rng) < 0.8:
                break


@kernel
def toggle_hub(rules: Rules, terrain: Terrain, plan: Plan, pile: Pile, rng: np.ndarray) -> None:
    """Open one more hub, or close one."""
    hubs, vehicles = count_fleet(rules, plan)
    change = 1 if uniform(rng) < 0.5 else -1
    for _ in range(4 * rules.hubs if terrain.counts[hubs + change] else 0):
        hub = below(rng, rules.hubs)
        site = below(rng, rules.nodes) if change > 0 else index(hub_node(rules, plan, hub))
        is_ready = (change < 0) == is_open(rules, plan, hub) and terrain.movable[site]
        if not is_ready or (change > 0 and plan.vehicle[site] >= LOOSE):
            continue
        if not fleet_fits(rules, hubs + change, vehicles + change * rules.fleet[site]):
            continue
        if change > 0:
            detach(plan, site)
        else:
            for v in range(hub * rules.width, (hub + 1) * rules.width):
                take_route(plan, pile, rules.nodes + v)
            plan.vehicle[site] = LOOSE
            push(pile, site)
        seat_hub(rules, plan, hub, site if change > 0 else -1)
        ruin_around(plan, pile, terrain.near[site], below(rng, 2 * _LARGEST_RUIN), rng)
        return
