"""The optimum by trying everything. It shares no code with the package."""

import itertools
import math

import numpy as np


def plans(problem, hubs):
    """Every way to route the other nodes, as a list of (hub, stops) with one for each vehicle."""
    count = len(problem.network.nodes)
    fleet = np.broadcast_to(problem.vehicles, count)
    bases = [hub for hub in hubs for _ in range(fleet[hub])]
    stops = [node for node in range(count) if node not in hubs]
    least, most = 0 if problem.idle_vehicles else 1, problem.max_stops or count
    for cuts in itertools.combinations_with_replacement(range(len(stops) + 1), len(bases) - 1):
        spans = list(itertools.pairwise((0, *cuts, len(stops))))
        if all(least <= b - a <= most for a, b in spans):
            for order in itertools.permutations(stops):
                yield [(hub, order[a:b]) for hub, (a, b) in zip(bases, spans, strict=True)]


def worst_time(problem, t, plan):
    def along(*path):
        return sum(t[a][b] for a, b in itertools.pairwise(path))

    inbound = outbound = [along(*stops, hub) for hub, stops in plan]
    if problem.routes == "closed":
        outbound = [along(hub, *stops) for hub, stops in plan]
    elif problem.outbound == "reverse":
        outbound = [along(hub, *stops[::-1]) for hub, stops in plan]
    worst = 0.0
    for (u, (k, _)), (w, (m, _)) in itertools.product(enumerate(plan), repeat=2):
        if math.isinf(t[k][m]):
            return math.inf
        if u != w or problem.routes == "open":
            worst = max(worst, inbound[u] + problem.alpha * t[k][m] + outbound[w])
    return worst if problem.max_time is None or worst <= problem.max_time * (1 + 1e-9) else math.inf


def best_times(problem, hubs):
    options = list(plans(problem, hubs))
    return [
        min((worst_time(problem, t, plan) for plan in options), default=math.inf)
        for t in problem.network.values.tolist()
    ]


def risk(problem, times):
    if problem.risk == "worst" or math.inf in times:
        return max(times)
    tail = problem.tail if problem.risk == "cvar" else 1
    weights = problem.network.probabilities
    return min(level + weights @ np.maximum(np.array(times) - level, 0) / tail for level in times)


def optimum(problem):
    """inf if there is no design."""
    nodes = list(problem.network.nodes)
    allowed = [nodes.index(node) for node in problem.candidates or nodes]
    fixed = {nodes.index(node) for node in problem.fixed_hubs}
    fleet = np.broadcast_to(problem.vehicles, len(nodes))
    return min(
        (
            risk(problem, best_times(problem, hubs))
            for hubs in itertools.combinations(allowed, problem.hubs)
            if fixed <= set(hubs) and (problem.routes == "open" or fleet[list(hubs)].sum() > 1)
        ),
        default=math.inf,
    )
