"""The state of a branch and bound, and lower bounds on the times of its partial routes.

A leg of a partial route will either be driven as it stands or pass through nodes that are still
loose, so it takes at least the lesser of its own time and the shortest path through one of them.
That holds without symmetry or the triangle inequality, and is exact once no node is loose.
"""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import inline
from hubroute.search.kernels.routes.pairing import Outlook, new_outlook
from hubroute.search.kernels.routes.state import (
    REVERSE,
    Plan,
    ProblemData,
    detour,
    leg,
    must_fill,
    new_plan,
)
from hubroute.search.kernels.routes.timing import driven

_GAP = np.dtype(
    [
        *((name, np.uint32) for name in ("entry", "vehicle", "a", "b")),
        *((name, np.float64) for name in ("rest_in", "rest_out", "drive")),
        *((name, np.bool_) for name in ("starts", "ends")),
    ],
    align=True,
)
_BRANCH = np.dtype(
    [("value", np.float64), ("rank", np.float64), ("depth", np.int32), ("entry", np.uint32)]
)
_STATE = np.dtype(
    [
        *((name, np.int64) for name in ("depth", "branches", "work")),
        *((name, np.float64) for name in ("best", "root")),
    ]
)


class Matrices(NamedTuple):
    """Over (scenario, origin, destination)."""

    times: np.ndarray
    links: np.ndarray  # Between hubs: a road closed to vans may still carry trucks.
    shortest: np.ndarray


class Tree(NamedTuple):
    """A depth-first search that can be paused and resumed."""

    plan: Plan
    outlook: Outlook
    stops: np.ndarray  # The non-hubs: first those placed, in order of placing, then the loose.
    gaps: np.ndarray  # Where a node could go, the route's times without that leg, and its driving.
    drive: np.ndarray  # By vehicle.
    branches: np.ndarray  # A stack of positions still to try.
    state: np.ndarray


def new_tree(data: ProblemData) -> Tree:
    stops, vehicles = data.nodes - data.hubs, data.hubs * data.slots
    return Tree(
        new_plan(data),
        new_outlook(data),
        np.zeros(stops, np.uint32),
        np.zeros(stops + vehicles, _GAP),
        np.zeros(vehicles),
        np.empty(stops * (stops + 1) // 2 + stops * vehicles + 1, _BRANCH),
        np.zeros(1, _STATE),
    )


@inline
def stack_branch(tree: Tree, base: int, g: int, value: float, rank: float) -> None:
    """Keep the branches above `base` in order, with the least `rank` on top."""
    state, branches = tree.state[0], tree.branches
    slot = state["branches"]
    while slot > base and branches[slot - 1]["rank"] < rank:
        branches[slot] = branches[slot - 1]
        slot -= 1
    branch = branches[slot]
    branch["value"], branch["rank"] = value, rank
    branch["depth"], branch["entry"] = state["depth"], tree.gaps[g]["entry"]
    state["branches"] += 1


@inline
def _least_leg(
    tree: Tree, times: np.ndarray, shortest: np.ndarray, a: int, b: int, can_change: bool
) -> float:
    least = times[a, b]
    if can_change and least > shortest[a, b]:
        for i in range(tree.state[0]["depth"], len(tree.stops)):
            least = min(least, shortest[a, tree.stops[i]] + shortest[tree.stops[i], b])
    return least


@inline
def _least_first_stop(
    data: ProblemData, tree: Tree, shortest: np.ndarray, hub: int
) -> tuple[float, float]:
    """The least that a route can take which must have a stop."""
    inbound = outbound = np.inf
    for i in range(tree.state[0]["depth"], len(tree.stops)):
        node = tree.stops[i]
        alone = detour(data.kind, shortest, hub, node, hub, True, True)
        inbound = min(inbound, alone[0] + data.stop_time[node])
        outbound = min(outbound, alone[1] + data.stop_time[node])
    return inbound, outbound


@inline
def measure(data: ProblemData, tree: Tree, times: np.ndarray, shortest: np.ndarray) -> int:
    """Bound each route's times from below, list the open gaps, and return how many there are."""
    plan, gaps, count, empty = tree.plan, tree.gaps, 0, 0
    for v in range(len(plan.room)):
        empty += must_fill(data, plan, v)
    only_empty = empty == len(tree.stops) - tree.state[0]["depth"]
    for v in range(len(plan.room)):
        home = np.uint32(data.nodes + v)
        is_empty = plan.after[home] == home
        is_open = plan.room[v] > 0 and (is_empty or not only_empty)
        if is_empty and v % data.slots and plan.after[home - 1] == home - 1:
            is_open = False  # A hub's empty vehicles are alike: only the first is opened.
        first, inbound, outbound, drive, u = count, 0.0, 0.0, 0.0, home
        while True:
            w = plan.after[u]
            a, b = plan.place[u], plan.place[w]
            there = back = _least_leg(tree, times, shortest, a, b, is_open)
            if data.kind == REVERSE:
                back = _least_leg(tree, times, shortest, b, a, is_open)
            added = leg(data.kind, there, back, u == home, w == home)
            if must_fill(data, plan, v):
                added = _least_first_stop(data, tree, shortest, a)
            inbound += added[0]
            outbound += added[1]
            drive += driven(data.kind, there, u == home)
            if is_open:
                gap = gaps[count]
                gap["entry"], gap["vehicle"], gap["a"], gap["b"] = u, v, a, b
                gap["starts"], gap["ends"] = u == home, w == home
                gap["rest_in"], gap["rest_out"] = added
                gap["drive"] = driven(data.kind, there, u == home)
                count += 1
            u = w
            if u == home:
                break
            inbound += data.stop_time[u]
            outbound += data.stop_time[u]
        plan.inbound[v], plan.outbound[v], tree.drive[v] = inbound, outbound, drive
        for g in range(first, count):
            gaps[g]["rest_in"] = inbound - gaps[g]["rest_in"]
            gaps[g]["rest_out"] = outbound - gaps[g]["rest_out"]
    tree.state[0]["work"] += 30 + 4 * count + len(plan.link)
    return count
