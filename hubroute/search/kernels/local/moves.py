"""The annealer's moves: which destroy operator to use, and where."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.local.destroy import (
    Unassigned,
    can_become_hub,
    make_hub,
    move_hub,
    push,
    reconnect,
    release_hub,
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
    find_hubs,
    fleet_fits,
    hub_node,
    is_open,
    load_routes,
    open_hub,
    with_hub,
)
from hubroute.search.params import MOVES


class Neighbourhood(NamedTuple):
    """Where moves may go."""

    near: np.ndarray  # By node: itself, then the towns, nearest first.
    movable: np.ndarray  # By node: whether it may become, or cease to be, a hub.
    options: np.ndarray  # The nodes that are movable; all nodes, if there are none.
    near_options: np.ndarray  # By node: some of those, nearest first.
    counts: np.ndarray  # By number of hubs: whether it is allowed.


@inline
def unpack(
    data: ProblemData, plan: Plan, unassigned: Unassigned, hubs: np.ndarray, successor: np.ndarray
) -> None:
    """Start from a row of successors."""
    find_hubs(data, successor, hubs)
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


@inline
def _any_option(neighbourhood: Neighbourhood, rng: np.ndarray) -> int:
    """A random node that may become a hub."""
    return index(neighbourhood.options[below(rng, len(neighbourhood.options))])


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
        options = neighbourhood.near_options[old]
        site = index(options[int(len(options) * uniform(rng) ** 2)])
        if uniform(rng) < MOVES.far_site_rate:
            site = _any_option(neighbourhood, rng)
        are_movable = neighbourhood.movable[old] and neighbourhood.movable[site]
        if not (are_movable and can_become_hub(plan, site)):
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
    counts = count_fleet(data, plan)
    change = -1
    if uniform(rng) < 0.5:
        change = 1
    if neighbourhood.counts[counts.hubs + change]:
        for _ in range(4 * data.hubs):
            hub = below(rng, data.hubs)
            if change > 0:
                site = _any_option(neighbourhood, rng)
            else:
                site = index(hub_node(data, plan, hub))
            is_ready = (change < 0) == is_open(data, plan, hub) and neighbourhood.movable[site]
            if not is_ready or (change > 0 and not can_become_hub(plan, site)):
                continue
            if not fleet_fits(data, with_hub(data, counts, site, change)):
                continue
            if change > 0:
                make_hub(plan, site)
                open_hub(data, plan, hub, site)
            else:
                for vehicle in range(hub * data.slots, (hub + 1) * data.slots):
                    remove_route(plan, unassigned, data.nodes + vehicle)
                release_hub(data, plan, unassigned, site)
                open_hub(data, plan, hub, -1)
            remove_strings(
                plan, unassigned, neighbourhood.near[site], below(rng, 2 * MOVES.most_removed), rng
            )
            return
