"""Branch and bound over the routes of one scenario, or of one timetable, for given hubs.

It places the loose node that is hardest to place, trying its cheapest position first. Without a
ledger, `scales` is None, and numba compiles none of the code for one.
"""

import numpy as np

from hubroute.core.jit.decorators import inline, kernel
from hubroute.search.kernels.exact.node_bound import NodeState, bound_node
from hubroute.search.kernels.exact.tree import Matrices, Tree, measure, stack_branch
from hubroute.search.kernels.routes.pairing import pair_routes, slowest_journey
from hubroute.search.kernels.routes.state import (
    UNASSIGNED,
    ProblemData,
    attach,
    clear_plan,
    detach,
    detour,
    link_hubs,
    store_routes,
)

# A design counts as better only by more than the rounding of its sums.
BETTER = 1 - 1e-12


@kernel
def start_tree(data: ProblemData, tree: Tree, hubs: np.ndarray, links: np.ndarray) -> None:
    """Start a new search."""
    clear_plan(data, tree.plan, hubs)
    link_hubs(data, tree.plan, links)
    count = 0
    for node in range(data.nodes):
        if tree.plan.vehicle[node] == UNASSIGNED:
            tree.stops[count] = node
            count += 1
    state = tree.state[0]
    state["depth"], state["branches"], state["best"], state["root"] = 0, 1, np.inf, 0.0
    state["work"] += data.nodes + len(tree.plan.link)
    tree.branches[0]["value"], tree.branches[0]["depth"] = 0.0, -1


@kernel
def descend(
    data: ProblemData,
    tree: Tree,
    scales: NodeState | None,
    matrices: Matrices,
    day: int,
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
        if scales is None:
            bound = _weigh_times(data, tree, matrices.times[day], matrices.shortest[day], cutoff)
        else:
            bound = bound_node(data, tree, scales, matrices, day, cutoff)
        if bound < cutoff and state["depth"] == len(tree.stops):
            state["best"] = bound
            store_routes(plan, successor)
        if state["depth"] == 0:
            state["root"] = bound
        if state["work"] >= budget or stop[0]:
            break
    return state["branches"] == 0 or state["best"] <= enough


@inline
def _weigh_times(
    data: ProblemData, tree: Tree, times: np.ndarray, shortest: np.ndarray, cutoff: float
) -> float:
    """As `bound_node`, for the worst time alone."""
    gaps = measure(data, tree, times, shortest)
    bound = pair_routes(data, tree.plan, tree.outlook)
    if bound >= cutoff or tree.state[0]["depth"] == len(tree.stops):
        return bound
    return max(bound, _branch(data, tree, shortest, gaps, cutoff))


@inline
def _value(data: ProblemData, tree: Tree, shortest: np.ndarray, node: int, g: int) -> float:
    """A bound on the worst time with `node` in gap g."""
    gap, stop_time = tree.gaps[g], data.stop_time[node]
    added = detour(data.kind, shortest, gap["a"], node, gap["b"], gap["starts"], gap["ends"])
    inbound, outbound = (
        gap["rest_in"] + added[0] + stop_time,
        gap["rest_out"] + added[1] + stop_time,
    )
    return slowest_journey(data.kind, tree.outlook, gap["vehicle"], inbound, outbound)


@inline
def _branch(data: ProblemData, tree: Tree, shortest: np.ndarray, gaps: int, cutoff: float) -> float:
    """Stack the positions of the hardest loose node, and return the value of its best."""
    state, stops = tree.state[0], tree.stops
    depth = state["depth"]
    hardest, chosen, work = -1.0, depth, gaps
    for i in range(depth, len(stops)):
        cheapest = np.inf
        for g in range(gaps):
            work += 1
            cheapest = min(cheapest, _value(data, tree, shortest, stops[i], g))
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
    base = state["branches"]
    for g in range(gaps):
        value = _value(data, tree, shortest, stops[depth], g)
        if value < cutoff:
            stack_branch(tree, base, g, value, value)
    return hardest
