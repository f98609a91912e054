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
    if problem.routes == "direct":
        for homes in itertools.product(hubs, repeat=len(stops)):
            yield [(hub, ()) for hub in hubs] + [
                (k, (i,)) for k, i in zip(homes, stops, strict=True)
            ]
        return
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


def volumes(problem):
    n = len(problem.network.nodes)
    if problem.flows is None:
        return [[float(i != j) for j in range(n)] for i in range(n)]
    if not isinstance(problem.flows, str):
        return problem.flows.tolist()
    v = [at(problem.demand, i) for i in range(n)]
    return [[(i != j) * v[i] * v[j] / (sum(v) - v[i]) for j in range(n)] for i in range(n)]


def members(plan):
    nodes = {hub: [hub] for hub, _ in plan}
    for hub, stops in plan:
        nodes[hub] += stops
    return nodes


def trucks(problem, plan):
    """By pair of hubs that has any."""
    w, nodes, counts = volumes(problem), members(plan), {}
    for k, m in itertools.permutations(nodes, 2):
        if volume := sum(w[i][j] for i in nodes[k] for j in nodes[m]):
            counts[k, m] = max(math.ceil(volume / (problem.truck_capacity or math.inf) - 1e-9), 1)
    return counts


def cost(problem, t, plan):
    costs = problem.costs
    if costs is None:
        return 0
    total = sum(at(costs.hub, hub) for hub in {hub for hub, _ in plan})
    for hub, stops in plan:
        out = driving(problem, t, hub, stops)
        total += bool(stops) * costs.vehicle + costs.minute * out
        if problem.outbound == "reverse" and problem.routes != "closed":
            out = along(t, hub, *stops[::-1])
        total += costs.delivery_minute * out
    if costs.truck or costs.truck_minute:
        for (k, m), count in trucks(problem, plan).items():
            total += count * (costs.truck + costs.truck_minute * problem.alpha * t[k][m])
    return total


def legs(problem, t, hub, stops):
    """The way in, the way out, and the shift."""
    standing = sum(at(problem.stop_time, stop) for stop in stops)
    way_in = way_out = shift = along(t, *stops, hub)
    if problem.routes == "closed":
        way_out, shift = along(t, hub, *stops), along(t, hub, *stops, hub)
    elif problem.outbound == "reverse":
        way_out = along(t, hub, *stops[::-1])
    return way_in + standing, way_out + standing, max(shift, way_out) + standing


def late_share(problem, t, plan):
    w, nodes = volumes(problem), members(plan)
    last_in = {k: max(legs(problem, t, *van)[0] for van in plan if van[0] == k) for k in nodes}

    def ready(k, m):
        sorting = sum(at(problem.sort_time, hub) for hub in {k, m})
        return last_in[k] + problem.alpha * t[k][m] + sorting

    groups = [(m, stops, legs(problem, t, m, stops)[1]) for m, stops in plan]
    late = sum(
        w[i][j]
        for m, stops, out in groups + [(m, [m], 0) for m in nodes]
        for k in nodes
        if not within(max(ready(k, m), ready(m, m)) + out, problem.due)
        for i in nodes[k]
        for j in stops
    )
    return late / sum(map(sum, w))


def carries(problem, plan):
    nodes, limits = range(len(problem.network.nodes)), problem.hub_capacity
    loads = [[at(problem.demand, node) for node in nodes]]
    if problem.flows is not None:
        loads.append([sum(column) for column in zip(*volumes(problem), strict=True)])
    return all(
        all(within(sum(load[i] for i in stops), problem.capacity) for _, stops in plan)
        and all(
            limits is None or within(sum(load[i] for i in served), at(limits, hub))
            for hub, served in members(plan).items()
        )
        for load in loads
    )


def worst_time(problem, t, plan):
    """inf if the plan breaks a rule."""
    inbound, outbound, shifts = zip(*(legs(problem, t, *van) for van in plan), strict=True)
    if not within(max(shifts), problem.max_route_time):
        return math.inf
    worst = 0.0
    for (u, (k, _)), (w, (m, _)) in itertools.product(enumerate(plan), repeat=2):
        if math.isinf(t[k][m]):
            return math.inf
        if u != w or problem.routes != "closed":
            sorting = sum(at(problem.sort_time, hub) for hub in {k, m})
            worst = max(worst, inbound[u] + problem.alpha * t[k][m] + sorting + outbound[w])
    if math.isinf(worst) or not within(worst, problem.max_time) or not carries(problem, plan):
        return math.inf
    if problem.min_on_time and late_share(problem, t, plan) > 1 - problem.min_on_time + 1e-9:
        return math.inf
    return (
        worst
        if problem.max_cost is None or within(cost(problem, t, plan), problem.max_cost)
        else math.inf
    )


def value(problem, t, plan):
    time = worst_time(problem, t, plan)
    if problem.minimize == "time" or math.isinf(time):
        return time
    return (cost if problem.minimize == "cost" else late_share)(problem, t, plan)


def best_times(problem, hubs):
    """Or whatever else is minimised."""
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
    is_mean = problem.minimize != "time" and math.inf not in values
    return problem.network.probabilities @ values if is_mean else risk(problem, values)


def hub_sets(problem):
    nodes = list(problem.network.nodes)
    allowed = [nodes.index(node) for node in problem.candidates or nodes]
    fixed = {nodes.index(node) for node in problem.fixed_hubs}
    for count in problem.hubs if isinstance(problem.hubs, range) else [problem.hubs]:
        for hubs in itertools.combinations(allowed, count):
            vehicles = sum(at(problem.vehicles, hub) for hub in hubs)
            if fixed <= set(hubs) and (problem.routes != "closed" or vehicles > 1):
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
