"""Small problems with slow trucks, breaks, types of truck and transfers, on top of all the rest."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

import hubroute as hr
from tests import awkward, brute, draws

_MOST_PLANS = 2500
TOWNS = ["Mid", "North", "East", "South"]
RIGID = hr.Vehicle("rigid", capacity=2, cost=8, minute_cost=0.01)
ARTIC = hr.Vehicle("artic", capacity=4, cost=10, minute_cost=0.01)
BY_MID = dict.fromkeys(itertools.permutations(TOWNS[1:], 2), "Mid")


def star(**changes):
    """Four hubs that each send 1 to each other. By Mid it costs 81, and direct 123."""
    times = np.full((4, 4), 150.0)
    times[0] = times[:, 0] = 100
    np.fill_diagonal(times, 0)
    places = pd.DataFrame({"lat": [40, 41, 40, 39], "lon": [0, -0.5, 1.3, -0.5]}, TOWNS)
    network = hr.Network(pd.DataFrame(times, TOWNS, TOWNS), unit="min", coordinates=places)
    problem = hr.Problem(
        network, 4, idle_vehicles=True, flows=1 - np.eye(4), sort_time=10,
        truck_types=[RIGID, ARTIC], truck_break=(90, 30), transfers=["Mid"],
        costs=hr.Costs(parcel=0.5), minimize="cost",
    )  # fmt: skip
    return problem.replace(**changes)


def slow_rim(transfers):
    """The star, where trucks take 900 between outer hubs and 100 to Mid. Only time counts."""
    alpha = np.full((4, 4), 6)
    alpha[0] = alpha[:, 0] = 1
    return star(alpha=alpha, transfers=transfers, truck_break=None, sort_time=0, minimize="time")


def _truck_types(rng, most_volume):
    return [
        hr.Vehicle(
            name,
            capacity=rng.choice([2, 3, 5, 8]) * max(1, round(most_volume / 25)),
            cost=rng.choice([0, 2, 3, 7]),
            minute_cost=rng.choice([0, 0.25, 1]),
            km_cost=rng.choice([0, 0.5]),
            max_route_time=rng.integers(2, 14) if rng.random() < 0.3 else None,
        )
        for name in ["rigid", "artic", "odd"][: rng.choice([1, 2, 2, 2, 3])]
    ]


def _with_a_line_haul(problem, rng, transfers):
    n = len(problem.network.nodes)
    flows = rng.choice([0, 1, 1, 2, 5], (n, n))
    changes = {"demand": None, "truck_capacity": None, "distances": rng.choice([0, 1, 5], (n, n))}
    if rng.random() < 0.3:
        changes["sites"] = sites = rng.permutation(n)[: rng.integers(1, 3)].tolist()
        changes["candidates"] = range(n)
        flows[sites] = flows[:, sites] = 0
    if rng.random() < 0.7 and problem.routes != "direct":
        changes["idle_vehicles"] = True
    changes["hubs"] = [2, 3, 3, 3, range(1, 4)][rng.integers(5)]
    changes["alpha"] = [0.5, 1.5, 3, rng.choice([0, 0.5, 1, 2, 4], (n, n))][rng.integers(4)]
    if rng.random() < 0.5:
        changes["truck_break"] = rng.choice([1, 2, 5]), rng.choice([1, 4])
    if rng.random() < 0.6:
        changes["truck_types"] = _truck_types(rng, flows.sum())
    elif rng.random() < 0.7:
        changes["truck_capacity"] = rng.integers(3, 12)
    prices = {"truck": rng.choice([0, 3, 10])}
    if rng.random() < 0.5:
        prices["parcel"] = rng.choice([0, 0.25, 1], n)
    if transfers:
        changes["transfers"] = [True, True, rng.permutation(n)[:2].tolist()][rng.integers(3)]
    return problem.replace(flows=flows, costs=replace(problem.costs, **prices), **changes)


def make(seed, transfers=False, nodes=(3, 5), days=2, **changes):
    """A feasible problem, some of whose limits are what one of its designs uses."""
    rng = np.random.default_rng([seed, 7])
    for attempt in itertools.count():
        problem = awkward.make([seed, attempt, 7], nodes, days, night=True)
        try:
            problem = problem.replace(**dict.fromkeys(draws.LIMITS), **changes)
            problem = _with_a_line_haul(problem, rng, transfers)
        except hr.InputError:
            continue
        every = (plan for hubs in brute.hub_sets(problem) for plan in brute.plans(problem, hubs))
        is_small = sum(1 for _ in itertools.islice(every, _MOST_PLANS)) < _MOST_PLANS
        if is_small and (plans := draws.sound_plans(problem)):
            used = draws.used_by(problem, plans[rng.integers(len(plans))])
            return problem.replace(**{name: x for name, x in used.items() if rng.random() < 0.3})


@cache
def solved(seed, **kinds):
    """A problem from `make`, and its optimum by brute force."""
    problem = make(seed, **kinds)
    return problem, brute.optimum(problem)


def _features(problem):
    types = problem.truck_types or ()
    is_priced = problem.minimize == "cost" or problem.max_cost is not None
    features = {
        "slower trucks": np.max(problem.alpha) > 1,
        "alpha by link": np.ndim(problem.alpha) > 0,
        "breaks": problem.truck_break is not None,
        "a priced mix": is_priced and len(types) > 1,
        "a type's most driving": any(x.max_route_time is not None for x in types),
        "sites": bool(problem.sites),
        "lateness": problem.minimize == "late" or problem.min_on_time is not None,
    }
    return features


def assert_they_cover(problems, least):
    """Each thing that these options bring is in at least so many of the problems."""
    draws.assert_they_cover(problems, least, features=_features)
