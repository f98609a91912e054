import math

import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from hubroute.search.crew import Alone
from hubroute.search.heuristic import Heuristic
from hubroute.search.instance import Instance
from hubroute.search.proof import Proof
from tests import awkward, brute
from tests.conftest import scattered

LIMITS = ("capacity", "hub_capacity", "max_route_time", "max_cost", "max_time", "max_stops")


@settings(max_examples=400)
@given(awkward.problems(salt=10, carrier=True))
def test_any_mix_of_rules_equals_brute_force(problem):
    awkward.assert_matches_brute_force(problem)


@settings(max_examples=250)
@given(awkward.problems(salt=11, carrier=True))
def test_the_proof_alone_equals_brute_force_though_paused_often(problem):
    instance, best = Instance(problem), None
    proof = Proof(instance, Alone(), 1 - 1e-10)
    while not proof.finished:
        found = proof.run(best, np.zeros(instance.days), 500)
        best = min(filter(None, [best, *found]), key=lambda draft: draft.objective, default=None)
    assert (best.objective if best else math.inf) == pytest.approx(brute.optimum(problem))


@settings(max_examples=100)
@given(awkward.problems(salt=12, days=1, carrier=True))
def test_the_annealer_alone_finds_small_optima_and_values_them_truly(problem):
    heuristic = Heuristic(Instance(problem), Alone(), np.random.default_rng(0))
    for _ in range(4):
        heuristic.run(800)
    best, found = heuristic.best, math.inf
    if best and not best.breach:
        found = hr.Solution(problem, best.successors, method="").objective
        assert found == pytest.approx(best.objective)
    assert found == pytest.approx(brute.optimum(problem))


@settings(max_examples=60)
@given(awkward.problems(salt=13, nodes=(6, 9), carrier=True))
def test_relaxing_a_limit_never_worsens_the_optimum(problem):
    value = awkward.value_of(problem)
    changes = [{name: None} for name in LIMITS if getattr(problem, name) is not None]
    changes += [{"reroute": True}] * (not problem.reroute)
    if problem.capacity is not None:
        changes.append({"capacity": problem.capacity + 1})
    assert all(awkward.value_of(problem.replace(**c)) <= value * (1 + 1e-9) for c in changes)


def test_with_no_design_and_no_proof_the_nearest_one_is_described():
    problem = hr.Problem(scattered(56), 4, 2, demand=2, capacity=13.9, max_route_time=1e5)
    with pytest.raises(hr.NoSolutionError, match=r"design broke:\n.*over the capacity") as e:
        hr.solve(problem, time_limit=0.5)
    assert "max_route_time" not in str(e.value)
