"""Branch and bound over the routes of one scenario, for given hubs.

It places the loose node that is hardest to place, trying its cheapest position first. A leg of a
partial route will either be driven as it stands or pass through nodes that are still loose, so it
takes at least the lesser of its own time and the shortest path through one of them. That holds
without symmetry or the triangle inequality, and is exact once no node is loose.
"""

from typing import NamedTuple

import numpy as np

from hubroute.search.kernels.jit import inline, kernel
from hubroute.search.kernels.pairing import Outlook, new_outlook, strain, survey
from hubroute.search.kernels.plan import (
    LOOSE,
    REVERSE,
    Plan,
    Rules,
    attach,
    clear_plan,
    detach,
    detour,
    leg,
    must_fill,
    new_plan,
    store_routes,
)

# A design counts as better only by more than the rounding of its sums.
BETTER = 1 - 1e-12

_GAP = np.dtype(
    [
        *((name, np.uint32) for name in ("entry", "vehicle", "a", "b")),
        *((name, np.float64) for name in ("rest_in", "rest_out")),
        *((name, np.bool_) for name in ("starts", "ends")),
    ],
    align=True,
)
_BRANCH = np.dtype([("value", np.float64), ("depth", np.int32), ("entry", np.uint32)])
_STATE = np.dtype(
    [
        *((name, np.int64) for name in ("depth", "branches", "work")),
        *((name, np.float64) for name in ("best", "root")),
    ]
)


class Tree(NamedTuple):
    """A depth-first search that can be paused and resumed."""

    plan: Plan
    outlook: Outlook
    stops: np.ndarray  # The non-hubs: first those placed, in order of placing, then the loose.
    gaps: np.ndarray  # Where a node could go, and the route's times without that leg.
    branches: np.ndarray  # A stack of positions still to try.
    state: np.ndarray


def new_tree(rules: Rules) -> Tree:
    stops, vehicles = rules.nodes - rules.hubs, rules.hubs * rules.width
    return Tree(
        new_plan(rules),
        new_outlook(rules),
        np.zeros(stops, np.uint32),
        np.zeros(stops + vehicles, _GAP),
        np.empty(stops * (stops + 1) // 2 + stops * vehicles + 1, _BRANCH),
        np.zeros(1, _STATE),
    )


@kernel
def plant(rules: Rules, tree: Tree, hubs: np.ndarray, times: np.ndarray) -> None:
    """Start a new search."""
    clear_plan(rules, tree.plan, hubs, times)
    count = 0
    for node in range(rules.nodes):
        if tree.plan.vehicle[node] == LOOSE:
            tree.stops[count] = node
            count += 1
    state = tree.state[0]
    state["depth"], state["branches"], state["best"], state["root"] = 0, 1, np.inf, 0.0
    state["work"] += rules.nodes + len(tree.plan.link)
    tree.branches[0]["value"], tree.branches[0]["depth"] = 0.0, -1


@kernel
def descend(
    rules: Rules,
    tree: Tree,
    times: np.ndarray,
    shortest: np.ndarray,
    cutoff: float,
    enough: float,
    successor: np.ndarray,
    budget: int,
    stop: np.ndarray,
) -> bool:
    """Look for routes better than `cutoff`; return False if paused by `budget` or `stop`.

    The best found go to `successor` and `state.best`. The search ends early once they are as good
    as `enough`. It always opens one node, so a budget of 0 yields `state.root`, a lower bound.
    """
    state, plan = tree.state[0], tree.plan
    while state["branches"] > 0 and state["best"] > enough:
        cutoff = min(cutoff, state["best"] * BETTER)
        state["branches"] -= 1
        branch = tree.branches[state["branches"]]
        if branch["value"] >= cutoff:
            continue
        while state["depth"] > max(branch["depth"], 0):
            state["depth"] -= 1
            detach(plan, tree.stops[state["depth"]])
        if branch["depth"] >= 0:
            attach(plan, tree.stops[state["depth"]], branch["entry"])
            state["depth"] += 1
        gaps = _measure(rules, tree, times, shortest)
        bound = survey(rules, plan, tree.outlook)
        if bound < cutoff and state["depth"] == len(tree.stops):
            state["best"] = bound
            store_routes(plan, successor)
        elif bound < cutoff:
            bound = max(bound, _branch(rules, tree, shortest, gaps, cutoff))
        if state["depth"] == 0:
            state["root"] = bound
        if state["work"] >= budget or stop[0]:
            break
    return state["branches"] == 0 or state["best"] <= enough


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
    rules: Rules, tree: Tree, shortest: np.ndarray, hub: int
) -> tuple[float, float]:
    """The least that a route can take which must have a stop."""
    inbound = outbound = np.inf
    for i in range(tree.state[0]["depth"], len(tree.stops)):
        alone = detour(rules.kind, shortest, hub, tree.stops[i], hub, True, True)
        inbound, outbound = min(inbound, alone[0]), min(outbound, alone[1])
    return inbound, outbound


@inline
def _measure(rules: Rules, tree: Tree, times: np.ndarray, shortest: np.ndarray) -> int:
    """Bound each route's times from below, list the open gaps, and return how many there are."""
    plan, gaps, count, empty = tree.plan, tree.gaps, 0, 0
    for v in range(len(plan.room)):
        empty += must_fill(rules, plan, v)
    only_empty = empty == len(tree.stops) - tree.state[0]["depth"]
    for v in range(len(plan.room)):
        home = np.uint32(rules.nodes + v)
        is_empty = plan.after[home] == home
        is_open = plan.room[v] > 0 and (is_empty or not only_empty)
        if is_empty and v % rules.width and plan.after[home - 1] == home - 1:
            is_open = False  # A hub's empty vehicles are alike: only the first is opened.
        first, inbound, outbound, u = count, 0.0, 0.0, home
        while True:
            w = plan.after[u]
            a, b = plan.place[u], plan.place[w]
            there = back = _least_leg(tree, times, shortest, a, b, is_open)
            if rules.kind == REVERSE:
                back = _least_leg(tree, times, shortest, b, a, is_open)
            added = leg(rules.kind, there, back, u == home, w == home)
            if must_fill(rules, plan, v):
                added = _least_first_stop(rules, tree, shortest, a)
            inbound += added[0]
            outbound += added[1]
            if is_open:
                gap = gaps[count]
                gap["entry"], gap["vehicle"], gap["a"], gap["b"] = u, v, a, b
                gap["starts"], gap["ends"] = u == home, w == home
                gap["rest_in"], gap["rest_out"] = added
                count += 1
            u = w
            if u == home:
                break
        plan.inbound[v], plan.outbound[v] = inbound, outbound
        for g in range(first, count):
            gaps[g]["rest_in"] = inbound - gaps[g]["rest_in"]
            gaps[g]["rest_out"] = outbound - gaps[g]["rest_out"]
    tree.state[0]["work"] += 30 + 4 * count + len(plan.link)
    return count


@inline
def _value(kind: int, tree: Tree, shortest: np.ndarray, node: int, g: int) -> float:
    """A bound on the worst time with `node` in gap g."""
    gap = tree.gaps[g]
    added = detour(kind, shortest, gap["a"], node, gap["b"], gap["starts"], gap["ends"])
    inbound, outbound = gap["rest_in"] + added[0], gap["rest_out"] + added[1]
    return strain(kind, tree.outlook, gap["vehicle"], inbound, outbound)


@inline
def _branch(rules: Rules, tree: Tree, shortest: np.ndarray, gaps: int, cutoff: float) -> float:
    """Stack the positions of the hardest loose node, and return the value of its best."""
    state, stops = tree.state[0], tree.stops
    depth = state["depth"]
    hardest, chosen, work = -1.0, depth, gaps
    for i in range(depth, len(stops)):
        cheapest = np.inf
        for g in range(gaps):
            work += 1
            cheapest = min(cheapest, _value(rules.kind, tree, shortest, stops[i], g))
            if cheapest <= hardest:
                break
        if cheapest > hardest:
            hardest, chosen = cheapest, i
        if hardest >= cutoff:
            break
    state["work"] += work
    stops[depth], stops[chosen] = stops[chosen], stops[depth]
    if hardest >= cutoff:
        return hardest
    base, branches = state["branches"], tree.branches
    for g in range(gaps):
        value = _value(rules.kind, tree, shortest, stops[depth], g)
        if value < cutoff:
            slot = state["branches"]
            while slot > base and branches[slot - 1]["value"] < value:
                branches[slot] = branches[slot - 1]
                slot -= 1
            branch = branches[slot]
            branch["value"], branch["depth"], branch["entry"] = value, depth, tree.gaps[g]["entry"]
            state["branches"] += 1
    return hardest
