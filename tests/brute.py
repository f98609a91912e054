"""The optimum by trying everything. It shares no code with the package."""

import itertools
import math

import numpy as np


def at(option, node):
    """An option by node."""
    return option[node] if isinstance(option, tuple) else option or 0


def within(value, limit):
    return limit is None or value <= limit * (1 + 1e-9)


def plans(problem, hubs):
    """Every way to route the other nodes, as a list of (hub, stops) with one for each vehicle."""
    count = len(problem.network.nodes)
    bases = [hub for hub in hubs for _ in range(at(problem.vehicles, hub))]
    stops = [node for node in range(count) if node not in hubs]
    least, most = 0 if problem.idle_vehicles else 1, problem.max_stops or count
    for cuts in itertools.combinations_with_replacement(range(len(stops) + 1), len(bases) - 1):
        spans = list(itertools.pairwise((0, *cuts, len(stops))))
        if all(least <= b - a <= most for a, b in spans):
            for order in itertools.permutations(stops):
                yield [(hub, order[a:b]) for hub, (a, b) in zip(bases, spans, strict=True)]


def along(t, *path):
    return sum(t[a][b] for a, b in itertools.pairwise(path))


def driving(problem, t, hub, stops):
    return along(t, *[hub] * (problem.routes == "closed"), *stops, hub)


def cost(problem, t, plan):
    if problem.costs is None:
        return 0
    rent = sum(at(problem.costs.hub, hub) for hub in {hub for hub, _ in plan})
    return rent + sum(
        problem.costs.vehicle + problem.costs.minute * driving(problem, t, hub, stops)
        for hub, stops in plan
        if stops
    )


def carries(problem, plan):
    handled = {hub: at(problem.demand, hub) for hub, _ in plan}
    for hub, stops in plan:
        load = sum(at(problem.demand, stop) for stop in stops)
        handled[hub] += load
        if not within(load, problem.capacity):
            return False
    limits = problem.hub_capacity
    return limits is None or all(within(load, at(limits, hub)) for hub, load in handled.items())


def worst_time(problem, t, plan):
    """inf if the plan breaks a rule."""
    inbound, outbound = [], []
    for hub, stops in plan:
        standing = sum(at(problem.stop_time, stop) for stop in stops)
        way_in = way_out = shift = along(t, *stops, hub)
        if problem.routes == "closed":
            way_out, shift = along(t, hub, *stops), along(t, hub, *stops, hub)
        elif problem.outbound == "reverse":
            way_out = along(t, hub, *stops[::-1])
        if not within(max(shift, way_out) + standing, problem.max_route_time):
            return math.inf
        inbound.append(way_in + standing)
        outbound.append(way_out + standing)
    worst = 0.0
    for (u, (k, _)), (w, (m, _)) in itertools.product(enumerate(plan), repeat=2):
        if math.isinf(t[k][m]):
            return math.inf
        if u != w or problem.routes == "open":
            sorting = sum(at(problem.sort_time, hub) for hub in {k, m})
            worst = max(worst, inbound[u] + problem.alpha * t[k][m] + sorting + outbound[w])
    if math.isinf(worst) or not within(worst, problem.max_time) or not carries(problem, plan):
        return math.inf
    return worst if within(cost(problem, t, plan), problem.max_cost) else math.inf


def value(problem, t, plan):
    time = worst_time(problem, t, plan)
    return time if problem.minimize == "time" or math.isinf(time) else cost(problem, t, plan)


def best_times(problem, hubs):
    """Or costs, if those are minimised."""
    options = list(plans(problem, hubs))
    return [
        min((value(problem, t, plan) for plan in options), default=math.inf)
        for t in problem.network.values.tolist()
    ]


def risk(problem, times):
    weights = problem.network.probabilities
    if problem.risk == "worst" or math.inf in times:
        return max(times)
    tail = problem.tail if problem.risk == "cvar" else 1
    return min(level + weights @ np.maximum(np.array(times) - level, 0) / tail for level in times)


def objective(problem, values):
    is_cost = problem.minimize == "cost" and math.inf not in values
    return problem.network.probabilities @ values if is_cost else risk(problem, values)


def hub_sets(problem):
    nodes = list(problem.network.nodes)
    allowed = [nodes.index(node) for node in problem.candidates or nodes]
    fixed = {nodes.index(node) for node in problem.fixed_hubs}
    for count in problem.hubs if isinstance(problem.hubs, range) else [problem.hubs]:
        for hubs in itertools.combinations(allowed, count):
            vehicles = sum(at(problem.vehicles, hub) for hub in hubs)
            if fixed <= set(hubs) and (problem.routes == "open" or vehicles > 1):
                yield hubs


def optimum(problem):
    """inf if there is no design."""
    days = problem.network.values.tolist()
    if problem.reroute:
        designs = (best_times(problem, hubs) for hubs in hub_sets(problem))
    else:
        every = (plan for hubs in hub_sets(problem) for plan in plans(problem, hubs))
        designs = ([value(problem, t, plan) for t in days] for plan in every)
    return min((objective(problem, values) for values in designs), default=math.inf)
