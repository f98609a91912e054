"""Ways to disturb a plan. Each takes stops off their routes and piles them up for `recreate`."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.rng import below, uniform
from hubroute.search.kernels.routes.state import (
    HUB,
    LOOSE,
    STALE,
    Plan,
    Rules,
    attach,
    count_fleet,
    detach,
    fleet_fits,
    hub_node,
)

_LONGEST_STRING = 10


class Pile(NamedTuple):
    """Loose nodes: the first `size[0]` of `nodes`."""

    nodes: np.ndarray
    size: np.ndarray


@inline
def push(pile: Pile, node: int) -> None:
    pile.nodes[pile.size[0]] = node
    pile.size[0] += 1


@inline
def pop(pile: Pile) -> int:
    pile.size[0] -= 1
    return pile.nodes[pile.size[0]]


@kernel
def take_string(plan: Plan, pile: Pile, start: int, length: int, forward: bool) -> None:
    """Pile up to `length` consecutive stops, ending early at the end of the route."""
    node = start
    for _ in range(length):
        if node >= len(pile.nodes):
            break
        following = plan.after[node] if forward else plan.before[node]
        detach(plan, node)
        push(pile, node)
        node = following


@inline
def take_route(plan: Plan, pile: Pile, home: int) -> None:
    while plan.after[home] != home:
        push(pile, index(plan.after[home]))
        detach(plan, index(plan.after[home]))


@kernel
def ruin_around(plan: Plan, pile: Pile, near: np.ndarray, count: int, rng: np.ndarray) -> None:
    """Pile about `count` stops, in strings that start at the nodes `near`, nearest first."""
    goal = pile.size[0] + count
    longest = 1 + below(rng, min(count, _LONGEST_STRING))
    for node in near:
        if pile.size[0] >= goal:
            break
        if plan.vehicle[node] < LOOSE:
            take_string(plan, pile, index(node), 1 + below(rng, longest), uniform(rng) < 0.5)


@kernel
def _unpile(plan: Plan, pile: Pile, floor: int, behind: int, in_order: bool) -> None:
    """Move the pile above `floor` to a route, as far as there is room."""
    v = plan.vehicle[behind]
    plan.inbound[v] = STALE
    while pile.size[0] > floor and plan.room[v] > 0:
        node = pop(pile)
        attach(plan, node, behind)
        if not in_order:
            behind = node


@kernel
def reconnect(plan: Plan, pile: Pile, a: int, b: int, rng: np.ndarray) -> None:
    """Make stops a and b neighbours: reverse what lies between, or exchange their routes' ends."""
    nodes = len(pile.nodes)
    if plan.vehicle[a] == plan.vehicle[b]:
        distance, node = 0, index(a)
        while node != b and node < nodes:
            distance, node = distance + 1, index(plan.after[node])
        forward = node == b
        if forward and uniform(rng) < 0.5:
            take_string(plan, pile, index(plan.after[a]), distance, forward)
            _unpile(plan, pile, index(0), a, not forward)
        else:  # Reversing one end of a route changes where it starts or how it meets the hub.
            behind = index(nodes + plan.vehicle[a] if forward else plan.before[a])
            take_string(plan, pile, a, nodes, not forward)
            _unpile(plan, pile, index(0), behind, forward)
        return
    # The part of a's route up to a goes in front of b, or the part from a on goes behind b.
    # The other end of b's route takes its place, in either direction.
    a_forward, b_forward = uniform(rng) < 0.5, uniform(rng) < 0.5
    a_home, b_home = nodes + plan.vehicle[a], nodes + plan.vehicle[b]
    take_string(plan, pile, a, nodes, a_forward)
    middle = pile.size[0]
    take_string(plan, pile, index(plan.after[b] if b_forward else plan.before[b]), nodes, b_forward)
    _unpile(plan, pile, middle, index(plan.before[a_home] if a_forward else a_home), a_forward)
    _unpile(plan, pile, index(0), index(b if b_forward else b_home), b_forward)


@kernel
def move_hub(rules: Rules, plan: Plan, pile: Pile, hub: int, site: int, rng: np.ndarray) -> bool:
    """Move a hub to the stop `site`, unless that would leave too many or too few vehicles."""
    old = index(hub_node(rules, plan, hub))
    hubs, vehicles = count_fleet(rules, plan)
    if not fleet_fits(rules, hubs, vehicles + rules.fleet[site] - rules.fleet[old]):
        return False
    is_own_stop = plan.vehicle[site] // rules.width == hub
    if is_own_stop and uniform(rng) < 0.5:  # Keep the order of the ring, and cut it at the new hub.
        home, floor = index(rules.nodes + plan.vehicle[site]), pile.size[0]
        take_string(plan, pile, index(plan.after[site]), rules.nodes, is_own_stop)
        _unpile(plan, pile, floor, home, is_own_stop)
    detach(plan, site)
    plan.vehicle[site] = HUB
    plan.vehicle[old] = LOOSE
    push(pile, old)
    starts_afresh = uniform(rng) < (0.1 if is_own_stop else 0.6)
    for number in range(rules.width):
        v = hub * rules.width + number
        home = index(rules.nodes + v)
        runs = number < rules.fleet[site]
        if starts_afresh or not runs:
            take_route(plan, pile, home)
        if plan.after[home] == home:
            plan.room[v] = rules.max_stops if runs else 0
        plan.place[home] = site
        plan.inbound[v] = STALE
    return True
