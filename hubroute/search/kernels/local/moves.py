"""The annealer's moves: which destroy operator to use, and where."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.local.destroy import (
    Unassigned,
    move_hub,
    push,
    reconnect,
    remove_route,
    remove_strings,
)
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.state import (
    UNASSIGNED,
    Plan,
    ProblemData,
    clear_plan,
    count_fleet,
    detach,
    find_hubs,
    fleet_fits,
    hub_node,
    is_open,
    load_routes,
    open_hub,
)
from hubroute.search.params import MOVES


class Neighbourhood(NamedTuple):
    """Where moves may go."""

    near: np.ndarray  # By node: itself, then other nodes, nearest first.
    movable: np.ndarray  # By node: whether it may become, or cease to be, a hub.
    counts: np.ndarray  # By number of hubs: whether it is allowed.


@inline
def unpack(
    data: ProblemData, plan: Plan, unassigned: Unassigned, hubs: np.ndarray, successor: np.ndarray
) -> None:
    """Start from a row of successors."""
    find_hubs(successor, hubs)
    clear_plan(data, plan, hubs)
    load_routes(data, plan, successor)
    for node in range(data.nodes):
        if plan.vehicle[node] == UNASSIGNED:
            push(unassigned, node)


@inline
def destroy(
    data: ProblemData,
    neighbourhood: Neighbourhood,
    plan: Plan,
    unassigned: Unassigned,
    reconnect_rate: float,
    rng: np.ndarray,
) -> bool:
    """Remove strings of stops near a random node, now and then after reconnecting two routes.
    Returns whether it only took stops out.
    """
    centre = below(rng, data.nodes)
    near = neighbourhood.near[centre]
    count = 1 + below(rng, min(MOVES.most_removed, data.nodes))
    only_removes = True
    if uniform(rng) < reconnect_rate:
        other = index(near[below(rng, min(len(near), MOVES.reconnect_neighbours))])
        if other != centre and max(plan.vehicle[centre], plan.vehicle[other]) < UNASSIGNED:
            reconnect(plan, unassigned, centre, other, rng)
            count = below(rng, 4)
            only_removes = False
            near = neighbourhood.near[below(rng, data.nodes)]
    remove_strings(plan, unassigned, near, count, rng)
    return only_removes


@inline
def move_hubs(
    data: ProblemData,
    neighbourhood: Neighbourhood,
    plan: Plan,
    unassigned: Unassigned,
    rng: np.ndarray,
) -> None:
    """Change the hubs: their places, or now and then their number, where that is free."""
    is_count_free = neighbourhood.counts[data.hubs - 1]
    if is_count_free and uniform(rng) < MOVES.open_close_rate:
        open_or_close_hub(data, neighbourhood, plan, unassigned, rng)
    else:
        shift_hubs(data, neighbourhood, plan, unassigned, rng)


@kernel
def shift_hubs(
    data: ProblemData,
    neighbourhood: Neighbourhood,
    plan: Plan,
    unassigned: Unassigned,
    rng: np.ndarray,
) -> None:
    """Move one hub, or now and then two: mostly nearby, sometimes anywhere."""
    for _ in range(MOVES.hub_tries):
        hub = below(rng, data.hubs)
        old = hub_node(data, plan, hub)
        near = neighbourhood.near[old]
        site = index(near[int(len(near) * uniform(rng) ** 2)])
        if uniform(rng) < MOVES.far_site_rate:
            site = index(below(rng, data.nodes))
        if (
            not (neighbourhood.movable[old] and neighbourhood.movable[site])
            or plan.vehicle[site] >= UNASSIGNED
        ):
            continue
        if is_open(data, plan, hub) and move_hub(data, plan, unassigned, hub, site, rng):
            remove_strings(
                plan, unassigned, neighbourhood.near[site], below(rng, MOVES.most_removed), rng
            )
            remove_strings(plan, unassigned, near, below(rng, MOVES.most_removed), rng)
            if uniform(rng) >= MOVES.second_hub_rate:
                break


@kernel
def open_or_close_hub(
    data: ProblemData,
    neighbourhood: Neighbourhood,
    plan: Plan,
    unassigned: Unassigned,
    rng: np.ndarray,
) -> None:
    """Open one more hub, or close one."""
    hubs, vehicles = count_fleet(data, plan)
    change = -1
    if uniform(rng) < 0.5:
        change = 1
    if neighbourhood.counts[hubs + change]:
        for _ in range(4 * data.hubs):
            hub = below(rng, data.hubs)
            if change > 0:
                site = below(rng, data.nodes)
            else:
                site = index(hub_node(data, plan, hub))
            is_ready = (change < 0) == is_open(data, plan, hub) and neighbourhood.movable[site]
            if not is_ready or (change > 0 and plan.vehicle[site] >= UNASSIGNED):
                continue
            if not fleet_fits(data, hubs + change, vehicles + change * data.fleet[site]):
                continue
            if change > 0:
                detach(plan, site)
                open_hub(data, plan, hub, site)
            else:
                for vehicle in range(hub * data.slots, (hub + 1) * data.slots):
                    remove_route(plan, unassigned, data.nodes + vehicle)
                plan.vehicle[site] = UNASSIGNED
                push(unassigned, site)
                open_hub(data, plan, hub, -1)
            remove_strings(
                plan, unassigned, neighbourhood.near[site], below(rng, 2 * MOVES.most_removed), rng
            )
            return
