"""Destroy operators. Each takes stops off their routes, for `repair` to put back.

Removing strings around a node is from SISR (Christiaens and Vanden Berghe, 2020).
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.state import (
    IS_CLOSED,
    IS_HUB,
    STALE,
    UNASSIGNED,
    Plan,
    ProblemData,
    attach,
    count_fleet,
    detach,
    fleet_fits,
    hub_node,
    with_hub,
)
from hubroute.search.params import MOVES


class Unassigned(NamedTuple):
    """A stack of nodes: the first `size[0]` of `nodes`."""

    nodes: np.ndarray
    size: np.ndarray


@inline
def push(unassigned: Unassigned, node: int) -> None:
    """Put a node on the stack."""
    unassigned.nodes[unassigned.size[0]] = node
    unassigned.size[0] += 1


@inline
def pop(unassigned: Unassigned) -> int:
    """Take the top node off the stack."""
    unassigned.size[0] -= 1
    return unassigned.nodes[unassigned.size[0]]


@kernel
def remove_string(
    plan: Plan, unassigned: Unassigned, start: int, length: int, forward: bool
) -> None:
    """Remove up to `length` consecutive stops, ending early at the end of the route."""
    node = start
    for _ in range(length):
        if node >= len(unassigned.nodes):
            break
        following = _next_to(plan, node, forward)
        detach(plan, node)
        push(unassigned, node)
        node = following


@inline
def remove_route(plan: Plan, unassigned: Unassigned, home: int) -> None:
    """Remove all stops of the vehicle whose own entry is `home`."""
    while plan.after[home] != home:
        push(unassigned, index(plan.after[home]))
        detach(plan, index(plan.after[home]))


@kernel
def remove_strings(
    plan: Plan, unassigned: Unassigned, near: np.ndarray, count: int, rng: np.ndarray
) -> None:
    """Remove about `count` stops, in strings that start at the nodes `near`, nearest first."""
    goal = unassigned.size[0] + count
    longest = 1 + below(rng, min(count, MOVES.longest_string))
    for node in near:
        if unassigned.size[0] >= goal:
            break
        if plan.vehicle[node] < UNASSIGNED:
            remove_string(
                plan, unassigned, index(node), 1 + below(rng, longest), uniform(rng) < 0.5
            )


@kernel
def _reinsert(plan: Plan, unassigned: Unassigned, floor: int, behind: int, in_order: bool) -> None:
    """Move the stack above `floor` to a route, as far as there is room."""
    vehicle = plan.vehicle[behind]
    plan.status[vehicle] = STALE
    while unassigned.size[0] > floor and plan.room[vehicle] > 0:
        node = pop(unassigned)
        attach(plan, node, behind)
        if not in_order:
            behind = node


@inline
def _next_to(plan: Plan, entry: int, forward: bool) -> int:
    """The entry after this one on its ring, or else the one before."""
    if forward:
        return index(plan.after[entry])
    return index(plan.before[entry])


@kernel
def reconnect(plan: Plan, unassigned: Unassigned, a: int, b: int, rng: np.ndarray) -> None:
    """Make stops a and b neighbours: by 2-opt within a route, or 2-opt* between two."""
    if plan.vehicle[a] == plan.vehicle[b]:
        _reverse_part(plan, unassigned, a, b, rng)
    else:
        _exchange_ends(plan, unassigned, a, b, rng)


@inline
def _reverse_part(plan: Plan, unassigned: Unassigned, a: int, b: int, rng: np.ndarray) -> None:
    """Reverse the stops from behind a up to b, or else one end of their route."""
    nodes = len(unassigned.nodes)
    distance = 0
    node = index(a)
    while node != b and node < nodes:
        distance += 1
        node = index(plan.after[node])
    b_follows = node == b
    if b_follows and uniform(rng) < 0.5:
        remove_string(plan, unassigned, index(plan.after[a]), distance, True)
        _reinsert(plan, unassigned, 0, a, False)
        return
    # Reversing one end of a route changes where it starts or how it meets the hub.
    behind = index(plan.before[a])
    if b_follows:
        behind = index(nodes + plan.vehicle[a])
    remove_string(plan, unassigned, a, nodes, not b_follows)
    _reinsert(plan, unassigned, 0, behind, b_follows)


@inline
def _exchange_ends(plan: Plan, unassigned: Unassigned, a: int, b: int, rng: np.ndarray) -> None:
    """Put the end of a's route, from a on, next to b. The end that was there takes its place."""
    nodes = len(unassigned.nodes)
    a_forward = uniform(rng) < 0.5
    b_forward = uniform(rng) < 0.5
    a_home = index(nodes + plan.vehicle[a])
    b_home = index(nodes + plan.vehicle[b])
    remove_string(plan, unassigned, a, nodes, a_forward)
    middle = unassigned.size[0]
    remove_string(plan, unassigned, _next_to(plan, b, b_forward), nodes, b_forward)

    behind = a_home
    if a_forward:
        behind = index(plan.before[a_home])
    _reinsert(plan, unassigned, middle, behind, a_forward)
    behind = b_home
    if b_forward:
        behind = index(b)
    _reinsert(plan, unassigned, 0, behind, b_forward)


@inline
def can_become_hub(plan: Plan, node: int) -> bool:
    """Whether the node is a stop on a route, or a closed site."""
    return plan.vehicle[node] < UNASSIGNED or plan.vehicle[node] == IS_CLOSED


@inline
def make_hub(plan: Plan, node: int) -> None:
    """Mark such a node as a hub."""
    if plan.vehicle[node] < UNASSIGNED:
        detach(plan, node)
    plan.vehicle[node] = IS_HUB


@inline
def release_hub(data: ProblemData, plan: Plan, unassigned: Unassigned, node: int) -> None:
    """Mark a node as a hub no more. A town then needs a route."""
    if data.is_site[node]:
        plan.vehicle[node] = IS_CLOSED
    else:
        plan.vehicle[node] = UNASSIGNED
        push(unassigned, node)


@kernel
def move_hub(
    data: ProblemData, plan: Plan, unassigned: Unassigned, hub: int, site: int, rng: np.ndarray
) -> bool:
    """Move a hub to the node `site`, unless that would leave too many or too few vehicles."""
    old = index(hub_node(data, plan, hub))
    without_old = with_hub(data, count_fleet(data, plan), old, -1)
    if not fleet_fits(data, with_hub(data, without_old, site, 1)):
        return False
    is_own_stop = plan.vehicle[site] // data.slots == hub
    if is_own_stop and uniform(rng) < 0.5:  # Keep the order of the ring, and cut it at the new hub.
        home = index(data.nodes + plan.vehicle[site])
        floor = unassigned.size[0]
        remove_string(plan, unassigned, index(plan.after[site]), data.nodes, is_own_stop)
        _reinsert(plan, unassigned, floor, home, is_own_stop)
    make_hub(plan, site)
    release_hub(data, plan, unassigned, old)
    rebuild_rate = MOVES.rebuild_rate_elsewhere
    if is_own_stop:
        rebuild_rate = MOVES.rebuild_rate_at_own_stop
    starts_afresh = uniform(rng) < rebuild_rate
    for number in range(data.slots):
        vehicle = hub * data.slots + number
        home = index(data.nodes + vehicle)
        runs = number < data.fleet[site]
        if starts_afresh or not runs:
            remove_route(plan, unassigned, home)
        if plan.after[home] == home:
            plan.room[vehicle] = 0
            if runs:
                plan.room[vehicle] = data.max_stops
        plan.place[home] = site
        plan.status[vehicle] = STALE
    return True
