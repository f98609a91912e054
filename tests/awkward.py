"""Small problems that are asymmetric and non-metric, with ties, zeros and missing links."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import strategies as st

import hubroute as hr
from tests import brute


def _carrier_options(rng, n, hubs, sometimes):
    def by_node(low, high):
        return sometimes(0.6, rng.integers(low, high, n), rng.integers(low, high))

    costs = hr.Costs(by_node(0, 9), rng.choice([0, 0, 3]), rng.choice([0, 0.5, 1]))
    return {
        "hubs": sometimes(0.3, range(rng.integers(1, hubs + 1), 5, rng.choice([1, 1, 2])), hubs),
        "stop_time": sometimes(0.35, by_node(0, 4), 0),
        "sort_time": sometimes(0.35, by_node(0, 6), 0),
        "demand": by_node(0, 6),
        "capacity": sometimes(0.3, rng.integers(3, 10)),
        "hub_capacity": sometimes(0.3, by_node(5, 16)),
        "max_route_time": sometimes(0.3, rng.integers(2, 18)),
        "costs": costs,
        "max_cost": sometimes(0.3, rng.integers(5, 35)),
        "minimize": sometimes(0.35, "cost", "time"),
        "reroute": rng.random() < 0.65,
        "cost_risk": "mean",
    }


def _with_a_night(problem, rng, sometimes):
    n = len(problem.network.nodes)
    matrix = rng.choice([0, 0, 1, 2, 5], (n, n)) * sometimes(0.3, rng.random((n, n)), 1)
    flows = sometimes(0.8, sometimes(0.75, matrix, "proportional"))
    prices = rng.choice([0, 0.5, 2], 3)
    options = {
        "flows": flows,
        "truck_capacity": None if flows is None else sometimes(0.6, rng.integers(2, 9)),
        "due": rng.integers(4, 25),
        "min_on_time": sometimes(0.35, rng.choice([0.2, 0.5, 0.8, 1])),
        "minimize": str(rng.choice(["time", "cost", "cost", "late", "late"])),
        "costs": hr.Costs(problem.costs.hub, problem.costs.vehicle, problem.costs.minute, *prices),
        "max_cost": sometimes(0.2, rng.integers(15, 70)),
    }
    if flows is matrix:
        options["demand"] = None
        options["capacity"] = sometimes(0.3, rng.integers(n, 4 * n))
        options["hub_capacity"] = sometimes(0.3, rng.integers(3 * n, 7 * n))
    if rng.random() < 0.2:
        options |= {"routes": "direct", "vehicles": 1, "max_stops": None}
    return problem.replace(**options)


def make(seed, nodes=(2, 6), days=3, routes=("open", "open", "closed"), carrier=False, night=False):
    """Options come from one seed, so that even a handful of examples mix them all."""
    rng = np.random.default_rng(seed)

    def sometimes(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    while True:
        n, count = rng.integers(nodes[0], nodes[1] + 1), rng.integers(1, days + 1)
        times = rng.choice([0, 1, 1, 2, 3, 5, 8, 13, 40], (count, n, n)).astype(float)
        times += sometimes(0.4, rng.random(times.shape).round(2), 0)
        times[rng.random(times.shape) < sometimes(0.4, 0.15, 0)] = np.inf
        times[:, 0, 1] += 1
        hubs = rng.integers(1, min(n, 3) + 1)
        try:
            problem = hr.Problem(
                hr.Network(times, weights=sometimes(0.5, rng.integers(0, 4, count))),
                hubs,
                sometimes(0.3, rng.integers(1, 3, n), rng.integers(1, 3)),
                rng.choice([0, 0.3, 0.8, 1]),
                outbound=str(rng.choice(["mirror", "reverse"])),
                idle_vehicles=rng.random() < 0.3,
                fixed_hubs=sometimes(0.25, rng.permutation(n)[: rng.integers(1, hubs + 1)]),
                candidates=sometimes(0.2, rng.permutation(n)[: hubs + 1]),
                max_stops=sometimes(0.25, rng.integers(1, 4)),
                max_time=sometimes(0.2, rng.integers(4, 30)),
                risk=str(rng.choice(["worst", "worst", "mean", "cvar"])),
                tail=rng.choice([0.1, 0.5, 0.8]),
                routes=str(rng.choice(routes)),
            )
            if carrier or night:
                problem = problem.replace(**_carrier_options(rng, n, hubs, sometimes))
            return _with_a_night(problem, rng, sometimes) if night else problem
        except hr.InputError:
            continue


def problems(salt=0, **limits):
    return st.integers(0, 2**32).map(lambda seed: make([seed, salt], **limits))


def any_design(problem):
    """Some routes that have their links, audited with no limits; or None."""
    limits = ["max_time", "max_route_time", "max_cost", "min_on_time", "capacity", "hub_capacity"]
    free, days = problem.replace(**dict.fromkeys(limits)), problem.network.values
    plans = (plan for hubs in brute.hub_sets(free) for plan in brute.plans(free, hubs))
    sound = [
        plan
        for plan in itertools.islice(plans, 40)
        if all(brute.worst_time(free, times, plan) < math.inf for times in days)
    ]
    if not sound:
        return None
    routes = [[*stops, hub] for hub, stops in sound[-1] if stops]
    return hr.audit(free, routes, hubs={hub for hub, _ in sound[-1]})


def value_of(problem, **options):
    """The proven optimum, after checking the routes afresh; inf if proven infeasible."""
    try:
        solution = hr.solve(problem, threads=1, **options)
    except hr.InfeasibleError:
        return math.inf
    assert solution.status == "optimal"
    routes = {day: solution.routes(day) for day in problem.network.scenarios}
    types = {day: solution.vans(day)["type"].tolist() for day in routes}
    via = solution.via if problem.transfers else None
    audited = hr.audit(problem, routes, hubs=solution.hubs, types=types, via=via)
    assert audited.objective == solution.objective
    return solution.objective


def assert_matches_brute_force(problem, **options):
    assert value_of(problem, **options) == pytest.approx(brute.optimum(problem), rel=2e-6, abs=1e-9)
