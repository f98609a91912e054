"""The routes of one scenario while they are being changed.

Each vehicle has a ring of entries: its own, which stands at the hub, then its stops from first
to last. Entries below n are nodes; entry n + v belongs to vehicle v.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel

MIRROR, REVERSE, CLOSED = 0, 1, 2
LOOSE, HUB = 2**31 - 2, 2**31 - 1
STALE = -1.0


class Rules(NamedTuple):
    nodes: int
    hubs: int
    width: int  # Vehicle numbers kept for each hub, whether or not it has that many.
    kind: int
    alpha: float
    idle: bool
    max_stops: int
    no_link: float
    fleet: np.ndarray
    dwell: np.ndarray  # By node: what a stop adds to both times of its route.
    sorting: np.ndarray  # By node: what a hub adds to each journey through it.


class Plan(NamedTuple):
    after: np.ndarray
    before: np.ndarray
    vehicle: np.ndarray  # By entry: its vehicle, or LOOSE or HUB.
    place: np.ndarray  # By entry: the node where it stands.
    room: np.ndarray  # By vehicle: how many more stops it can take.
    inbound: np.ndarray
    outbound: np.ndarray
    link: np.ndarray  # Times between the hubs, discounted and with sorting, flattened.


def new_plan(rules: Rules) -> Plan:
    vehicles = rules.hubs * rules.width
    after, before, vehicle, place = np.zeros((4, rules.nodes + vehicles), np.uint32)
    inbound, outbound = np.zeros((2, vehicles))
    room = np.zeros(vehicles, np.int64)
    return Plan(after, before, vehicle, place, room, inbound, outbound, np.zeros(rules.hubs**2))


@kernel
def copy_plan(source: Plan, target: Plan) -> None:
    for e in range(len(source.after)):
        target.after[e] = source.after[e]
    for e in range(len(source.after)):
        target.before[e] = source.before[e]
    for e in range(len(source.after)):
        target.vehicle[e] = source.vehicle[e]
    for v in range(len(source.room)):
        target.place[-1 - v] = source.place[-1 - v]
        target.room[v] = source.room[v]
        target.inbound[v] = source.inbound[v]
        target.outbound[v] = source.outbound[v]
    for pair in range(len(source.link)):
        target.link[pair] = source.link[pair]


@inline
def hub_node(rules: Rules, plan: Plan, hub: int) -> int:
    return plan.place[rules.nodes + hub * rules.width]


@inline
def is_open(rules: Rules, plan: Plan, hub: int) -> bool:
    """Where the number of hubs may vary, some of their places stay unused."""
    return plan.vehicle[rules.nodes + hub * rules.width] != LOOSE


@inline
def attach(plan: Plan, node: int, behind: int) -> None:
    """Put a loose node after the entry `behind`. The caller sees to the route's times."""
    ahead = plan.after[behind]
    plan.after[behind] = plan.before[ahead] = node
    plan.before[node] = behind
    plan.after[node] = ahead
    plan.vehicle[node] = plan.vehicle[behind]
    plan.room[plan.vehicle[behind]] -= 1


@inline
def detach(plan: Plan, node: int) -> None:
    plan.after[plan.before[node]] = plan.after[node]
    plan.before[plan.after[node]] = plan.before[node]
    plan.room[plan.vehicle[node]] += 1
    plan.inbound[plan.vehicle[node]] = STALE
    plan.vehicle[node] = LOOSE


@inline
def must_fill(rules: Rules, plan: Plan, vehicle: int) -> bool:
    """Whether the vehicle has to run and has no stop yet."""
    return (plan.room[vehicle] == rules.max_stops) & (not rules.idle)


@inline
def leg(kind: int, there: float, back: float, starts: bool, ends: bool) -> tuple[float, float]:
    """What one leg of a ring adds to the inbound and the outbound time.

    `there` and `back` are its times in each direction. It `starts` if it leaves the hub, and
    `ends` if it arrives there. The three kinds of route differ here, and in nothing else but
    whether a vehicle is paired with itself.
    """
    inbound = 0.0 if starts else there
    if kind == MIRROR:
        return inbound, inbound
    if kind == REVERSE:
        return inbound, 0.0 if starts else back
    return inbound, 0.0 if ends else there


@inline
def detour(
    kind: int, times: np.ndarray, a: int, node: int, b: int, starts: bool, ends: bool
) -> tuple[float, float]:
    """The inbound and outbound time of the two legs from a through `node` to b."""
    first = leg(kind, times[a, node], times[node, a], starts, False)
    second = leg(kind, times[node, b], times[b, node], False, ends)
    return first[0] + second[0], first[1] + second[1]


@kernel
def retime(rules: Rules, plan: Plan, times: np.ndarray) -> None:
    """Time afresh each route that is marked stale."""
    for v in range(len(plan.room)):
        if plan.inbound[v] != STALE:
            continue
        home = np.uint32(rules.nodes + v)
        inbound = outbound = 0.0
        u = home
        while True:
            w = plan.after[u]
            a, b = plan.place[u], plan.place[w]
            added = leg(rules.kind, times[a, b], times[b, a], u == home, w == home)
            inbound += added[0]
            outbound += added[1]
            u = w
            if u == home:
                break
            inbound += rules.dwell[u]
            outbound += rules.dwell[u]
        plan.inbound[v] = inbound
        plan.outbound[v] = outbound


@inline
def shorten(rules: Rules, plan: Plan, whole: Plan, removed: np.ndarray, times: np.ndarray) -> None:
    """Time routes from those of `whole`, given the stops that were taken out of it, in order."""
    for node in removed:
        v, u, w = whole.vehicle[node], plan.before[node], plan.after[node]
        if plan.inbound[v] == STALE:
            plan.inbound[v], plan.outbound[v] = whole.inbound[v], whole.outbound[v]
        a, b, starts, ends = plan.place[u], plan.place[w], u >= rules.nodes, w >= rules.nodes
        old = detour(rules.kind, times, a, node, b, starts, ends)
        new = leg(rules.kind, times[a, b], times[b, a], starts, ends)
        plan.inbound[v] = max(plan.inbound[v] + new[0] - old[0] - rules.dwell[node], 0.0)
        plan.outbound[v] = max(plan.outbound[v] + new[1] - old[1] - rules.dwell[node], 0.0)


@inline
def hub_link(rules: Rules, time: float, a: int, b: int) -> float:
    if a == b:
        return rules.sorting[a]
    direct = time if time >= rules.no_link else rules.alpha * time
    return rules.sorting[a] + direct + rules.sorting[b]


@kernel
def link_hubs(rules: Rules, plan: Plan, times: np.ndarray) -> None:
    for k in range(rules.hubs):
        for m in range(rules.hubs):
            a, b = hub_node(rules, plan, k), hub_node(rules, plan, m)
            plan.link[k * rules.hubs + m] = hub_link(rules, times[a, b], a, b)


@kernel
def seat_hub(rules: Rules, plan: Plan, hub: int, site: int) -> None:
    """Give a hub with no routes its site and empty vehicles. A site of -1 leaves it unused."""
    if site >= 0:
        plan.vehicle[site] = HUB
    for number in range(rules.width):
        v = hub * rules.width + number
        home = rules.nodes + v
        plan.after[home] = plan.before[home] = home
        plan.vehicle[home] = v if site >= 0 else LOOSE
        plan.place[home] = max(site, 0)
        plan.room[v] = rules.max_stops if site >= 0 and number < rules.fleet[site] else 0
        plan.inbound[v] = STALE


@kernel
def clear_plan(rules: Rules, plan: Plan, hubs: np.ndarray) -> None:
    """Open `hubs`, with empty routes and every other node loose."""
    for node in range(rules.nodes):
        plan.vehicle[node] = LOOSE
        plan.place[node] = node
    for k in range(rules.hubs):
        seat_hub(rules, plan, k, hubs[k])


@inline
def find_hubs(successor: np.ndarray, hubs: np.ndarray) -> None:
    count = 0
    for node in range(len(successor)):
        if successor[node] == node:
            hubs[count] = node
            count += 1
    for unused in range(count, len(hubs)):
        hubs[unused] = -1


@kernel
def load_routes(rules: Rules, plan: Plan, successor: np.ndarray) -> None:
    """Add routes to a cleared plan. Stops that find no vehicle with room stay loose."""
    for node in range(rules.nodes):
        plan.before[node] = LOOSE
    for node in range(rules.nodes):
        if successor[node] >= 0:
            plan.before[successor[node]] = node
    for k in range(rules.hubs):
        v = k * rules.width
        for last in range(rules.nodes):
            ends_here = successor[last] == hub_node(rules, plan, k) and plan.vehicle[last] == LOOSE
            if ends_here and v < (k + 1) * rules.width:
                node = index(last)
                while node != LOOSE and plan.room[v] > 0:
                    earlier = index(plan.before[node])
                    attach(plan, int(node), rules.nodes + v)
                    node = earlier
                plan.inbound[v] = STALE
                v += 1


@kernel
def store_routes(plan: Plan, successor: np.ndarray) -> None:
    for node in range(len(successor)):
        successor[node] = node if plan.vehicle[node] == HUB else plan.place[plan.after[node]]


@inline
def fleet_fits(rules: Rules, hubs: int, vehicles: int) -> bool:
    """Whether so many vehicles can serve all stops, and can each have one if they must."""
    stops = rules.nodes - hubs
    is_enough = vehicles * rules.max_stops >= stops and (vehicles > 1 or rules.kind != CLOSED)
    return is_enough and (rules.idle or vehicles <= stops)


@inline
def count_fleet(rules: Rules, plan: Plan) -> tuple[int, int]:
    """The open hubs, and their vehicles."""
    hubs = vehicles = 0
    for k in range(rules.hubs):
        if is_open(rules, plan, k):
            hubs, vehicles = hubs + 1, vehicles + rules.fleet[hub_node(rules, plan, k)]
    return hubs, vehicles
