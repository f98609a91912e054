"""A plan: the routes of one scenario, or of one timetable, as doubly linked lists.

Each vehicle has a ring of entries: its own, which stands at the hub, then its stops from first
to last. Entries below n are nodes; entry n + v belongs to the vehicle.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel

# The kinds of route.
MIRROR = 0
REVERSE = 1
CLOSED = 2
# In place of a node's vehicle. All are above any vehicle's number.
UNASSIGNED = 2**31 - 3
IS_HUB = 2**31 - 2
IS_CLOSED = 2**31 - 1  # A site that is no hub.
# The status of a route.
UNCHANGED = 0  # As in the last accepted plan.
CHANGED = 1
STALE = 2  # Changed, and its times are out of date too.


class ProblemData(NamedTuple):
    """What every kernel knows of the problem."""

    nodes: int
    towns: int
    hubs: int
    slots: int  # Vehicle numbers kept for each hub, whether or not it has that many.
    types: int  # Of van.
    split_towns: int  # How many towns fill vans.
    kind: int
    idle: bool
    max_stops: int
    no_link: float
    fleet: np.ndarray
    is_site: np.ndarray
    stop_time: np.ndarray  # By node: what a stop adds to both times of its route.
    sort_time: np.ndarray  # By node: what a hub adds to each journey through it.


class Plan(NamedTuple):
    """Rings of entries, one for each vehicle."""

    after: np.ndarray
    before: np.ndarray
    vehicle: np.ndarray  # By entry: its vehicle, or UNASSIGNED, IS_HUB or IS_CLOSED.
    place: np.ndarray  # By entry: the node where it stands.
    room: np.ndarray  # By vehicle: how many more stops it can take.
    status: np.ndarray  # By vehicle.
    van_type: np.ndarray  # By vehicle. It means nothing while the vehicle is empty.


def new_plan(data: ProblemData) -> Plan:
    """Room for one plan. Use `clear_plan` before anything else."""
    vehicles = data.hubs * data.slots
    after, before, vehicle, place = np.zeros((4, data.nodes + vehicles), np.uint32)
    place[: data.nodes] = np.arange(data.nodes)
    return Plan(after, before, vehicle, place, *np.zeros((3, vehicles), np.int64))


@kernel
def copy_plan(source: Plan, target: Plan) -> None:
    """Make `target` the same as `source`, and mark the routes of both as unchanged."""
    for entry in range(len(source.after)):
        target.after[entry] = source.after[entry]
        target.before[entry] = source.before[entry]
        target.vehicle[entry] = source.vehicle[entry]
    for vehicle in range(len(source.room)):
        target.place[-1 - vehicle] = source.place[-1 - vehicle]
        target.room[vehicle] = source.room[vehicle]
        target.van_type[vehicle] = source.van_type[vehicle]
        source.status[vehicle] = target.status[vehicle] = UNCHANGED


@inline
def hub_node(data: ProblemData, plan: Plan, hub: int) -> int:
    """The node where the hub of this number stands."""
    return plan.place[data.nodes + hub * data.slots]


@inline
def is_open(data: ProblemData, plan: Plan, hub: int) -> bool:
    """Whether the hub of this number is in use. Some are not, where their count may vary."""
    return plan.vehicle[data.nodes + hub * data.slots] != UNASSIGNED


@inline
def attach(plan: Plan, node: int, behind: int) -> None:
    """Put an unassigned node after the entry `behind`. The caller sees to the route's times."""
    ahead = plan.after[behind]
    plan.after[behind] = plan.before[ahead] = node
    plan.before[node] = behind
    plan.after[node] = ahead
    plan.vehicle[node] = plan.vehicle[behind]
    plan.room[plan.vehicle[behind]] -= 1


@inline
def detach(plan: Plan, node: int) -> None:
    """Take a stop off its route."""
    plan.after[plan.before[node]] = plan.after[node]
    plan.before[plan.after[node]] = plan.before[node]
    plan.room[plan.vehicle[node]] += 1
    plan.status[plan.vehicle[node]] = STALE
    plan.vehicle[node] = UNASSIGNED


@inline
def is_empty(data: ProblemData, plan: Plan, vehicle: int) -> bool:
    """Whether the vehicle has no stop."""
    return plan.after[data.nodes + vehicle] >= data.nodes


@inline
def must_fill(data: ProblemData, plan: Plan, vehicle: int) -> bool:
    """Whether the vehicle has to run and has no stop yet."""
    return (plan.room[vehicle] == data.max_stops) & (not data.idle)


@inline
def count_must_fill(data: ProblemData, plan: Plan) -> int:
    """How many vehicles have to run and have no stop yet."""
    count = 0
    for vehicle in range(len(plan.room)):
        count += must_fill(data, plan, vehicle)
    return count


@inline
def runs(data: ProblemData, plan: Plan, vehicle: int) -> bool:
    """Whether the vehicle has a stop, or is sure to get one."""
    return not is_empty(data, plan, vehicle) or must_fill(data, plan, vehicle)


@kernel
def open_hub(data: ProblemData, plan: Plan, hub: int, site: int) -> None:
    """Give a hub with no routes its site and empty vehicles. A site of -1 leaves it unused."""
    if site >= 0:
        plan.vehicle[site] = IS_HUB
    for number in range(data.slots):
        vehicle = hub * data.slots + number
        home = data.nodes + vehicle
        plan.after[home] = plan.before[home] = home
        if site >= 0:
            plan.vehicle[home] = vehicle
        else:
            plan.vehicle[home] = UNASSIGNED
        plan.place[home] = max(site, 0)
        plan.room[vehicle] = 0
        if site >= 0 and number < data.fleet[site]:
            plan.room[vehicle] = data.max_stops
        plan.status[vehicle] = STALE


@kernel
def clear_plan(data: ProblemData, plan: Plan, hubs: np.ndarray) -> None:
    """Open `hubs`, with empty routes and every other town unassigned."""
    for node in range(data.nodes):
        plan.vehicle[node] = UNASSIGNED
        if data.is_site[node]:
            plan.vehicle[node] = IS_CLOSED
    for hub in range(data.hubs):
        open_hub(data, plan, hub, hubs[hub])


@inline
def find_hubs(data: ProblemData, row: np.ndarray, hubs: np.ndarray) -> None:
    """Write the hubs of a plan's row to `hubs`, and fill it up with -1."""
    count = 0
    for node in range(data.nodes):
        if row[node] == node:
            hubs[count] = node
            count += 1
    for unused in range(count, len(hubs)):
        hubs[unused] = -1


@kernel
def load_routes(data: ProblemData, plan: Plan, successor: np.ndarray) -> None:
    """Add routes to a cleared plan. Stops that find no vehicle with room stay unassigned."""
    for node in range(data.nodes):
        plan.before[node] = UNASSIGNED
    for node in range(data.nodes):
        if successor[node] >= 0:
            plan.before[successor[node]] = node
    for hub in range(data.hubs):
        vehicle = hub * data.slots
        for last in range(data.nodes):
            ends_here = (
                successor[last] == hub_node(data, plan, hub) and plan.vehicle[last] == UNASSIGNED
            )
            if ends_here and vehicle < (hub + 1) * data.slots:
                node = index(last)
                plan.van_type[vehicle] = successor[data.nodes + last]
                while node != UNASSIGNED and plan.room[vehicle] > 0:
                    earlier = index(plan.before[node])
                    if plan.vehicle[node] == UNASSIGNED:
                        attach(plan, int(node), data.nodes + vehicle)
                    node = earlier
                plan.status[vehicle] = STALE
                vehicle += 1


@kernel
def store_routes(plan: Plan, row: np.ndarray) -> None:
    """Write the plan to a row: each node's successor, and then each one's type of van."""
    nodes = len(plan.after) - len(plan.room)
    for node in range(nodes):
        vehicle = plan.vehicle[node]
        row[node] = -1
        row[nodes + node] = 0
        if vehicle == IS_HUB:
            row[node] = node
        if vehicle < UNASSIGNED:
            row[node] = plan.place[plan.after[node]]
            row[nodes + node] = plan.van_type[vehicle]


class Counts(NamedTuple):
    """What a choice of hubs adds up to."""

    hubs: int
    stops: int  # The towns that are no hubs.
    vehicles: int


@inline
def with_hub(data: ProblemData, counts: Counts, node: int, change: int) -> Counts:
    """The counts once this node opens as a hub, or with a change of -1, closes."""
    stops = counts.stops - change * (not data.is_site[node])
    return Counts(counts.hubs + change, stops, counts.vehicles + change * data.fleet[node])


@inline
def fleet_fits(data: ProblemData, counts: Counts) -> bool:
    """Whether the vehicles can serve all stops, and can each have one if they must."""
    _, stops, vehicles = counts
    is_enough = vehicles * data.max_stops >= stops and (vehicles > 1 or data.kind != CLOSED)
    return is_enough and (data.idle or vehicles <= stops)


@inline
def count_fleet(data: ProblemData, plan: Plan) -> Counts:
    """The counts of the plan's open hubs."""
    counts = Counts(index(0), data.towns, index(0))
    for hub in range(data.hubs):
        if is_open(data, plan, hub):
            counts = with_hub(data, counts, index(hub_node(data, plan, hub)), 1)
    return counts
