"""A node of the branch and bound under a ledger. Lines prune where they can only grow."""

from typing import NamedTuple

import numpy as np

from hubroute.core.jit.decorators import index, inline, kernel
from hubroute.search.kernels.exact.tree import Roads, Tree, measure, stack_branch
from hubroute.search.kernels.routes.constraints import (
    Limits,
    Page,
    arc_detour,
    drive_feature,
    load_route,
    open_page,
    runs,
)
from hubroute.search.kernels.routes.evaluation import Desk, judge, new_desk
from hubroute.search.kernels.routes.pairing import survey
from hubroute.search.kernels.routes.state import CLOSED, Rules, detour, hub_node, link_hubs
from hubroute.search.kernels.routes.timing import DRIVE, IN, OUT, driven, strain_in

# Sums of the same weights differ in their last digits, which must not prune.
_SLACK = 1e-11


class Scales(NamedTuple):
    book: Page
    desk: Desk
    rests: np.ndarray  # (gap, IN | OUT | DRIVE, layer): as in `Tree.gaps`.
    suspects: np.ndarray  # The layers that are scenarios, those likeliest to prune first.
    cheapest: np.ndarray  # By entry: scratch.
    offered: np.ndarray  # By limit: the weight of the loose stops that could still come to it.


def new_scales(rules: Rules, book: Page) -> Scales:
    layers, entries = len(book.service.weights), rules.nodes + rules.hubs * rules.width
    suspects = np.arange(layers > 1, layers)
    rests = np.zeros((entries, 3, layers))
    scratch = np.zeros(entries), np.zeros(book.limits.lines.shape[1])
    return Scales(book, new_desk(rules, book), rests, suspects, *scratch)


@inline
def least_price(scales: Scales, day: int, hubs: np.ndarray) -> float:
    """A bound on the highest plane that needs the hubs alone."""
    planes, price = open_page(scales.book, day).planes, 0.0
    for plane in range(len(planes.lines)):
        height = planes.lines[plane]["constant"]
        for hub in hubs:
            height += planes.weights[plane, hub]
        if planes.lines[plane]["grows"]:
            price = max(price, height)
    return price


@kernel
def weigh(rules: Rules, tree: Tree, scales: Scales, roads: Roads, day: int, cutoff: float) -> float:
    """Bound the node, exactly if no stop is loose. Stack its branches if it may beat `cutoff`."""
    page, desk, plan, state = open_page(scales.book, day), scales.desk, tree.plan, tree.state[0]
    service, timing, suspects = page.service, desk.timing, scales.suspects
    is_whole, gaps = state["depth"] == len(tree.stops), 0
    for rank in range(len(suspects)):
        layer = suspects[rank]
        scenario = layer - 1 if layer else day
        link_hubs(rules, plan, roads.links[scenario])
        gaps = measure(rules, tree, roads.times[scenario], roads.shortest[scenario])
        worst = survey(rules, plan, tree.outlook)
        if worst > service.deadlines[layer] or (
            not service.tail and service.pace * worst >= cutoff
        ):
            suspects[rank], suspects[rank // 2] = suspects[rank // 2], layer
            return np.inf
        timing.worst[layer] = worst
        _copy_layer(rules, tree, scales, layer, gaps)
    arcs = page.routes.arcs if is_whole else page.routes.paths
    for v in range(len(plan.room)):
        load_route(rules, page.routes, arcs, plan, desk.loads, v)
    bound, plane = judge(rules, page, plan, desk, is_whole)
    state["work"] += 60 + len(desk.tally.limits) // 4 + 4 * len(desk.tally.planes)
    for excess in desk.excess:
        if excess > (0.0 if is_whole else _SLACK):
            return np.inf
    if is_whole or bound >= cutoff:
        return bound
    if plane >= 0 and page.layout.is_timed:
        bound += _further_driving(rules, tree, scales, page, roads, day, plane)
    if bound >= cutoff:
        return bound
    return max(bound, _branch(rules, tree, scales, page, roads, day, plane, gaps, cutoff))


@inline
def _copy_layer(rules: Rules, tree: Tree, scales: Scales, layer: int, gaps: int) -> None:
    timing, plan, outlook = scales.desk.timing, tree.plan, tree.outlook
    for v in range(len(plan.room)):
        timing.routes[v, IN, layer] = plan.inbound[v]
        timing.routes[v, OUT, layer] = plan.outbound[v]
        timing.routes[v, DRIVE, layer] = tree.drive[v]
        timing.beyond[v, 0, layer] = outlook.onward[v]
        timing.beyond[v, 1, layer] = outlook.earlier[v]
    for k in range(rules.hubs):
        timing.link[k, k, layer] = plan.link[k * rules.hubs + k]
        timing.top[k, 0, layer] = outlook.top[k, 0]
    for g in range(gaps):
        scales.rests[g, IN, layer] = tree.gaps[g]["rest_in"]
        scales.rests[g, OUT, layer] = tree.gaps[g]["rest_out"]
        scales.rests[g, DRIVE, layer] = tree.gaps[g]["drive"]


@inline
def _further_driving(
    rules: Rules, tree: Tree, scales: Scales, page: Page, roads: Roads, day: int, plane: int
) -> float:
    """What the plane must still rise, at its least rate, since every stop is left once."""
    rise = 0.0
    for layer in scales.suspects:
        rate = np.inf
        for k in range(rules.hubs):
            site = index(hub_node(rules, tree.plan, k))
            rate = min(rate, page.planes.weights[plane, drive_feature(page.layout, layer, site)])
        if rate > 0:
            drive = _least_driving(
                rules, tree, scales.cheapest, roads.times[layer - 1 if layer else day]
            )
            for v in range(len(tree.drive)):
                drive -= scales.desk.timing.routes[v, DRIVE, layer]
            rise += rate * max(drive * (1 - _SLACK), 0.0)
    return rise


@inline
def _least_driving(rules: Rules, tree: Tree, cheapest: np.ndarray, times: np.ndarray) -> float:
    """The assignment of each stop to what follows it, bounded by rows and then by columns.

    A placed stop is followed by its present successor or a loose stop; a loose one, by any entry.
    """
    plan, stops, depth, n = tree.plan, tree.stops, tree.state[0]["depth"], rules.nodes
    total = 0.0
    for i in range(len(stops)):
        a, least = stops[i], np.inf
        for j in range(depth if i < depth else 0, len(stops)):
            if j != i:
                least = min(least, times[a, stops[j]])
        if i < depth:
            least = min(least, times[a, plan.place[plan.after[a]]])
        for k in range(0 if i < depth else rules.hubs):
            least = min(least, times[a, hub_node(rules, plan, k)])
        cheapest[a] = least
        total += least
    for v in range(len(plan.room)):  # A vehicle that runs has a last leg; a tour, a first one too.
        if runs(rules, plan, v):
            hub, first, last = plan.place[n + v], plan.after[n + v], plan.before[n + v]
            home = times[last, hub] - cheapest[last] if last < n else np.inf
            away = times[hub, first] if first < n else np.inf
            for j in range(depth, len(stops)):
                home = min(home, times[stops[j], hub] - cheapest[stops[j]])
                away = min(away, times[hub, stops[j]])
            total += home + (away if rules.kind == CLOSED else 0.0)
    tree.state[0]["work"] += len(stops) * (len(stops) - depth + rules.hubs) // 3
    return total


@inline
def _breaks(limits: Limits, values: np.ndarray, feature: int, amount: float) -> bool:
    for e in range(limits.starts[feature], limits.starts[feature + 1]):
        line = limits.entries[e]["line"]
        if (
            limits.lines[line]["grows"]
            and values[line] + limits.entries[e]["weight"] * amount > _SLACK
        ):
            return True
    return False


@inline
def _offer(limits: Limits, offered: np.ndarray, feature: int) -> float:
    """Note that the stop could come to the hub, and return the room that it would take."""
    total = 0.0
    for e in range(limits.starts[feature], limits.starts[feature + 1]):
        if limits.lines[limits.entries[e]["line"]]["grows"]:
            offered[limits.entries[e]["line"]] += limits.entries[e]["weight"]
            total += limits.entries[e]["weight"]
    return total


@inline
def _value(
    rules: Rules,
    tree: Tree,
    scales: Scales,
    page: Page,
    roads: Roads,
    day: int,
    plane: int,
    node: int,
    g: int,
    cutoff: float,
) -> tuple[float, float]:
    """Bounds on the objective and on the route's slowest delivery, with `node` in gap g."""
    desk, gap, layout, service = scales.desk, tree.gaps[g], page.layout, page.service
    v, a, b, starts = index(gap["vehicle"]), index(gap["a"]), index(gap["b"]), gap["starts"]
    site, values = index(tree.plan.place[rules.nodes + v]), desk.tally.limits
    weights, counts = page.planes.weights[max(plane, 0)], 1.0 if plane >= 0 else 0.0
    price, time, slowest = counts * desk.tally.planes[max(plane, 0)], 0.0, 0.0
    if layout.stop_at >= 0:
        feature = layout.stop_at + node * rules.nodes + site
        if _breaks(page.limits, values, feature, 1.0):
            return np.inf, 0.0
        price += counts * weights[feature]
    if not runs(rules, tree.plan, v):
        if _breaks(page.limits, values, rules.nodes + site, 1.0):
            return np.inf, 0.0
        price += counts * weights[rules.nodes + site]
    for layer in scales.suspects:
        shortest = roads.shortest[layer - 1 if layer else day]
        added = detour(rules.kind, shortest, a, node, b, starts, gap["ends"])
        inbound = scales.rests[g, IN, layer] + added[0] + rules.dwell[node]
        outbound = scales.rests[g, OUT, layer] + added[1] + rules.dwell[node]
        more = driven(rules.kind, shortest[a, node], starts) + shortest[node, b]
        more -= scales.rests[g, DRIVE, layer]
        strain = strain_in(rules.kind, desk.timing, v // rules.width, v, layer, inbound, outbound)
        worst, slowest = max(strain, desk.timing.worst[layer]), max(slowest, strain)
        time = time + desk.shares[layer] * worst if service.tail else max(time, worst)
        if layout.is_timed:
            feature = drive_feature(layout, layer, site)
            if _breaks(page.limits, values, feature, more):
                return np.inf, 0.0
            price += counts * weights[feature] * more
        if (
            strain * (1 - _SLACK) > service.deadlines[layer]
            or service.pace * time + price >= cutoff
        ):
            return np.inf, 0.0
        for r in range(len(page.routes.lines)):
            line = page.routes.lines[r]
            load = desk.loads[v, r] + page.routes.stop[r, node]
            if line["arcs"] >= 0:
                load += arc_detour(rules.kind, page.routes.paths[line["arcs"]], a, node, b, starts)
            load += line["inbound"] * inbound + line["outbound"] * outbound
            load += line["drive"] * (desk.timing.routes[v, DRIVE, layer] + more)
            if line["grows"] and load > _SLACK:
                return np.inf, 0.0
    return service.pace * time + price, slowest


@kernel
def _branch(
    rules: Rules,
    tree: Tree,
    scales: Scales,
    page: Page,
    roads: Roads,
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
    values, offered, needed = scales.desk.tally.limits, scales.offered, 0.0
    packs = page.layout.stop_at >= 0 and len(values) > 0
    for line in range(len(values)):
        offered[line] = 0.0
    for i in range(depth, len(stops) + 1):  # The last turn is the chosen node's second.
        is_last, site, lightest = i == len(stops), -1, np.inf
        if is_last:
            for line in range(len(values)):
                needed -= min(offered[line], max(-values[line], 0.0))
            if needed > 1e3 * _SLACK:
                return np.inf
            stops[depth], stops[chosen] = stops[chosen], stops[depth]
        node, options, least, easiest = index(stops[depth if is_last else i]), 0, np.inf, np.inf
        for g in range(gaps):
            state["work"] += 2 + len(scales.suspects)
            value, slowest = _value(rules, tree, scales, page, roads, day, plane, node, g, cutoff)
            if value < cutoff:
                rank = value * (1 + 1e-6 * slowest / rules.no_link) + 1e-12 * slowest
                options, least, easiest = options + 1, min(least, value), min(easiest, rank)
                if is_last:
                    stack_branch(tree, base, g, value, rank)
                elif packs and site != tree.plan.place[rules.nodes + tree.gaps[g]["vehicle"]]:
                    site = index(tree.plan.place[rules.nodes + tree.gaps[g]["vehicle"]])
                    feature = page.layout.stop_at + node * rules.nodes + site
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
