"""PyVRP on closed tours from sites, as a peer. It chooses no sites itself, so sets of them race.

It gets the sets that our own estimate lists first, and two cores. Our audit prices its routes.
"""

import math
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from multiprocessing import get_context

import numpy as np

import hubroute as hr
from hubroute.search.heuristic.site_sets import SiteSets
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial

# How many runs each stage has. Stages take equal time, and each goes on from the one before.
_STAGES = 32, 8, 2
_LONGEST_LEG = 20_000  # PyVRP takes whole numbers, so legs are scaled to about this.


def _vans_at(problem, hub):
    """For each kind of van at a hub: its type, how many there are, and what each carries.

    PyVRP's depots have no capacity, so a hub gets just so many vans as its own would fill.
    """
    towns = problem.places.towns
    limit = problem.places.capacity[hub]
    for van in problem.fleet.types:
        if limit >= problem.visits.sent.sum():
            yield van, int(min(van.most_running, towns)), van.capacity
            continue
        full, rest = divmod(limit, van.capacity)
        for count, size in ((int(full), van.capacity), (1, rest)):
            if count and size:
                yield van, count, size


def _data(problem, hubs):
    import pyvrp

    towns = np.flatnonzero(problem.places.is_town)
    nodes = np.r_[hubs, towns]
    legs = problem.network.values[0][np.ix_(nodes, nodes)]
    scale = 1.0 if (legs == legs.round()).all() else _LONGEST_LEG / legs.max()
    rates = problem.fleet.by_type("collection_minute") + problem.fleet.by_type("delivery_minute")
    cents = 1 if (rates == rates.round()).all() else 10
    load_scale = 1 if scale == 1 else 10  # So that its largest penalty outweighs any detour.
    model = pyvrp.Model()
    places = [model.add_location(0, 0) for _ in nodes]
    depots = [model.add_depot(place) for place in places[: len(hubs)]]
    for place, town in zip(places[len(hubs) :], towns, strict=True):
        model.add_client(place, delivery=load_scale * int(problem.visits.sent[town]))
    for depot, hub in zip(depots, hubs, strict=True):
        for van, count, size in _vans_at(problem, hub):
            rate = round(cents * (van.collection_minute + van.delivery_minute))
            prices = {"fixed_cost": round(cents * scale * van.cost), "unit_distance_cost": rate}
            model.add_vehicle_type(count, load_scale * int(size), depot, depot, **prices)
    legs = (scale * legs).round().astype(int)
    return model.data().replace(distance_matrices=[legs], duration_matrices=[0 * legs])


def _run(problem, hubs, start, seconds, seed):
    """The audited cost of one run, or inf; and its solution, to go on from."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    stop = MaxRuntime(max(seconds, 0.01))
    best = pyvrp.solve(_data(problem, hubs), stop, seed, False, initial_solution=start).best
    nodes = problem.network.nodes
    towns = nodes[problem.places.is_town]
    routes = []
    for route in best.routes():
        stops = [towns[call.idx] for call in route if call.is_client()]
        routes.append([*stops, nodes[hubs[route.start_depot()]]])
    try:
        return hr.audit(problem, routes).objective, best
    except hr.AuditError:
        return math.inf, best


def pyvrp_cost(problem, seconds):
    """The least cost that the race finds in so many seconds; inf if it finds no valid plan."""
    end = time.monotonic() + seconds
    sets = SiteSets(Instance(problem), Serial(), np.random.default_rng(0))
    sets.explore(5_000_000)
    runners = [(sorted(hubs), None) for hubs in sorted(sets.estimates, key=sets.estimates.get)]
    stages = _STAGES
    if len(runners) == 1:
        runners *= 2
        stages = _STAGES[-1:]
    least = math.inf
    with ProcessPoolExecutor(2, get_context("fork")) as pool:
        for number, count in enumerate(stages):
            hub_sets, starts = zip(*runners[:count], strict=True)
            each = (end - time.monotonic()) / (len(stages) - number) / math.ceil(len(starts) / 2)
            runs = pool.map(_run, repeat(problem), hub_sets, starts, repeat(each), range(count))
            ranked = sorted(zip(runs, hub_sets, strict=True), key=lambda pair: pair[0][0])
            least = min(least, ranked[0][0][0])
            runners = [(hubs, best) for (_, best), hubs in ranked]
    return least
