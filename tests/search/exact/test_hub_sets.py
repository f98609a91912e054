import math

import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from hubroute.search.exact.hub_sets import BranchAndBound
from hubroute.search.heuristic.multistart import Multistart
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial
from tests import awkward, brute, draws, fleets
from tests.conftest import scattered
from tests.rows import Case
from tests.search import engines


@settings(max_examples=50)
@given(awkward.problems(salt=1))
def test_proof_alone_equals_brute_force_though_paused_often(problem):
    engines.assert_the_proof_is_right(problem, work_between_pauses=150)


@pytest.mark.parametrize(
    ("seeds", "nodes"),
    [(range(150), (3, 5)), pytest.param(range(150, 300), (5, 6), marks=pytest.mark.slow)],
)
def test_proof_alone_equals_brute_force_on_every_option_of_a_night(seeds, nodes):
    cases = [draws.solved(seed, nodes=nodes) for seed in seeds]
    for problem, optimum in cases:
        assert optimum < math.inf
        engines.assert_the_proof_is_right(problem, 2000, optimum)
    draws.assert_they_cover([problem for problem, _ in cases], least=8)


def test_proof_alone_finds_no_design_where_there_is_none():
    problems = [awkward.make(seed, nodes=(3, 5), days=2, night=True) for seed in range(60)]
    infeasible = [problem for problem in problems if brute.optimum(problem) == math.inf]
    for problem in infeasible:
        engines.assert_the_proof_is_right(problem, 2000, math.inf)
    assert len(infeasible) >= 15


def test_a_stop_that_is_not_placed_yet_is_no_driving():
    times = [
        [0, 87, 96, 29, 12, 60, 67], [77, 0, 71, 91, 91, 92, 86], [72, 91, 0, 3, 79, 44, 75],
        [49, 90, 7, 0, 1, 15, 83], [29, 98, 35, 78, 0, 32, 97], [70, 96, 30, 51, 74, 0, 28],
        [48, 78, 84, 98, 22, 98, 0],
    ]  # fmt: skip
    problem = hr.Problem(
        hr.Network(times), 2, outbound="reverse", stop_time=10,
        costs=hr.Costs(delivery_minute=1), minimize="cost",
    )  # fmt: skip
    engines.assert_the_proof_is_right(problem, 10**6, 129)
    assert {hr.solve(problem, threads=1, seed=seed).objective for seed in range(4)} == {129}


@pytest.mark.slow
def test_proof_alone_equals_brute_force_under_a_users_rows(monkeypatch, search_alone):
    monkeypatch.setattr(Multistart, "run", lambda self, steps: None)
    cases = [Case(seed, days=1, with_trucks=seed % 2) for seed in range(60)]
    optima = [case.optimum() for case in cases]
    assert [case.searched() for case in cases] == pytest.approx(optima)
    assert sum(optimum < math.inf for optimum in optima) >= 30
    assert sum(case.uses("trucks") for case in cases) >= 8


def share_after_two_runs(problem):
    instance = Instance(problem)
    with Serial() as workers:
        proof, root_bounds = BranchAndBound(instance, workers, float), np.zeros(1)
        for _ in range(2):
            proof.run(None, root_bounds, 2_000_000)
        assert not proof.finished
        return proof.share()


def test_one_hub_set_is_no_reason_to_keep_proving_long_routes():
    assert share_after_two_runs(hr.Problem(scattered(100), 1, 3, fixed_hubs=[0])) == 0
    assert share_after_two_runs(hr.Problem(scattered(28), 1, 2, fixed_hubs=[0])) > 1


@pytest.mark.parametrize(
    "kinds",
    [{"types": False}, {}, pytest.param({"night": True}, marks=pytest.mark.slow)],
    ids=["sites", "types", "night"],
)
def test_proof_alone_equals_brute_force_with_sites_types_and_full_vans(kinds):
    kinds = {"days": 1 + bool(kinds.get("night")), **kinds}
    cases = [fleets.solved(seed, **kinds) for seed in range(80)]
    for problem, optimum in cases:
        assert optimum < math.inf
        engines.assert_the_proof_is_right(problem, 2000, optimum)
    fleets.assert_they_cover([problem for problem, _ in cases], least=3)
