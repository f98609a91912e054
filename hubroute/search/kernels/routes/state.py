"""The routes of one scenario while they are being changed.

Each vehicle has a ring of entries: its own, which stands at the hub, then its stops from first
to last. Entries below n are nodes; entry n + v belongs to vehicle v.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel

MIRROR, REVERSE, CLOSED = 0, 1, 2
UNASSIGNED, HUB = 2**31 - 2, 2**31 - 1
STALE = -1.0


class ProblemData(NamedTuple):
    nodes: int
    hubs: int
    slots: int  # Vehicle numbers kept for each hub, whether or not it has that many.
    kind: int
    alpha: float
    idle: bool
    max_stops: int
    no_link: float
    fleet: np.ndarray
    stop_time: np.ndarray  # By node: what a stop adds to both times of its route.
    sort_time: np.ndarray  # By node: what a hub adds to each journey through it.


class Plan(NamedTuple):
    after: np.ndarray
    before: np.ndarray
    vehicle: np.ndarray  # By entry: its vehicle, or LOOSE or HUB.
    place: np.ndarray  # By entry: the node where it stands.
    room: np.ndarray  # By vehicle: how many more stops it can take.
    inbound: np.ndarray
    outbound: np.ndarray
    link: np.ndarray  # Times between the hubs, discounted and with sorting, flattened.


def new_plan(data: ProblemData) -> Plan:
    vehicles = data.hubs * data.slots
    after, before, vehicle, place = np.zeros((4, data.nodes + vehicles), np.uint32)
    inbound, outbound = np.zeros((2, vehicles))
    room = np.zeros(vehicles, np.int64)
    return Plan(after, before, vehicle, place, room, inbound, outbound, np.zeros(data.hubs**2))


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
def hub_node(data: ProblemData, plan: Plan, hub: int) -> int:
    return plan.place[data.nodes + hub * data.slots]


@inline
def is_open(data: ProblemData, plan: Plan, hub: int) -> bool:
    """Where the number of hubs may vary, some of their places stay unused."""
    return plan.vehicle[data.nodes + hub * data.slots] != UNASSIGNED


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
    plan.vehicle[node] = UNASSIGNED


@inline
def must_fill(data: ProblemData, plan: Plan, vehicle: int) -> bool:
    """Whether the vehicle has to run and has no stop yet."""
    return (plan.room[vehicle] == data.max_stops) & (not data.idle)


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
def retime(data: ProblemData, plan: Plan, times: np.ndarray) -> None:
    """Time afresh each route that is marked stale."""
    for v in range(len(plan.room)):
        if plan.inbound[v] != STALE:
            continue
        home = np.uint32(data.nodes + v)
        inbound = outbound = 0.0
        u = home
        while True:
            w = plan.after[u]
            a, b = plan.place[u], plan.place[w]
            added = leg(data.kind, times[a, b], times[b, a], u == home, w == home)
            inbound += added[0]
            outbound += added[1]
            u = w
            if u == home:
                break
            inbound += data.stop_time[u]
            outbound += data.stop_time[u]
        plan.inbound[v] = inbound
        plan.outbound[v] = outbound


@inline
def shorten(
    data: ProblemData, plan: Plan, whole: Plan, removed: np.ndarray, times: np.ndarray
) -> None:
    """Time routes from those of `whole`, given the stops that were taken out of it, in order."""
    for node in removed:
        v, u, w = whole.vehicle[node], plan.before[node], plan.after[node]
        if plan.inbound[v] == STALE:
            plan.inbound[v], plan.outbound[v] = whole.inbound[v], whole.outbound[v]
        a, b, starts, ends = plan.place[u], plan.place[w], u >= data.nodes, w >= data.nodes
        old = detour(data.kind, times, a, node, b, starts, ends)
        new = leg(data.kind, times[a, b], times[b, a], starts, ends)
        plan.inbound[v] = max(plan.inbound[v] + new[0] - old[0] - data.stop_time[node], 0.0)
        plan.outbound[v] = max(plan.outbound[v] + new[1] - old[1] - data.stop_time[node], 0.0)


@inline
def hub_link(data: ProblemData, time: float, a: int, b: int) -> float:
    if a == b:
        return data.sort_time[a]
    direct = time if time >= data.no_link else data.alpha * time
    return data.sort_time[a] + direct + data.sort_time[b]


@kernel
def link_hubs(data: ProblemData, plan: Plan, times: np.ndarray) -> None:
    for k in range(data.hubs):
        for m in range(data.hubs):
            a, b = hub_node(data, plan, k), hub_node(data, plan, m)
            plan.link[k * data.hubs + m] = hub_link(data, times[a, b], a, b)


@kernel
def open_hub(data: ProblemData, plan: Plan, hub: int, site: int) -> None:
    """Give a hub with no routes its site and empty vehicles. A site of -1 leaves it unused."""
    if site >= 0:
        plan.vehicle[site] = HUB
    for number in range(data.slots):
        v = hub * data.slots + number
        home = data.nodes + v
        plan.after[home] = plan.before[home] = home
        plan.vehicle[home] = v if site >= 0 else UNASSIGNED
        plan.place[home] = max(site, 0)
        plan.room[v] = data.max_stops if site >= 0 and number < data.fleet[site] else 0
        plan.inbound[v] = STALE


@kernel
def clear_plan(data: ProblemData, plan: Plan, hubs: np.ndarray) -> None:
    """Open `hubs`, with empty routes and every other node loose."""
    for node in range(data.nodes):
        plan.vehicle[node] = UNASSIGNED
        plan.place[node] = node
    for k in range(data.hubs):
        open_hub(data, plan, k, hubs[k])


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
def load_routes(data: ProblemData, plan: Plan, successor: np.ndarray) -> None:
    """Add routes to a cleared plan. Stops that find no vehicle with room stay loose."""
    for node in range(data.nodes):
        plan.before[node] = UNASSIGNED
    for node in range(data.nodes):
        if successor[node] >= 0:
            plan.before[successor[node]] = node
    for k in range(data.hubs):
        v = k * data.slots
        for last in range(data.nodes):
            ends_here = (
                successor[last] == hub_node(data, plan, k) and plan.vehicle[last] == UNASSIGNED
            )
            if ends_here and v < (k + 1) * data.slots:
                node = index(last)
                while node != UNASSIGNED and plan.room[v] > 0:
                    earlier = index(plan.before[node])
                    attach(plan, int(node), data.nodes + v)
                    node = earlier
                plan.inbound[v] = STALE
                v += 1


@kernel
def store_routes(plan: Plan, successor: np.ndarray) -> None:
    for node in range(len(successor)):
        successor[node] = node if plan.vehicle[node] == HUB else plan.place[plan.after[node]]


@inline
def fleet_fits(data: ProblemData, hubs: int, vehicles: int) -> bool:
    """Whether so many vehicles can serve all stops, and can each have one if they must."""
    stops = data.nodes - hubs
    is_enough = vehicles * data.max_stops >= stops and (vehicles > 1 or data.kind != CLOSED)
    return is_enough and (data.idle or vehicles <= stops)


@inline
def count_fleet(data: ProblemData, plan: Plan) -> tuple[int, int]:
    """The open hubs, and their vehicles."""
    hubs = vehicles = 0
    for k in range(data.hubs):
        if is_open(data, plan, k):
            hubs, vehicles = hubs + 1, vehicles + data.fleet[hub_node(data, plan, k)]
    return hubs, vehicles
