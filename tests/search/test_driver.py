import _thread
import math

import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from asv_bench.benchmarks.reference import CLOSED, OPTIMA, TABLE_2
from hubroute.core.util.clock import Clock
from hubroute.core.util.solve_params import SolveParams
from hubroute.methods.search import with_cost_bound
from hubroute.search.driver import search
from tests import awkward, brute
from tests.conftest import known, scattered, searched


@settings(max_examples=70)
@given(awkward.problems())
def test_search_equals_brute_force(problem):
    awkward.assert_matches_brute_force(problem)


@settings(max_examples=30)
@given(awkward.problems(salt=4))
def test_a_search_stopped_early_brackets_the_optimum(problem):
    optimum = brute.optimum(problem)
    found = search(problem, Clock(3e-3), SolveParams(gap=0))
    assert found.bound <= optimum * (1 + 1e-9)
    if found.design is not None:
        assert hr.Solution(problem, found.design, method="").objective >= optimum * (1 - 1e-9)


@settings(max_examples=25)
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


@settings(max_examples=25)
@given(awkward.problems(salt=7))
def test_a_further_scenario_never_lowers_the_worst_case(problem):
    problem = problem.replace(risk="worst")
    fewer = problem.replace(network=problem.network.select(scenarios=[0]))
    assert awkward.value_of(fewer) <= awkward.value_of(problem) * (1 + 1e-9)


@pytest.mark.parametrize(
    "case", [*TABLE_2, *OPTIMA[:11], *OPTIMA[12:15], *CLOSED[-8:]], ids=lambda case: case.name
)
def test_known_optima_are_proven(case):
    solution = hr.solve(known(case), time_limit=None)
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


@pytest.mark.usefixtures("patient_clock")
def test_a_large_network_stopped_by_time_has_a_design_and_a_bound(capfd):
    solution = hr.solve(hr.Problem(scattered(150).with_delays(0.3, 0.5, 3), 6, 2), time_limit=2)
    assert solution.status == "feasible"
    assert 0 < solution.bound < solution.objective
    assert capfd.readouterr() == ("", "")


def test_a_loose_gap_is_reported_truly(cab10):
    solution = hr.solve(hr.Problem(cab10, 3), gap=0.2)
    assert solution.status == "optimal"
    assert solution.bound <= 1816.2453 <= solution.objective + 1e-3


def test_over_300_nodes_get_a_good_design_and_a_bound():
    solution = searched(hr.Problem(scattered(320), 8, 3, 0.8), 3)
    assert solution.bound < solution.objective < 1.5 * solution.bound


def test_the_gap_is_kept_when_the_objective_can_be_negative(search_alone):
    def reward(block):
        block.model.add_objective(block.objective - 100 * block.hub.sum())

    problem = hr.Problem(scattered(45), 4, 2, 0.8)
    solution = hr.solve(problem, extend=reward, gap=0.4, time_limit=None)
    assert solution.status == "optimal"
    assert 0 < solution.gap <= 0.4 + 1e-9


def test_ctrl_c_after_the_rounds_loses_no_design(cab10, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    problem = hr.Problem(cab10, 3, costs=hr.Costs(minute=1), minimize="cost")
    assert hr.solve(problem, progress=lambda now: now.stage == "routing" and interrupt()).hubs
    found = search(problem, Clock(None), SolveParams(gap=0))._replace(bound=0.0)
    monkeypatch.setattr("hubroute.methods.search.quick_bound", interrupt)
    assert with_cost_bound(problem, found, Clock(None)) is found
