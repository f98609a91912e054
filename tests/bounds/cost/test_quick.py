import numpy as np
import pytest

import hubroute as hr
from hubroute.bounds.cost.quick import quick_bound
from hubroute.core.util.clock import Clock
from tests import awkward, brute, draws, fleets, hauls
from tests.conftest import scattered


def bound_of(problem):
    return quick_bound(problem, Clock(None))


def test_no_design_costs_less():
    cases = [draws.solved(seed, days=1, minimize="cost") for seed in range(80)]
    bounds = np.array([bound_of(problem) for problem, _ in cases])
    optima = np.array([optimum for _, optimum in cases])
    assert (bounds <= optima * (1 + 1e-9)).all()
    assert (bounds > 0.8 * optima).sum() >= 15
    others = ["minimize time", "minimize late", "one timetable", *draws.RISKS]
    draws.assert_they_cover([problem for problem, _ in cases], 5, but=others)


FAR_CLUSTER = np.abs(np.subtract.outer(*[[0, 100, 100, 100]] * 2))
LINE = np.abs(np.subtract.outer(*[[0, 10, 30, 60]] * 2))
FULL_VANS = {"hubs": 1, "vehicles": 3, "fixed_hubs": [0], "demand": 5, "capacity": 5}
ALL_HUBS = {"hubs": 4, "idle_vehicles": True, "flows": np.full((4, 4), 5), "truck_capacity": 2}
TIGHT = {
    "trucks": (LINE, ALL_HUBS, hr.Costs(truck=7)),
    "their driving": (LINE, {**ALL_HUBS, "alpha": 0.5}, hr.Costs(truck_minute=2)),
    "distance by load": (FAR_CLUSTER, FULL_VANS, hr.Costs(minute=1)),
    "the same for tours": (FAR_CLUSTER, {**FULL_VANS, "routes": "closed"}, hr.Costs(minute=1)),
    "fewest vans": (FAR_CLUSTER, {**FULL_VANS, "idle_vehicles": True}, hr.Costs(vehicle=9)),
    "tree": (LINE, {"hubs": 1, "fixed_hubs": [0]}, hr.Costs(hub=5, minute=1)),
    "driving out": (
        LINE,
        {"hubs": 1, "fixed_hubs": [0], "outbound": "reverse"},
        hr.Costs(delivery_minute=1),
    ),
}


@pytest.mark.parametrize("part", TIGHT)
def test_each_part_reaches_the_optimum_where_it_is_tight(part):
    times, options, costs = TIGHT[part]
    problem = hr.Problem(hr.Network(times), costs=costs, minimize="cost", **options)
    assert bound_of(problem) == pytest.approx(brute.optimum(problem), rel=1e-6)


@pytest.mark.parametrize("routes", ["open", "closed"])
def test_it_is_most_of_a_proven_optimum(routes):
    costs = hr.Costs(hub=300, minute=1)
    problem = hr.Problem(scattered(11), 2, 2, costs=costs, minimize="cost", routes=routes)
    optimum = awkward.value_of(problem)
    assert 0.75 * optimum < quick_bound(problem, Clock(None)) <= optimum


@pytest.mark.slow
def test_nor_does_one_with_sites_types_and_full_vans():
    cases = [fleets.solved(seed, days=1, minimize="cost") for seed in range(80)]
    bounds = np.array([bound_of(problem) for problem, _ in cases])
    optima = np.array([optimum for _, optimum in cases])
    assert (bounds <= optima * (1 + 1e-9)).all()
    assert ((bounds > 0.8 * optima) & (optima > 0)).sum() >= 5
    fleets.assert_they_cover([problem for problem, _ in cases], least=3)


def test_sorting_and_a_mix_of_trucks_are_exact_where_every_town_is_a_hub():
    direct = hauls.star(transfers=False, flows=np.full((4, 4), 5) - 5 * np.eye(4), costs=None)
    assert bound_of(direct) == pytest.approx(12 * (10 + 8) + 2 * 15)
    one_hub = hr.Problem(
        direct.network, 1, flows=direct.flows, costs=hr.Costs(parcel=[3, 2, 4, 5]), minimize="cost"
    )
    assert bound_of(one_hub) == pytest.approx(2 * 60)


def test_trucks_that_are_shared_cost_less_than_one_for_each_pair():
    assert bound_of(hauls.star()) <= 81 < bound_of(hauls.star(transfers=False))
