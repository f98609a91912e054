import _thread
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from asv_bench.benchmarks.reference import CLOSED, OPTIMA, TABLE_2
from hubroute.core.clock import Clock
from hubroute.core.risk import combine
from hubroute.search.bounds import Floors, center_bound, forest_bounds
from hubroute.search.crew import Alone
from hubroute.search.heuristic import Heuristic
from hubroute.search.instance import Instance
from hubroute.search.proof import Proof
from hubroute.search.run import search
from tests import awkward, brute
from tests.conftest import scattered


@settings(max_examples=300)
@given(awkward.problems())
def test_search_equals_brute_force(problem):
    awkward.assert_matches_brute_force(problem)


@settings(max_examples=200)
@given(awkward.problems(salt=1))
def test_proof_alone_equals_brute_force_though_paused_often(problem):
    instance, best = Instance(problem), None
    proof = Proof(instance, Alone(), 1 - 1e-10)
    while not proof.finished:
        found = proof.run(best, np.zeros(instance.days), 150)
        best = min(filter(None, [best, *found]), key=lambda draft: draft.objective, default=None)
    assert (best.objective if best else math.inf) == pytest.approx(brute.optimum(problem))


@settings(max_examples=100)
@given(awkward.problems(salt=2))
def test_heuristic_alone_finds_small_optima_and_times_them_truly(problem):
    heuristic = Heuristic(Instance(problem), Alone(), np.random.default_rng(0))
    for _ in range(5):
        heuristic.run(600)
    best, found = heuristic.best, math.inf
    if best and not best.breach:
        found = hr.Solution(problem, best.successors, method="").objective
        assert found == pytest.approx(best.objective)
    assert found == pytest.approx(brute.optimum(problem))


@settings(max_examples=200)
@given(awkward.problems(salt=3))
def test_bounds_alone_never_pass_the_optimum(problem):
    floors = Floors(Instance(problem), Alone())
    floors.run(None, 10**6)
    assert combine(problem, floors.values) <= brute.optimum(problem) * (1 + 1e-12)


@settings(max_examples=100)
@given(awkward.problems(salt=4))
def test_a_search_stopped_early_brackets_the_optimum(problem):
    optimum = brute.optimum(problem)
    found = search(problem, Clock(3e-3), gap=0, threads=1, seed=0)
    assert found.bound <= optimum * (1 + 1e-9)
    if found.successors is not None:
        assert hr.Solution(problem, found.successors, method="").objective >= optimum * (1 - 1e-9)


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
        bound = center_bound(
            instance, instance.times[0], bound, 1.01 * center, 10**7, np.zeros(1, int)
        )
    assert 0.995 * center <= bound <= center
    line = hr.Network(np.abs(np.subtract.outer(*[[0, 1, 2, 10, 11, 13]] * 2)))
    assert forest_bounds(Instance(hr.Problem(line, 2))) == pytest.approx([2 * 5 / 2])


@settings(max_examples=60)
@given(awkward.problems(salt=5))
def test_each_scenario_gets_its_best_routes_with_least_driving(problem):
    if math.isinf(brute.optimum(problem)):
        return
    solution = hr.solve(problem)
    assert solution.worst_time.values == pytest.approx(brute.best_times(problem, solution.hubs))
    t, is_closed = problem.network.values[0], problem.routes == "closed"
    least = min(
        sum(
            t[leg]
            for hub, stops in plan
            for leg in itertools.pairwise([hub] * is_closed + [*stops, hub])
        )
        for plan in brute.plans(problem, solution.hubs)
        if brute.worst_time(problem, t, plan) <= solution.worst_time[0].item() * (1 + 1e-12)
    )
    assert solution.drive_time[0].item() == pytest.approx(least)


@settings(max_examples=50)
@given(awkward.problems(salt=6))
def test_relabelling_and_scaling_change_nothing(problem):
    network, value = problem.network, awkward.value_of(problem)
    fleet = dict(
        zip(network.nodes, np.broadcast_to(problem.vehicles, len(network.nodes)), strict=True)
    )
    turned = problem.replace(network=network.select(network.nodes[::-1]), vehicles=fleet)
    assert awkward.value_of(turned) == pytest.approx(value)
    in_seconds = hr.Network(network.values * 3600, weights=network.probabilities)
    scaled = problem.replace(
        network=in_seconds, max_time=problem.max_time and problem.max_time * 3600
    )
    assert awkward.value_of(scaled) == pytest.approx(value * 3600)


@settings(max_examples=50)
@given(awkward.problems(salt=7))
def test_a_further_scenario_never_lowers_the_worst_case(problem):
    problem = problem.replace(risk="worst")
    fewer = problem.replace(network=problem.network.select(scenarios=[0]))
    assert awkward.value_of(fewer) <= awkward.value_of(problem) * (1 + 1e-9)


@pytest.mark.parametrize(
    "case", [*TABLE_2, *OPTIMA[:11], *OPTIMA[12:15], *CLOSED[-8:]], ids=lambda case: case.name
)
def test_known_optima_are_proven(case, data):
    solution = hr.solve(case.problem())
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(case.value, abs=0.01))


def test_a_seed_gives_one_answer_on_any_thread_count():
    problem = hr.Problem(hr.datasets.load("turkey16").with_delays(0.4, 0.5, 6), 5, 2, 0.9)
    first, second = (hr.solve(problem, seed=3, threads=threads).to_frame() for threads in (1, 3))
    assert first.equals(second)


def test_more_idle_vehicles_never_hurt(cab10):
    values = [hr.solve(hr.Problem(cab10, 3, v, idle_vehicles=True)).objective for v in range(1, 6)]
    assert values == sorted(values, reverse=True)
    assert values[0] > values[-1]


def test_ctrl_c_returns_the_best_design_so_far():
    seen = []

    def interrupt_once(progress):
        if math.isfinite(progress.best) and not seen:
            seen.append(progress.best)
            _thread.interrupt_main()

    solution = hr.solve(hr.Problem(scattered(60), 4), time_limit=None, progress=interrupt_once)
    assert solution.status == "feasible"
    assert solution.objective <= seen[0] * (1 + 1e-9)


def test_a_large_network_stopped_by_time_has_a_design_and_a_bound(capfd):
    solution = hr.solve(hr.Problem(scattered(150).with_delays(0.3, 0.5, 3), 6, 2), time_limit=2)
    assert solution.status == "feasible"
    assert 0 < solution.bound < solution.objective
    assert capfd.readouterr() == ("", "")


def test_a_loose_gap_is_reported_truly(cab10):
    solution = hr.solve(hr.Problem(cab10, 3), gap=0.2)
    assert solution.status == "optimal"
    assert solution.bound <= 1816.2453 <= solution.objective + 1e-3
