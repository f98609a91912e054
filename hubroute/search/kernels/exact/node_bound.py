"""A node of the branch and bound under a ledger. Lines prune where they can only grow."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.exact.tree import Matrices, Tree, measure, stack_branch
from hubroute.search.kernels.routes.constraints import (
    Constraints,
    Limits,
    arc_detour,
    drive_feature,
    load_route,
    open_page,
    runs,
)
from hubroute.search.kernels.routes.evaluation import Evaluation, evaluate, new_evaluation
from hubroute.search.kernels.routes.pairing import pair_routes
from hubroute.search.kernels.routes.state import CLOSED, ProblemData, detour, hub_node, link_hubs
from hubroute.search.kernels.routes.timing import DRIVE, IN, OUT, driven, strain_in

# Sums of the same weights differ in their last digits, which must not prune.
_SLACK = 1e-11


class NodeState(NamedTuple):
    constraints: Constraints
    evaluation: Evaluation
    rests: np.ndarray  # (gap, IN | OUT | DRIVE, layer): as in `Tree.gaps`.
    suspects: np.ndarray  # The layers that are scenarios, those likeliest to prune first.
    cheapest: np.ndarray  # By entry: scratch.
    offered: np.ndarray  # By limit: the weight of the loose stops that could still come to it.


def new_node_state(data: ProblemData, constraints: Constraints) -> NodeState:
    layers, entries = len(constraints.service.weights), data.nodes + data.hubs * data.slots
    suspects = np.arange(layers > 1, layers)
    rests = np.zeros((entries, 3, layers))
    scratch = np.zeros(entries), np.zeros(constraints.limits.rows.shape[1])
    return NodeState(constraints, new_evaluation(data, constraints), rests, suspects, *scratch)


@inline
def least_price(scales: NodeState, day: int, hubs: np.ndarray) -> float:
    """A bound on the highest plane that needs the hubs alone."""
    objective, price = open_page(scales.constraints, day).objective, 0.0
    for plane in range(len(objective.rows)):
        height = objective.rows[plane]["constant"]
        for hub in hubs:
            height += objective.weights[plane, hub]
        if objective.rows[plane]["grows"]:
            price = max(price, height)
    return price


@kernel
def bound_node(
    data: ProblemData, tree: Tree, scales: NodeState, matrices: Matrices, day: int, cutoff: float
) -> float:
    """Bound the node, exactly if no stop is loose. Stack its branches if it may beat `cutoff`."""
    page, evaluation, plan, state = (
        open_page(scales.constraints, day),
        scales.evaluation,
        tree.plan,
        tree.state[0],
    )
    service, timing, suspects = page.service, evaluation.timing, scales.suspects
    is_whole, gaps = state["depth"] == len(tree.stops), 0
    for rank in range(len(suspects)):
        layer = suspects[rank]
        scenario = layer - 1 if layer else day
        link_hubs(data, plan, matrices.links[scenario])
        gaps = measure(data, tree, matrices.times[scenario], matrices.shortest[scenario])
        worst = pair_routes(data, plan, tree.outlook)
        if worst > service.deadlines[layer] or (
            not service.tail and service.time_weight * worst >= cutoff
        ):
            suspects[rank], suspects[rank // 2] = suspects[rank // 2], layer
            return np.inf
        timing.worst[layer] = worst
        _copy_layer(data, tree, scales, layer, gaps)
    arcs = page.routes.arcs if is_whole else page.routes.paths
    for v in range(len(plan.room)):
        load_route(data, page.routes, arcs, plan, evaluation.loads, v)
    bound, plane = evaluate(data, page, plan, evaluation, is_whole)
    state["work"] += 60 + len(evaluation.tally.limits) // 4 + 4 * len(evaluation.tally.objective)
    for excess in evaluation.excess:
        if excess > (0.0 if is_whole else _SLACK):
            return np.inf
    if is_whole or bound >= cutoff:
        return bound
    if plane >= 0 and page.layout.is_timed:
        bound += _further_driving(data, tree, scales, page, matrices, day, plane)
    if bound >= cutoff:
        return bound
    return max(bound, _branch(data, tree, scales, page, matrices, day, plane, gaps, cutoff))


@inline
def _copy_layer(data: ProblemData, tree: Tree, scales: NodeState, layer: int, gaps: int) -> None:
    timing, plan, outlook = scales.evaluation.timing, tree.plan, tree.outlook
    for v in range(len(plan.room)):
        timing.routes[v, IN, layer] = plan.inbound[v]
        timing.routes[v, OUT, layer] = plan.outbound[v]
        timing.routes[v, DRIVE, layer] = tree.drive[v]
        timing.beyond[v, 0, layer] = outlook.onward[v]
        timing.beyond[v, 1, layer] = outlook.earlier[v]
    for k in range(data.hubs):
        timing.link[k, k, layer] = plan.link[k * data.hubs + k]
        timing.top[k, 0, layer] = outlook.top[k, 0]
    for g in range(gaps):
        scales.rests[g, IN, layer] = tree.gaps[g]["rest_in"]
        scales.rests[g, OUT, layer] = tree.gaps[g]["rest_out"]
        scales.rests[g, DRIVE, layer] = tree.gaps[g]["drive"]


@inline
def _further_driving(
    data: ProblemData,
    tree: Tree,
    scales: NodeState,
    page: Constraints,
    matrices: Matrices,
    day: int,
    plane: int,
) -> float:
    """What the plane must still rise, at its least rate, since every stop is left once."""
    rise = 0.0
    for layer in scales.suspects:
        rate = np.inf
        for k in range(data.hubs):
            site = index(hub_node(data, tree.plan, k))
            rate = min(rate, page.objective.weights[plane, drive_feature(page.layout, layer, site)])
        if rate > 0:
            drive = _least_driving(
                data, tree, scales.cheapest, matrices.times[layer - 1 if layer else day]
            )
            for v in range(len(tree.drive)):
                drive -= scales.evaluation.timing.routes[v, DRIVE, layer]
            rise += rate * max(drive * (1 - _SLACK), 0.0)
    return rise


@inline
def _least_driving(data: ProblemData, tree: Tree, cheapest: np.ndarray, times: np.ndarray) -> float:
    """The assignment of each stop to what follows it, bounded by rows and then by columns.

    A placed stop is followed by its present successor or a loose stop; a loose one, by any entry.
    """
    plan, stops, depth, n = tree.plan, tree.stops, tree.state[0]["depth"], data.nodes
    total = 0.0
    for i in range(len(stops)):
        a, least = stops[i], np.inf
        for j in range(depth if i < depth else 0, len(stops)):
            if j != i:
                least = min(least, times[a, stops[j]])
        if i < depth:
            least = min(least, times[a, plan.place[plan.after[a]]])
        for k in range(0 if i < depth else data.hubs):
            least = min(least, times[a, hub_node(data, plan, k)])
        cheapest[a] = least
        total += least
    for v in range(len(plan.room)):  # A vehicle that runs has a last leg; a tour, a first one too.
        if runs(data, plan, v):
            hub, first, last = plan.place[n + v], plan.after[n + v], plan.before[n + v]
            home = times[last, hub] - cheapest[last] if last < n else np.inf
            away = times[hub, first] if first < n else np.inf
            for j in range(depth, len(stops)):
                home = min(home, times[stops[j], hub] - cheapest[stops[j]])
                away = min(away, times[hub, stops[j]])
            total += home + (away if data.kind == CLOSED else 0.0)
    tree.state[0]["work"] += len(stops) * (len(stops) - depth + data.hubs) // 3
    return total


@inline
def _breaks(limits: Limits, values: np.ndarray, feature: int, amount: float) -> bool:
    for e in range(limits.starts[feature], limits.starts[feature + 1]):
        row = limits.entries[e]["row"]
        if (
            limits.rows[row]["grows"]
            and values[row] + limits.entries[e]["weight"] * amount > _SLACK
        ):
            return True
    return False


@inline
def _offer(limits: Limits, offered: np.ndarray, feature: int) -> float:
    """Note that the stop could come to the hub, and return the room that it would take."""
    total = 0.0
    for e in range(limits.starts[feature], limits.starts[feature + 1]):
        if limits.rows[limits.entries[e]["row"]]["grows"]:
            offered[limits.entries[e]["row"]] += limits.entries[e]["weight"]
            total += limits.entries[e]["weight"]
    return total


@inline
def _value(
    data: ProblemData,
    tree: Tree,
    scales: NodeState,
    page: Constraints,
    matrices: Matrices,
    day: int,
    plane: int,
    node: int,
    g: int,
    cutoff: float,
) -> tuple[float, float]:
    """Bounds on the objective and on the route's slowest delivery, with `node` in gap g."""
    evaluation, gap, layout, service = scales.evaluation, tree.gaps[g], page.layout, page.service
    v, a, b, starts = index(gap["vehicle"]), index(gap["a"]), index(gap["b"]), gap["starts"]
    site, values = index(tree.plan.place[data.nodes + v]), evaluation.tally.limits
    weights, counts = page.objective.weights[max(plane, 0)], 1.0 if plane >= 0 else 0.0
    price, time, slowest = counts * evaluation.tally.objective[max(plane, 0)], 0.0, 0.0
    if layout.stop_at >= 0:
        feature = layout.stop_at + node * data.nodes + site
        if _breaks(page.limits, values, feature, 1.0):
            return np.inf, 0.0
        price += counts * weights[feature]
    if not runs(data, tree.plan, v):
        if _breaks(page.limits, values, data.nodes + site, 1.0):
            return np.inf, 0.0
        price += counts * weights[data.nodes + site]
    for layer in scales.suspects:
        shortest = matrices.shortest[layer - 1 if layer else day]
        added = detour(data.kind, shortest, a, node, b, starts, gap["ends"])
        inbound = scales.rests[g, IN, layer] + added[0] + data.stop_time[node]
        outbound = scales.rests[g, OUT, layer] + added[1] + data.stop_time[node]
        more = driven(data.kind, shortest[a, node], starts) + shortest[node, b]
        more -= scales.rests[g, DRIVE, layer]
        slowest_journey = strain_in(
            data.kind, evaluation.timing, v // data.slots, v, layer, inbound, outbound
        )
        worst, slowest = (
            max(slowest_journey, evaluation.timing.worst[layer]),
            max(slowest, slowest_journey),
        )
        time = time + evaluation.shares[layer] * worst if service.tail else max(time, worst)
        if layout.is_timed:
            feature = drive_feature(layout, layer, site)
            if _breaks(page.limits, values, feature, more):
                return np.inf, 0.0
            price += counts * weights[feature] * more
        if (
            slowest_journey * (1 - _SLACK) > service.deadlines[layer]
            or service.time_weight * time + price >= cutoff
        ):
            return np.inf, 0.0
        for r in range(len(page.routes.rows)):
            row = page.routes.rows[r]
            load = evaluation.loads[v, r] + page.routes.stop[r, node]
            if row["arcs"] >= 0:
                load += arc_detour(data.kind, page.routes.paths[row["arcs"]], a, node, b, starts)
            load += row["inbound"] * inbound + row["outbound"] * outbound
            load += row["drive"] * (evaluation.timing.routes[v, DRIVE, layer] + more)
            if row["grows"] and load > _SLACK:
                return np.inf, 0.0
    return service.time_weight * time + price, slowest


@kernel
def _branch(
    data: ProblemData,
    tree: Tree,
    scales: NodeState,
    page: Constraints,
    matrices: Matrices,
    day: int,
    plane: int,
    gaps: int,
    cutoff: float,
) -> float:
    """Stack the positions of the loose node that has fewest, and return a bound.

    All loose stops must fit into the room that their limits have left, and a limit that few of
    them can reach cannot use all of its room.
    """
    state, stops = tree.state[0], tree.stops
    depth, base = state["depth"], state["branches"]
    chosen, fewest, hardest, bound = depth, gaps + 1, -1.0, 0.0
    values, offered, needed = scales.evaluation.tally.limits, scales.offered, 0.0
    packs = page.layout.stop_at >= 0 and len(values) > 0
    for row in range(len(values)):
        offered[row] = 0.0
    for i in range(depth, len(stops) + 1):  # The last turn is the chosen node's second.
        is_last, site, lightest = i == len(stops), -1, np.inf
        if is_last:
            for row in range(len(values)):
                needed -= min(offered[row], max(-values[row], 0.0))
            if needed > 1e3 * _SLACK:
                return np.inf
            stops[depth], stops[chosen] = stops[chosen], stops[depth]
        node, options, least, easiest = index(stops[depth if is_last else i]), 0, np.inf, np.inf
        for g in range(gaps):
            state["work"] += 2 + len(scales.suspects)
            value, slowest = _value(data, tree, scales, page, matrices, day, plane, node, g, cutoff)
            if value < cutoff:
                rank = value * (1 + 1e-6 * slowest / data.no_link) + 1e-12 * slowest
                options, least, easiest = options + 1, min(least, value), min(easiest, rank)
                if is_last:
                    stack_branch(tree, base, g, value, rank)
                elif packs and site != tree.plan.place[data.nodes + tree.gaps[g]["vehicle"]]:
                    site = index(tree.plan.place[data.nodes + tree.gaps[g]["vehicle"]])
                    feature = page.layout.stop_at + node * data.nodes + site
                    lightest = min(lightest, _offer(page.limits, offered, feature))
                elif options > fewest and depth and not packs:
                    least = 0.0
                    break
        if not options:
            return np.inf
        bound, needed = max(bound, least), needed + (lightest if packs else 0.0)
        if options < fewest or (options == fewest and easiest > hardest):
            chosen, fewest, hardest = i, options, easiest
    return bound
