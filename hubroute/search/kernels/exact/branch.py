"""Branch and bound (Land and Doig, 1960) over the routes of one plan, for given hubs.

It inserts the stop that is hardest to place, and tries its cheapest position first. With transfers,
it then decides the way of each pair of hubs.
"""

import numpy as np

from hubroute.core.jit.decorators import index, inline
from hubroute.search.kernels.exact.node_bound import (
    SLACK,
    NodeState,
    bound_rows,
    layer_price,
    offer,
    route_price,
)
from hubroute.search.kernels.exact.tree import (
    Matrices,
    Tree,
    bound_routes,
    push_branch,
    scenario_of,
)
from hubroute.search.kernels.exact.ways import clear_ways, push_ways, set_way
from hubroute.search.kernels.routes.constraints import Constraints
from hubroute.search.kernels.routes.full_vans import time_full_vans
from hubroute.search.kernels.routes.lanes import link_lanes, store_via
from hubroute.search.kernels.routes.parcels import UNDECIDED
from hubroute.search.kernels.routes.state import (
    UNASSIGNED,
    ProblemData,
    attach,
    clear_plan,
    detach,
    store_routes,
)
from hubroute.search.kernels.routes.timing import (
    DRIVE,
    IN,
    OUT,
    detour,
    link_hubs,
    mark_idle_sites,
    pair_routes,
    slowest_journey,
)

# A design counts as better only by more than the rounding of its sums.
BETTER = 1 - 1e-12


@inline
def start_tree(
    data: ProblemData, node: NodeState | None, tree: Tree, hubs: np.ndarray, links: np.ndarray
) -> None:
    """Begin a new tree, with these hubs open and no stop assigned."""
    clear_plan(data, tree.plan, hubs)
    link_hubs(data, tree.plan, tree.timing.link[0], links)
    count = 0
    for town in range(data.nodes):
        if tree.plan.vehicle[town] == UNASSIGNED:
            tree.stops[count] = town
            count += 1
    state = tree.state[0]
    state["stops"] = state["levels"] = count
    if node is not None:
        state["levels"] += clear_ways(node.evaluation.lanes)
    state["depth"] = 0
    state["branches"] = 1
    state["best"] = np.inf
    state["root"] = 0.0
    state["work"] += data.nodes + data.hubs**2
    tree.branches[0]["value"] = 0.0
    tree.branches[0]["depth"] = -1


@inline
def descend(
    data: ProblemData,
    constraints: Constraints | None,
    node: NodeState,
    tree: Tree,
    matrices: Matrices,
    day: int,
    cutoff: float,
    enough: float,
    successor: np.ndarray,
    work_limit: int,
    stop: np.ndarray,
) -> bool:
    """Look for routes better than `cutoff`; return False if paused by `work_limit` or `stop`.

    The best found go to `successor` and `state.best`. The search ends early once they are as good
    as `enough`. It always opens one node, so a work_limit of 0 yields `state.root`, a lower bound.
    """
    state = tree.state[0]
    plan = tree.plan
    while state["branches"] > 0 and state["best"] > enough:
        cutoff = min(cutoff, state["best"] * BETTER)
        state["branches"] -= 1
        branch = tree.branches[state["branches"]]
        if branch["value"] >= cutoff:
            continue
        while state["depth"] > max(branch["depth"], 0):
            state["depth"] -= 1
            if constraints is not None and state["depth"] >= state["stops"]:
                set_way(node.evaluation.lanes, state["depth"] - state["stops"], UNDECIDED)
            else:
                detach(plan, tree.stops[state["depth"]])
        if branch["depth"] >= 0:
            if constraints is not None and state["depth"] >= state["stops"]:
                set_way(node.evaluation.lanes, state["depth"] - state["stops"], branch["entry"])
            else:
                attach(plan, tree.stops[state["depth"]], branch["entry"])
                plan.van_type[plan.vehicle[branch["entry"]]] = branch["van_type"]
            state["depth"] += 1
        bound = _open_node(data, constraints, node, tree, matrices, day, cutoff)
        if bound < cutoff and state["depth"] == state["levels"]:
            state["best"] = bound
            store_routes(plan, successor)
            if constraints is not None:
                store_via(data, plan, node.evaluation.lanes, successor)
        if state["depth"] == 0:
            state["root"] = bound
        if state["work"] >= work_limit or stop[0]:
            break
    return state["branches"] == 0 or state["best"] <= enough


@inline
def _layers_to_bound(constraints: Constraints | None, tree: Tree) -> int:
    """How many layers a node is bounded on. A plain problem compiles to a constant 1."""
    if constraints is None:
        return 1
    return len(tree.layers)


@inline
def _layer_of_rank(constraints: Constraints | None, tree: Tree, rank: int) -> int:
    """The layer that is so far down the list of those likeliest to prune."""
    if constraints is None:
        return 0
    return tree.layers[rank]


@inline
def _open_node(
    data: ProblemData,
    constraints: Constraints | None,
    node: NodeState,
    tree: Tree,
    matrices: Matrices,
    day: int,
    cutoff: float,
) -> float:
    """Return a bound on the present node, which is exact at the last level. If it may beat
    `cutoff`, its branches are pushed.
    """
    layers = tree.layers
    bound = 0.0
    gaps = 0
    cut = -1
    if constraints is not None:
        mark_idle_sites(data, tree.plan, tree.timing.is_idle)
    for rank in range(_layers_to_bound(constraints, tree)):
        layer = _layer_of_rank(constraints, tree, rank)
        scenario = scenario_of(layer, day)
        if layer:
            link_hubs(data, tree.plan, tree.timing.link[layer], matrices.links[scenario])
        if constraints is not None:
            links = matrices.links[scenario]
            link_lanes(data, tree.plan, node.evaluation.lanes, tree.timing, links, layer)
        gaps = bound_routes(
            data, tree, matrices.times[scenario], matrices.shortest[scenario], layer
        )
        if constraints is not None and data.split_towns:
            vans = constraints.full_vans
            time_full_vans(data, vans, tree.plan, tree.timing, matrices.times[scenario], layer)
        bound = pair_routes(data, tree.timing, layer)
        if constraints is not None:
            if constraints.service.tail:
                alone = 0.0
            else:
                alone = constraints.service.time_weight * bound
            if bound > constraints.deadlines[layer] or alone >= cutoff:
                layers[rank] = layers[rank // 2]
                layers[rank // 2] = layer
                return np.inf
    if constraints is not None:
        bound, cut = bound_rows(data, constraints, node, tree, matrices, day, cutoff)
    if bound >= cutoff or tree.state[0]["depth"] == tree.state[0]["levels"]:
        return bound
    if constraints is not None and tree.state[0]["depth"] >= tree.state[0]["stops"]:
        push_ways(data, node.evaluation.lanes, tree, bound)
        return bound
    for_one_stop = _branch(data, constraints, node, tree, matrices.shortest, day, cut, gaps, cutoff)
    return max(bound, for_one_stop)


@inline
def _bound_insertion(
    data: ProblemData,
    constraints: Constraints | None,
    node: NodeState,
    tree: Tree,
    shortest: np.ndarray,
    day: int,
    cut: int,
    stop: int,
    i: int,
    cutoff: float,
) -> tuple[float, float]:
    """Bounds on the objective and on its route's slowest delivery, with `stop` in gap i."""
    gap = tree.gaps[i]
    timing = tree.timing
    price = 0.0
    time = 0.0
    slowest = 0.0
    if constraints is not None:
        price = route_price(data, constraints, node.evaluation, tree.plan, cut, stop, gap)
    for rank in range(_layers_to_bound(constraints, tree)):
        layer = _layer_of_rank(constraints, tree, rank)
        paths = shortest[scenario_of(layer, day)]
        rests = tree.rests[layer]
        added = detour(data, paths, gap["a"], stop, gap["b"], gap["starts"], gap["ends"])
        times = rests[IN, i] + added[IN], rests[OUT, i] + added[OUT], rests[DRIVE, i] + added[DRIVE]
        journey = slowest_journey(data.kind, timing, layer, gap["vehicle"], times[IN], times[OUT])
        if constraints is None:
            return journey, journey
        worst = max(journey, timing.worst[layer])
        slowest = max(slowest, journey)
        service = constraints.service
        if service.tail:
            time = time + node.evaluation.shares[layer] * worst
        else:
            time = max(time, worst)
        price += layer_price(data, constraints, node.evaluation, tree, cut, stop, gap, layer, times)
        is_late = journey * (1 - SLACK) > constraints.deadlines[layer]
        if is_late or service.time_weight * time + price >= cutoff:
            return np.inf, 0.0
    if constraints is None:
        weight = 1.0
    else:
        weight = constraints.service.time_weight
    return weight * time + price, slowest


@inline
def _branch(
    data: ProblemData,
    constraints: Constraints | None,
    node: NodeState,
    tree: Tree,
    shortest: np.ndarray,
    day: int,
    cut: int,
    gaps: int,
    cutoff: float,
) -> float:
    """Push the positions of one stop, and return a bound.

    It is the stop whose best position is worst; under constraints, first the one with fewest.
    All unassigned stops must also fit into the room that the rows have left, and a row that few
    of them can reach cannot use all of its room.
    """
    state = tree.state[0]
    stops = tree.stops[: state["stops"]]
    places = tree.plan.place
    depth = state["depth"]
    base = state["branches"]
    work = gaps
    chosen = depth
    fewest = gaps + 1
    hardest = -1.0
    bound = 0.0
    needed = 0.0
    packs = False
    if constraints is not None:
        packs = constraints.layout.stop_at >= 0 and len(node.offered) > 0
        for row in range(len(node.offered)):
            node.offered[row] = 0.0
    for i in range(depth, len(stops) + 1):  # The last turn is the chosen stop's second.
        is_last = i == len(stops)
        site = -1
        lightest = np.inf
        if is_last:
            if constraints is not None:
                for row in range(len(node.offered)):
                    needed -= min(node.offered[row], max(-node.evaluation.sums.limits[row], 0.0))
            if needed > 1e3 * SLACK:
                bound = np.inf
                break
            stops[depth], stops[chosen] = stops[chosen], stops[depth]
        stop = stops[depth]
        if not is_last:
            stop = stops[i]
        options = 0
        least = np.inf
        easiest = np.inf
        for gap in range(gaps):
            if constraints is None:
                work += 1
            else:
                work += 2 + len(tree.layers)
            value, slowest = _bound_insertion(
                data,
                constraints,
                node,
                tree,
                shortest,
                day,
                cut,
                stop,
                gap,
                cutoff,
            )
            if value >= cutoff:
                continue
            rank = value
            if constraints is not None:  # Many positions tie on the objective.
                rank += slowest * (1e-6 * value / data.no_link + 1e-12)
            options += 1
            least = min(least, value)
            easiest = min(easiest, rank)
            if is_last:
                push_branch(tree, base, gap, value, rank)
            elif constraints is None:
                if least <= hardest:
                    break
            elif packs and site != places[data.nodes + tree.gaps[gap]["vehicle"]]:
                site = index(places[data.nodes + tree.gaps[gap]["vehicle"]])
                feature = constraints.layout.stop_at + stop * data.nodes + site
                lightest = min(lightest, offer(constraints.limits, node.offered, feature))
            elif options > fewest and depth and not packs:
                least = 0.0
                break
        bound = max(bound, least)
        if packs:
            needed += lightest
        if not options:
            break
        if constraints is None:
            count = 0
        else:
            count = options
        if count < fewest or (count == fewest and easiest > hardest):
            chosen = i
            fewest = count
            hardest = easiest
    state["work"] += work
    return bound
