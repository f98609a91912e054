"""The optimum by trying everything. It shares no code with the package."""

import itertools
import math
from collections import Counter
from functools import lru_cache
from types import SimpleNamespace

import numpy as np


def at(option, node):
    """An option by node."""
    return option[node] if isinstance(option, tuple) else option or 0


def within(value, limit):
    return limit is None or value <= limit * (1 + 1e-9)


class Van(tuple):
    """A pair of hub and stops, which also knows its type and whether it is a full van."""

    def __new__(cls, hub, stops, kind=0, is_full=False):
        van = super().__new__(cls, (hub, stops))
        van.kind, van.is_full = kind, is_full
        return van


class Plan(list):
    """A list of vans, which also knows the hub that each pair of hubs sends by."""

    def __init__(self, vans, via):
        super().__init__(vans)
        self.via = via


def via_of(plan, k, m):
    return getattr(plan, "via", {}).get((k, m), m)


@lru_cache(32)
def towns(problem):
    return [i for i, node in enumerate(problem.network.nodes) if node not in (problem.sites or ())]


def vehicles_at(problem, hub):
    is_unlimited = problem.vehicles == "any" or problem.routes == "direct"
    return math.inf if is_unlimited else at(problem.vehicles, hub)


def of_type(problem, van, field, otherwise):
    value = problem.van_types and getattr(problem.van_types[van.kind], field)
    return otherwise if value is None else value


@lru_cache(32)
def loads(problem):
    """By node, what it sends; and with flows, what it receives."""
    nodes, served = range(len(problem.network.nodes)), towns(problem)
    found = [[at(problem.demand, node) * (node in served) for node in nodes]]
    if problem.flows is not None:
        found.append([sum(column) for column in zip(*volumes(problem), strict=True)])
    return found


@lru_cache(32)
def full_loads(problem):
    """Their type; and by town that has any, their number and the share that each carries."""
    if not problem.split_loads:
        return 0, {}
    sizes = [x.capacity for x in problem.van_types] if problem.van_types else [math.inf]
    sizes = [min(size, problem.capacity or math.inf) for size in sizes]
    size = max(sizes)
    greater = enumerate(map(max, zip(*loads(problem), strict=True)))
    return sizes.index(size), {
        town: (math.ceil(load / size - 1e-10) - 1, size / load)
        for town, load in greater
        if load > size * (1 + 1e-10)
    }


def share(problem, van, town):
    """The part of a town's volume that is on this van."""
    count, each = full_loads(problem)[1].get(town, (0, 0))
    return each if van.is_full else 1 - count * each


def _as_routes(stops):
    """Every way to put these stops into routes, whose order among themselves does not count."""
    if not stops:
        yield []
        return
    for routes in _as_routes(stops[1:]):
        yield [(stops[0],), *routes]
        for i, route in enumerate(routes):
            for j in range(len(route) + 1):
                yield [*routes[:i], (*route[:j], stops[0], *route[j:]), *routes[i + 1 :]]


def _plans_with_idle_vans(problem, hubs, stops):
    """Each hub also has one empty van, which stands for its own parcels."""
    for routes in _as_routes(stops):
        if all(len(route) <= (problem.max_stops or math.inf) for route in routes):
            for homes in itertools.product(hubs, repeat=len(routes)):
                yield [(hub, ()) for hub in hubs] + list(zip(homes, routes, strict=True))


def _plans_with_all_vans(problem, hubs, stops):
    bases = [hub for hub in hubs for _ in range(at(problem.vehicles, hub))]
    for cuts in itertools.combinations(range(1, len(stops)), len(bases) - 1):
        spans = list(itertools.pairwise((0, *cuts, len(stops))))
        if all(1 <= b - a <= (problem.max_stops or math.inf) for a, b in spans):
            for order in itertools.permutations(stops):
                yield [(hub, order[a:b]) for hub, (a, b) in zip(bases, spans, strict=True)]


def serving(problem, plan):
    return sorted({hub for hub, stops in plan if stops or hub in towns(problem)})


def plans(problem, hubs):
    """Every way to route the towns and to send between hubs."""
    transfers = problem.transfers
    nodes = problem.network.nodes
    third = [hub for hub in hubs if transfers is True or nodes[hub] in (transfers or ())]
    for vans in _routings(problem, hubs):
        pairs = list(itertools.permutations(serving(problem, vans), 2)) if transfers else []
        for chosen in itertools.product(*(sorted({*pair, *third}) for pair in pairs)):
            yield Plan(vans, dict(zip(pairs, chosen, strict=True)))


def with_full_vans(problem, vans):
    """None if a hub then runs too many."""
    full_type, full = full_loads(problem)
    vans = vans + [
        Van(hub, (town,), full_type, True)
        for hub, served in vans
        for town in served
        for _ in range(full.get(town, [0])[0])
    ]
    running = Counter(hub for hub, served in vans if served)
    return (
        vans if all(count <= vehicles_at(problem, hub) for hub, count in running.items()) else None
    )


def _routings(problem, hubs):
    """Every way to route the other towns, as a list with a `Van` for each vehicle."""
    stops = [node for node in towns(problem) if node not in hubs]
    may_idle = problem.idle_vehicles or problem.vehicles == "any"
    kinds = range(len(problem.van_types or "1"))
    for routes in (_plans_with_idle_vans if may_idle else _plans_with_all_vans)(
        problem, hubs, stops
    ):
        for chosen in itertools.product(*(kinds if served else [0] for _, served in routes)):
            vans = [Van(*x, kind) for x, kind in zip(routes, chosen, strict=True)]
            if (vans := with_full_vans(problem, vans)) is not None:
                yield vans


def along(t, *path):
    return sum(t[a][b] for a, b in itertools.pairwise(path))


def driving(problem, t, hub, stops):
    return along(t, *[hub] * (problem.routes == "closed"), *stops, hub)


@lru_cache(32)
def volumes(problem):
    nodes, served = range(len(problem.network.nodes)), towns(problem)
    if problem.flows is None:
        return [[float(i != j and i in served and j in served) for j in nodes] for i in nodes]
    if not isinstance(problem.flows, str):
        return problem.flows.tolist()
    v = [at(problem.demand, i) * (i in served) for i in nodes]
    return [[(i != j) * v[i] * v[j] / (sum(v) - v[i]) for j in nodes] for i in nodes]


def members(plan):
    nodes = {hub: [hub] for hub, _ in plan}
    for hub, stops in plan:
        nodes[hub] += [stop for stop in stops if stop not in nodes[hub]]
    return nodes


def hub_flows(problem, plan):
    w, nodes = volumes(problem), members(plan)
    return {(k, m): sum(w[i][j] for i in nodes[k] for j in nodes[m]) for k in nodes for m in nodes}


def lane_volumes(problem, plan):
    """By (wave, origin, destination), for the lanes that have any."""
    lanes = Counter()
    for (k, m), volume in hub_flows(problem, plan).items():
        via = via_of(plan, k, m)
        lanes[1, k, via] += volume * (via != k)
        lanes[2, via, m] += volume * (via != m)
    return +lanes


def transferred(problem, plan, hub):
    flows = hub_flows(problem, plan).items()
    return sum(x for pair, x in flows if hub not in pair and via_of(plan, *pair) == hub)


def truck_driving(problem, t, k, m):
    alpha = problem.alpha if isinstance(problem.alpha, float) else problem.alpha[k][m]
    return math.inf if math.isinf(t[k][m]) else alpha * t[k][m]


def truck_offers(problem, t, k, m):
    """By type, its capacity and its price; None if it may not drive this lane."""
    driving, costs = truck_driving(problem, t, k, m), problem.costs
    shared = (costs.truck, costs.truck_minute) if costs else (0, 0)
    driving_paid = 0 if math.isinf(driving) else driving
    if not problem.truck_types:
        return [(problem.truck_capacity or math.inf, shared[0] + shared[1] * driving_paid)]
    km = 0 if problem.distances is None else problem.distances[k][m]
    each = shared[0] + shared[1] * driving_paid
    return [
        (x.capacity, each + x.cost + x.minute_cost * driving_paid + x.km_cost * km)
        if within(driving, x.max_route_time)
        else None
        for x in problem.truck_types
    ]


def link(problem, t, k, m):
    driving = truck_driving(problem, t, k, m)
    if k == m or math.isinf(driving) or not any(truck_offers(problem, t, k, m)):
        return 0 if k == m else math.inf
    every, pause = problem.truck_break or (1, 0)
    return driving + pause * max(math.ceil(driving / every - 1e-9) - 1, 0)


@lru_cache(2**14)
def cheapest_trucks(offers, volume):
    """The cost, and the count of each type. On a tie: the fewest, the largest, the first listed."""
    choices = [range(math.ceil(volume / x[0]) + 2) if x else [0] for x in offers]
    by_size = sorted(range(len(offers)), key=lambda i: -offers[i][0] if offers[i] else 0)
    ranked = []
    for counts in itertools.product(*choices):
        running = [(count, *x) for count, x in zip(counts, offers, strict=True) if count]
        if within(volume, sum(count * size for count, size, _ in running)):
            price = sum(count * each for count, _, each in running)
            rank = round(price, 9), sum(counts), [-counts[i] for i in by_size]
            ranked.append((rank, price, counts))
    return min(ranked)[1:] if ranked else (math.inf, (0,) * len(offers))


def lane_trucks(problem, t, plan):
    """By lane that runs: its cost, and its count of each type."""
    return {
        lane: cheapest_trucks(tuple(truck_offers(problem, t, *lane[1:])), volume)
        for lane, volume in lane_volumes(problem, plan).items()
    }


def trucks(problem, plan):
    """By pair of hubs that has any, in the first scenario."""
    counts = Counter()
    for (_, k, m), (_, mix) in lane_trucks(problem, problem.network.values[0], plan).items():
        counts[k, m] += sum(mix)
    return dict(counts)


def ready_times(problem, t, plan, last_in):
    """By pair of hubs with towns: when the first's parcels are sorted at the second."""
    hubs = serving(problem, plan)

    def first(k, m):
        sorting = sum(at(problem.sort_time, hub) for hub in {k, m})
        return last_in[k] + link(problem, t, k, m) + sorting

    def ready(k, m):
        via = via_of(plan, k, m)
        if via == m:
            return first(k, m)
        leaves = max(first(other, via) for other in hubs if via_of(plan, other, m) == via)
        return leaves + link(problem, t, via, m) + at(problem.sort_time, m)

    return {(k, m): ready(k, m) for k in hubs for m in hubs}


def both_ways(problem, t, hub, stops):
    """The driving in, and the driving out."""
    way_in = driving(problem, t, hub, stops)
    if problem.outbound == "reverse" and problem.routes != "closed":
        return way_in, along(t, hub, *stops[::-1])
    return way_in, way_in


def cost(problem, t, plan):
    costs = problem.costs or SimpleNamespace(
        hub=0, vehicle=0, minute=0, delivery_minute=0, truck=0, truck_minute=0
    )
    total = sum(at(costs.hub, hub) for hub in {hub for hub, _ in plan})
    for van in (van for van in plan if van[1]):
        way_in, way_out = both_ways(problem, t, *van)
        total += costs.vehicle + costs.minute * way_in + costs.delivery_minute * way_out
        total += of_type(problem, van, "cost", 0)
        total += of_type(problem, van, "minute_cost", 0) * (way_in + way_out)
        if km_cost := of_type(problem, van, "km_cost", 0):
            total += km_cost * sum(both_ways(problem, problem.distances, *van))
    if costs.truck or costs.truck_minute or problem.truck_types:
        total += sum(price for price, _ in lane_trucks(problem, t, plan).values())
    if np.any(getattr(costs, "parcel", 0)):
        for (k, m), volume in hub_flows(problem, plan).items():
            total += volume * sum(at(costs.parcel, hub) for hub in {k, via_of(plan, k, m), m})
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
    ready = ready_times(problem, t, plan, last_in)
    groups = [
        (van[0], {j: share(problem, van, j) for j in van[1]}, legs(problem, t, *van)[1])
        for van in plan
    ]
    late = sum(
        w[i][j] * part
        for m, parts, out in groups + [(m, {m: 1}, 0) for m in nodes]
        for k in nodes
        if (k, m) in ready and not within(max(ready[k, m], ready[m, m]) + out, problem.due)
        for i in nodes[k]
        for j, part in parts.items()
    )
    return late / sum(map(sum, w))


def moves(problem, plan):
    nodes, homes = problem.network.nodes, problem.home_hubs
    pairs = [(i, hub) for hub, served in members(plan).items() for i in served]
    return homes and sum(i in towns(problem) and homes[i] not in (None, nodes[k]) for i, k in pairs)


def carries(problem, plan):
    for load in loads(problem):
        for van in plan:
            aboard = sum(load[i] * share(problem, van, i) for i in van[1])
            if not within(aboard, problem.capacity):
                return False
            if not within(aboard, of_type(problem, van, "capacity", None)):
                return False
        for hub, served in members(plan).items():
            limit = None if problem.hub_capacity is None else at(problem.hub_capacity, hub)
            if not within(sum(load[i] for i in served), limit):
                return False
            if limit is not None and not within(transferred(problem, plan, hub), limit):
                return False
    if not within(moves(problem, plan), problem.max_moves):
        return False
    running = [van.kind for van in plan if van[1]]
    return all(within(running.count(i), x.count) for i, x in enumerate(problem.van_types or ()))


def worst_time(problem, t, plan):
    """inf if the plan breaks a rule."""
    inbound, outbound, shifts = zip(*(legs(problem, t, *van) for van in plan), strict=True)
    if not within(max(shifts), problem.max_route_time):
        return math.inf
    for van, shift in zip(plan, shifts, strict=True):
        if not within(shift, of_type(problem, van, "max_route_time", None)):
            return math.inf
    worst = 0.0
    hubs = serving(problem, plan)
    journeys = [(u, hub) for u, (hub, _) in enumerate(plan) if hub in hubs]
    last_in = {k: max(inbound[u] for u, hub in journeys if hub == k) for k in hubs}
    ready = ready_times(problem, t, plan, last_in)
    for (u, k), (w, m) in itertools.product(journeys, repeat=2):
        if k != m:
            worst = max(worst, ready[k, m] + outbound[w])
        elif u != w or problem.routes != "closed":
            worst = max(worst, inbound[u] + at(problem.sort_time, k) + outbound[w])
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


@lru_cache(32)
def days(problem):
    """By scenario, a problem with only its volumes, and its times."""
    times = problem.network.values.tolist()
    name = "flows" if np.ndim(problem.flows) == 3 else "demand"
    stated = getattr(problem, name)
    if np.ndim(stated) < 2 + (name == "flows"):
        return [(problem, t) for t in times]
    labels = list(problem.network.scenarios)
    order = range(len(labels)) if stated.labels is None else map(list(stated.labels).index, labels)
    alone = {"network": problem.network.nominal, "weights": None}
    return [
        (problem.replace(**alone, **{name: np.asarray(stated)[day]}), t)
        for day, t in zip(order, times, strict=True)
    ]


def best_times(problem, hubs):
    """Or whatever else is minimised."""
    options = {day: list(plans(day, hubs)) for day in dict(days(problem))}
    return [
        min((value(day, t, plan) for plan in options[day]), default=math.inf)
        for day, t in days(problem)
    ]


def held_values(problem, plan):
    """By scenario, the value of these routes, with the full vans that its volumes take."""
    values = []
    for day, t in days(problem):
        vans = with_full_vans(day, [van for van in plan if not van.is_full])
        values.append(math.inf if vans is None else value(day, t, Plan(vans, plan.via)))
    return values


def risk(problem, values, kind=None):
    weights, kind = problem.network.probabilities, kind or problem.risk
    if kind == "worst" or math.inf in values:
        return max(values)
    tail = problem.tail if kind == "cvar" else 1
    return min(x + weights @ np.maximum(np.array(values) - x, 0) / tail for x in values)


def objective(problem, values):
    kinds = {"time": problem.risk, "cost": problem.cost_risk, "late": "mean"}
    return risk(problem, values, kinds[problem.minimize])


def hub_sets(problem):
    nodes = list(problem.network.nodes)
    sites = problem.sites and {*problem.sites, *problem.fixed_hubs}
    allowed = sorted(nodes.index(node) for node in problem.candidates or sites or nodes)
    fixed = {nodes.index(node) for node in problem.fixed_hubs}
    counts = range(1, len(nodes) + 1) if problem.hubs == "any" else problem.hubs
    for count in counts if isinstance(counts, range) else [counts]:
        for hubs in itertools.combinations(allowed, count):
            vehicles = sum(vehicles_at(problem, hub) for hub in hubs)
            if fixed <= set(hubs) and (problem.routes != "closed" or vehicles > 1):
                yield hubs


def optimum(problem):
    """inf if there is no design."""
    if problem.reroute:
        designs = (best_times(problem, hubs) for hubs in hub_sets(problem))
    else:
        every = (plan for hubs in hub_sets(problem) for plan in plans(days(problem)[0][0], hubs))
        designs = (held_values(problem, plan) for plan in every)
    return min((objective(problem, values) for values in designs), default=math.inf)
