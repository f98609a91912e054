"""The state of a branch and bound, and lower bounds on the times of its partial routes.

A leg of a partial route will either be driven as it stands or pass through nodes that are still
unassigned, so it takes at least the lesser of its own time and the shortest path through one of
them. That holds without symmetry or the triangle inequality, and is exact once all are assigned.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline
from hubroute.search.kernels.routes.state import (
    REVERSE,
    Plan,
    ProblemData,
    count_must_fill,
    must_fill,
    new_plan,
)
from hubroute.search.kernels.routes.timing import (
    DRIVE,
    IN,
    OUT,
    Times,
    Timing,
    detour,
    leg,
    new_timing,
    set_times,
)

# A gap is a leg, from node a to node b, into which a stop could go. An empty vehicle has one for
# each type of van.
_NUMBERS = [(name, "u4") for name in ("entry", "vehicle", "van_type", "a", "b")]
_GAP = np.dtype([*_NUMBERS, ("starts", "?"), ("ends", "?")], align=True)
_BRANCH = np.dtype(
    [("value", "f8"), ("rank", "f8"), ("depth", "i4"), ("entry", "u4"), ("van_type", "u4")],
    align=True,
)
_STATE = np.dtype(
    [
        *((name, "i8") for name in ("stops", "levels", "depth", "branches", "work")),
        ("best", "f8"),
        ("root", "f8"),
    ]
)


class Matrices(NamedTuple):
    """Over (scenario, origin, destination)."""

    times: np.ndarray
    links: np.ndarray  # The trucks' times.
    shortest: np.ndarray


class Tree(NamedTuple):
    """A depth-first search that can be paused and resumed.

    It has a level for each stop. With transfers, one follows for the way of each pair of hubs.
    """

    plan: Plan
    timing: Timing
    layers: np.ndarray  # Those that are scenarios, the likeliest to prune first.
    # The towns that are no hubs: first the assigned, in order of assignment, then the rest. Only
    # the first `state.stops` count.
    stops: np.ndarray
    gaps: np.ndarray
    rests: np.ndarray  # (layer, IN | OUT | DRIVE, gap): its route's times without that leg.
    branches: np.ndarray  # A stack of positions still to try.
    state: np.ndarray


def new_tree(data: ProblemData, layers: int, has_transfers: bool) -> Tree:
    """Room for the deepest search that this problem allows."""
    stops = data.towns
    vehicles = data.hubs * (data.slots + data.types - 1)
    branches = stops * (stops + 1) // 2 + stops * vehicles + has_transfers * data.hubs**3 + 1
    return Tree(
        new_plan(data),
        new_timing(data, layers),
        np.arange(layers > 1, layers),
        np.zeros(stops, np.uint32),
        np.zeros(stops + vehicles, _GAP),
        np.zeros((layers, 3, stops + vehicles)),
        np.empty(branches, _BRANCH),
        np.zeros(1, _STATE),
    )


@inline
def scenario_of(layer: int, day: int) -> int:
    """The scenario that a layer is timed on. Layer 0 is that of the plan's own `day`."""
    if layer:
        return layer - 1
    return day


@inline
def push_branch(tree: Tree, base: int, gap: int, value: float, rank: float) -> None:
    """Keep the branches above `base` in order, with the least `rank` on top."""
    state = tree.state[0]
    branches = tree.branches
    slot = state["branches"]
    while slot > base and branches[slot - 1]["rank"] < rank:
        branches[slot] = branches[slot - 1]
        slot -= 1
    branch = branches[slot]
    branch["value"] = value
    branch["rank"] = rank
    branch["depth"] = state["depth"]
    branch["entry"] = tree.gaps[gap]["entry"]
    branch["van_type"] = tree.gaps[gap]["van_type"]
    state["branches"] += 1


@inline
def _least_leg(
    stops: np.ndarray, first: int, times: np.ndarray, shortest: np.ndarray, a: int, b: int
) -> float:
    """From a to b, if it may pass through any of `stops[first:]`."""
    least = times[a, b]
    if least <= shortest[a, b]:
        return least
    for i in range(first, len(stops)):
        least = min(least, shortest[a, stops[i]] + shortest[stops[i], b])
    return least


@inline
def _least_route(
    data: ProblemData, stops: np.ndarray, first: int, shortest: np.ndarray, hub: int
) -> Times:
    """The least that a route can take which must have one of `stops[first:]`."""
    inbound = outbound = np.inf
    for i in range(first, len(stops)):
        alone = detour(data, shortest, hub, stops[i], hub, True, True)
        inbound = min(inbound, alone[IN])
        outbound = min(outbound, alone[OUT])
    return inbound, outbound, 0.0


@inline
def bound_routes(
    data: ProblemData, tree: Tree, times: np.ndarray, shortest: np.ndarray, layer: int
) -> int:
    """Bound each route's times in a layer, list the open gaps, and return how many there are."""
    plan = tree.plan
    stops = tree.stops[: tree.state[0]["stops"]]
    rests = tree.rests[layer]
    depth = tree.state[0]["depth"]
    count = 0
    empty = count_must_fill(data, plan)
    for vehicle in range(len(plan.room)):
        home = np.uint32(data.nodes + vehicle)
        is_empty = plan.after[home] == home
        is_open = plan.room[vehicle] > 0 and (is_empty or empty < len(stops) - depth)
        if is_empty and vehicle % data.slots and plan.after[home - 1] == home - 1:
            is_open = False  # A hub's empty vehicles are alike: only the first is opened.
        first = count
        inbound = 0.0
        outbound = 0.0
        drive = 0.0
        behind = home
        if is_open:
            joining = depth
        else:
            joining = len(stops)
        while True:
            ahead = plan.after[behind]
            a = plan.place[behind]
            b = plan.place[ahead]
            there = back = _least_leg(stops, joining, times, shortest, a, b)
            if data.kind == REVERSE:
                back = _least_leg(stops, joining, times, shortest, b, a)
            added = leg(data.kind, there, back, behind == home, ahead == home)
            if must_fill(data, plan, vehicle):
                added = _least_route(data, stops, depth, shortest, a)
            if ahead == home:
                stop = 0.0
            else:
                stop = data.stop_time[ahead]
            inbound = inbound + added[IN] + stop
            outbound = outbound + added[OUT] + stop
            drive += added[DRIVE]
            if is_open:
                i = np.uint32(count)
                gap = tree.gaps[i]
                count += 1
                gap["entry"] = behind
                gap["vehicle"] = vehicle
                gap["van_type"] = plan.van_type[vehicle] * (not is_empty)
                gap["a"] = a
                gap["b"] = b
                gap["starts"] = behind == home
                gap["ends"] = ahead == home
                rests[IN, i], rests[OUT, i], rests[DRIVE, i] = added
            behind = ahead
            if behind == home:
                break
        if is_open and is_empty:
            for van_type in range(1, data.types):
                tree.gaps[count] = tree.gaps[first]
                tree.gaps[count]["van_type"] = van_type
                rests[IN, count], rests[OUT, count], rests[DRIVE, count] = inbound, outbound, drive
                count += 1
        set_times(tree.timing, layer, vehicle, (inbound, outbound, drive))
        for i in range(np.uint32(first), np.uint32(count)):
            rests[IN, i] = inbound - rests[IN, i]
            rests[OUT, i] = outbound - rests[OUT, i]
            rests[DRIVE, i] = drive - rests[DRIVE, i]
    tree.state[0]["work"] += 30 + 4 * count + data.hubs**2
    return count
