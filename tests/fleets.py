"""Small problems with sites, types of van and full loads, on top of all the older options."""

import itertools
from functools import cache

import numpy as np
import pandas as pd

import hubroute as hr
from tests import awkward, brute, draws


def _van_types(rng, most_load, has_km):
    def sometimes(chance, value):
        return value if rng.random() < chance else None

    return [
        hr.Vehicle(
            name,
            capacity=max(1, round(most_load * rng.choice([0.4, 0.7, 1, 2]))),
            cost=rng.choice([0, 2, 7]),
            minute_cost=rng.choice([0, 0.25, 1]),
            km_cost=rng.choice([0, 0.5]) * has_km,
            max_route_time=sometimes(0.3, rng.integers(2, 14)),
            count=sometimes(0.35, rng.integers(0, 3)),
        )
        for name in ["small", "big", "odd"][: rng.choice([1, 2, 2, 2, 3])]
    ]


def _with_a_fleet(problem, rng, types):
    n = len(problem.network.nodes)
    changes = {}
    if rng.random() < 0.65:
        changes["sites"] = sites = rng.permutation(n)[: rng.integers(1, n - 1)].tolist()
        is_town = ~np.isin(np.arange(n), sites)
        if isinstance(problem.flows, np.ndarray):
            changes["flows"] = problem.flows * np.outer(is_town, is_town)
        else:
            changes["demand"] = np.multiply(problem.demand, is_town)
    if rng.random() < 0.4:
        changes["hubs"] = "any"
    if rng.random() < 0.7 and problem.routes != "direct":
        changes.update([("vehicles", "any") if rng.random() < 0.5 else ("idle_vehicles", True)])
    if rng.random() < 0.6:
        changes["distances"] = rng.choice([0, 1, 2, 5, 9], (n, n))
    problem = problem.replace(**changes)
    most_load = max(map(max, brute.loads(problem)))
    if types:
        problem = problem.replace(van_types=_van_types(rng, most_load, "distances" in changes))
    if problem.fleet.may_idle and problem.routes != "closed" and rng.random() < 0.7:
        capacity = most_load * rng.choice([0.3, 0.5, 0.7])
        if types and rng.random() < 0.3:
            capacity = None
        problem = problem.replace(split_loads=True, capacity=capacity)
    return problem


def make(seed, nodes=(3, 5), days=2, types=True, night=False, **changes):
    """A feasible problem, some of whose limits are what one of its designs uses."""
    rng = np.random.default_rng([seed, 5])
    for attempt in itertools.count():
        problem = awkward.make([seed, attempt, 5], nodes, days, carrier=True, night=night)
        try:
            problem = problem.replace(**dict.fromkeys(draws.LIMITS), **changes)
            problem = _with_a_fleet(problem, rng, types)
        except hr.InputError:
            continue
        sizes = (sum(1 for _ in brute.plans(problem, hubs)) for hubs in brute.hub_sets(problem))
        if sum(sizes) < 1500 and (plans := draws.sound_plans(problem)):
            used = draws.used_by(problem, plans[rng.integers(len(plans))])
            del used["capacity"]  # It would change the full vans.
            return problem.replace(**{name: x for name, x in used.items() if rng.random() < 0.25})


@cache
def solved(seed, **kinds):
    """A problem from `make`, and its optimum by brute force."""
    problem = make(seed, **kinds)
    return problem, brute.optimum(problem)


def _features(problem):
    types = problem.van_types or ()
    is_priced = problem.minimize == "cost" or problem.max_cost is not None
    has_full_vans = bool(brute.full_loads(problem)[1])
    features = {
        "sites that may be idle": problem.places.may_do_nothing,
        "sites whose vans all run": bool(problem.sites) and not problem.fleet.may_idle,
        "any hubs": problem.hubs == "any",
        "any vans": problem.vehicles == "any",
        "full vans": has_full_vans,
        "priced full vans": has_full_vans and is_priced,
        "closed tours": problem.routes == "closed",
        "reversed routes": problem.route_kind.drives_backward,
    }
    if types:
        features["counts"] = any(x.count is not None for x in types)
        features["a type's shift"] = any(x.max_route_time is not None for x in types)
        features["priced km"] = is_priced and any(x.km_cost for x in types)
    return features


def assert_they_cover(problems, least):
    """Each thing that these options bring is in at least so many of the problems."""
    draws.assert_they_cover(problems, least, features=_features)


VAN = hr.Vehicle("van", capacity=4, cost=10, minute_cost=1)
LORRY = hr.Vehicle("lorry", capacity=10, cost=30, km_cost=2)
PLACES = {"West": 0, "East": 100, "Far": 500, "Ash": 10, "Birch": 30, "City": 90, "Dale": 120}
ROUTES = [["Birch", "Ash", "West"], ["City", "East"], ["Dale", "East"]]


def line(**changes):
    """Three sites and four towns on a line. City fills two lorries, and a km takes two minutes."""
    at = np.array(list(PLACES.values()), float)
    times = pd.DataFrame(np.abs(at[:, None] - at), list(PLACES), list(PLACES))
    network = hr.Network(times, unit="min", coordinates=np.c_[at, at % 7])
    problem = hr.Problem(
        network, "any", "any", sites=["West", "East", "Far"], distances=times / 2,
        demand={"Ash": 1, "Birch": 2, "City": 23, "Dale": 6}, van_types=[VAN, LORRY],
        split_loads=True, costs=hr.Costs(hub=50), minimize="cost",
    )  # fmt: skip
    return problem.replace(**changes)
