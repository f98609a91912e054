import math
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import hubroute as hr
from hubroute.bounds.provider import BoundProvider
from hubroute.bounds.worst_time import master
from hubroute.core.util.clock import Clock
from tests import awkward, brute, draws, hauls
from tests.conftest import scattered


def bound_alone(problem, goal):
    """With no design to cap it, and no exact routing to help it."""
    hardness = np.arange(len(problem.network.scenarios), dtype=float)
    return BoundProvider(problem).run(Clock(None), lambda work: [work(0)], hardness, 0, goal, None)[
        0
    ]


@pytest.mark.slow
@settings(max_examples=24)
@given(awkward.problems(nodes=(3, 6), carrier=True) | awkward.problems(), st.floats(1.01, 2))
def test_no_design_beats_the_bound(problem, overshoot):
    optimum = brute.optimum(problem)
    assume(optimum < math.inf)
    assert bound_alone(problem, overshoot * optimum + 0.1) <= optimum * (1 + 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("minimize", "count"), [("late", 100), ("time", 80)])
def test_nor_does_any_design_of_a_night(minimize, count):
    cases = [draws.solved(seed, minimize=minimize, due=2 + seed % 5) for seed in range(count)]
    bounds = np.array([bound_alone(problem, 1.5 * optimum + 0.1) for problem, optimum in cases])
    optima = np.array([optimum for _, optimum in cases])
    assert (bounds <= optima * (1 + 1e-9) + 1e-12).all()
    assert ((bounds > 0.5 * optima) & (optima > 0)).sum() >= 5
    others = [f"minimize {other}" for other in ("time", "cost", "late") if other != minimize]
    draws.assert_they_cover([problem for problem, _ in cases], 2, but=others)


def test_the_late_share_is_exact_where_every_town_is_a_hub():
    flows = np.arange(25).reshape(5, 5)
    problem = hr.Problem(scattered(5), 5, idle_vehicles=True, flows=flows, due=600, minimize="late")
    optimum = brute.optimum(problem)
    assert 0.1 < optimum < 0.9
    assert bound_alone(problem, 1.0) == pytest.approx(optimum)


@pytest.mark.parametrize(
    "options", [{}, {"outbound": "reverse"}, {"stop_time": 30, "sort_time": 90}]
)
def test_it_comes_close_to_a_proven_optimum(options):
    problem = hr.Problem(scattered(12), 2, 2, 0.8, **options)
    optimum = awkward.value_of(problem)
    assert 0.93 * optimum < bound_alone(problem, 1.05 * optimum) <= optimum


@pytest.mark.slow
@settings(max_examples=7)
@given(st.integers(0, 2**32))
def test_no_design_within_tight_loads_beats_the_bound(seed):
    rng = np.random.default_rng(seed)
    demand, times = rng.integers(1, 9, 7), scattered(7, seed).values[0] * rng.uniform(1, 2, (7, 7))
    limits = {
        "capacity": demand.sum() * 0.35,
        "hub_capacity": demand.sum() * rng.uniform(0.4, 0.8, 7),
    }
    problem = hr.Problem(
        hr.Network(times), 2, demand=demand, **dict([list(limits.items())[seed % 2]])
    )
    optimum = brute.optimum(problem)
    assume(optimum < math.inf)
    assert bound_alone(problem, 1.2 * optimum) <= optimum * (1 + 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("limit", [{"capacity": 30}, {"hub_capacity": 74}])
def test_loads_raise_the_bound_above_the_optimum_without_them(limit, monkeypatch):
    searched = Mock(wraps=master.improve_routes)
    monkeypatch.setattr(master, "improve_routes", searched)
    network = scattered(11)
    is_west = network.values[0, 0] < np.median(network.values[0, 0])
    free = hr.Problem(network, 2, 2, 0.8, demand=np.where(is_west, 24, 1))
    optimum = awkward.value_of(loaded := free.replace(**limit))
    assert awkward.value_of(free) < bound_alone(loaded, 1.05 * optimum) <= optimum
    assert searched.called


@pytest.mark.slow
def test_closed_tours_get_a_useful_bound():
    problem = hr.Problem(scattered(11), 2, 2, 0.8, routes="closed")
    optimum = awkward.value_of(problem)
    assert 0.5 * optimum < bound_alone(problem, 0.7 * optimum) <= optimum


@pytest.mark.slow
def test_a_gap_stops_the_search_early():
    solution = hr.solve(hr.Problem(scattered(45), 4, 2, 0.8), gap=0.12, time_limit=None)
    assert solution.status == "optimal"
    assert 0 < solution.gap <= 0.12 + 1e-9


def test_it_ends_by_itself_where_its_relaxation_takes_no_time():
    problem = hr.Problem(hr.Network([[0, 0], [0, 0]]), 1)
    assert bound_alone(problem, 1.0) == 0


@pytest.mark.slow
@pytest.mark.parametrize("transfers", [False, True])
@pytest.mark.parametrize("minimize", ["time", "late"])
def test_no_line_haul_beats_the_bound(minimize, transfers):
    kinds = {"transfers": transfers, "nodes": (3, 4), "minimize": minimize}
    cases = [hauls.solved(seed, due=0.5 + seed % 4, **kinds) for seed in range(30)]
    bounds = np.array([bound_alone(problem, 1.5 * optimum + 0.1) for problem, optimum in cases])
    optima = np.array([optimum for _, optimum in cases])
    assert (bounds <= optima * (1 + 1e-9) + 1e-12).all()
    assert ((bounds > 0.5 * optima) & (optima > 0)).sum() >= 2


@pytest.mark.slow
@pytest.mark.parametrize(("transfers", "optimum"), [(True, 200), (False, 600)])
def test_the_certificate_is_tight_where_a_transfer_avoids_a_slow_link(transfers, optimum):
    """Trucks are quick only one way round a triangle."""
    others = 1 - np.eye(3)
    alpha = np.array([[0, 1, 6], [6, 0, 1], [1, 6, 0]]) / 8
    problem = hr.Problem(
        hr.Network(800 * others), 3, 1, alpha, idle_vehicles=True, flows=others, transfers=transfers
    )
    assert brute.optimum(problem) == optimum
    assert 0.98 * optimum < bound_alone(problem, 1000) <= optimum


def test_a_transfer_that_avoids_a_slow_link_may_be_on_time():
    late = {"due": 200, "minimize": "late", "max_time": 1000}
    assert bound_alone(hauls.slow_rim(True).replace(**late), 1) == 0
    assert bound_alone(hauls.slow_rim(True).replace(**late | {"due": 149}), 1) == pytest.approx(0.5)
