import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from hubroute.core.problem.risk import combine
from hubroute.search.exact.root_bounds import RootBounds, center_bound, forest_bounds
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial
from tests import awkward, brute, draws, fleets, hauls
from tests.conftest import scattered, searched


@settings(max_examples=50)
@given(awkward.problems(salt=3))
def test_bounds_alone_never_pass_the_optimum(problem):
    root_bounds = RootBounds(Instance(problem), Serial())
    root_bounds.run(None, 10**6)
    assert combine(problem, root_bounds.values) <= brute.optimum(problem) * (1 + 1e-12)


def test_nor_do_they_under_the_options_of_a_night():
    cases = [draws.solved(seed, minimize="time") for seed in range(100)]
    for problem, optimum in cases:
        root_bounds = RootBounds(Instance(problem), Serial())
        root_bounds.run(None, 10**6)
        assert combine(problem, root_bounds.values) <= optimum * (1 + 1e-12)
    others = ["minimize cost", "minimize late"]
    draws.assert_they_cover([problem for problem, _ in cases], 3, but=others)


def test_bounds_reach_the_p_hub_center_and_forest_values():
    network = scattered(7)
    t, instance = network.values[0], Instance(hr.Problem(network, 2, 1, 0.7))
    nodes, center = np.arange(7), math.inf
    for hubs in itertools.combinations(nodes, 2):
        for hub in map(np.array, itertools.product(hubs, repeat=7)):
            reach = t[nodes, hub]
            center = min(center, (reach[:, None] + 0.7 * t[np.ix_(hub, hub)] + reach).max())
    bound = 0.0
    for _ in range(3):
        bound = center_bound(instance, 0, bound, 1.01 * center, 10**7, np.zeros(1, int))
    assert 0.995 * center <= bound <= center
    line = hr.Network(np.abs(np.subtract.outer(*[[0, 1, 2, 10, 11, 13]] * 2)))
    assert forest_bounds(Instance(hr.Problem(line, 2))) == pytest.approx([2 * 5 / 2])


def test_the_forest_bound_is_the_optimum_of_two_towns_and_sorts_at_the_quicker():
    problem = hr.Problem(hr.Network([[0, 4], [4, 0]]), 1, stop_time=1, sort_time=[30, 7])
    assert forest_bounds(Instance(problem)) == pytest.approx([2 * (4 + 1) + 7])
    assert brute.optimum(problem) == 2 * (4 + 1) + 7


def test_the_search_owes_part_of_its_bound_to_them(monkeypatch):
    problem = hr.Problem(scattered(120), 6, 10, 0.8)
    with_them = searched(problem, 2)
    monkeypatch.setattr(RootBounds, "run", lambda self, best, work: None)
    assert searched(problem, 2).bound < with_them.bound <= with_them.objective


def test_nor_do_they_with_sites_types_and_full_vans():
    cases = [fleets.solved(seed, minimize="time", days=1) for seed in range(60)]
    reached = 0
    for problem, optimum in cases:
        root_bounds = RootBounds(Instance(problem), Serial())
        root_bounds.run(None, 10**6)
        assert root_bounds.values[0] <= optimum * (1 + 1e-12)
        reached += root_bounds.values[0] > 0.9 * optimum
    assert reached >= 10


@pytest.mark.slow
@pytest.mark.parametrize("transfers", [False, True])
def test_nor_do_they_with_slow_trucks_or_transfers(transfers):
    cases = [hauls.solved(x, transfers=transfers, nodes=(3, 4), minimize="time") for x in range(25)]
    rim = hauls.slow_rim(transfers).replace(fixed_hubs=hauls.TOWNS)
    reached = 0
    for problem, optimum in [*cases, (rim, [900, 200][transfers])]:
        root_bounds = RootBounds(Instance(problem), Serial())
        root_bounds.run(None, 10**6)
        bound = combine(problem, root_bounds.values)
        assert bound <= optimum * (1 + 1e-12)
        reached += bound > 0.6 * optimum
    assert reached >= 2
