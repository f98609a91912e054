import pytest
from hypothesis import given, settings

import hubroute as hr
from tests import awkward
from tests.conftest import scattered
from tests.search import engines

LIMITS = ("capacity", "hub_capacity", "max_route_time", "max_cost", "max_time", "max_stops")


@settings(max_examples=80)
@given(awkward.problems(salt=10, carrier=True))
def test_any_mix_of_rules_equals_brute_force(problem):
    awkward.assert_matches_brute_force(problem)


@settings(max_examples=50)
@given(awkward.problems(salt=11, carrier=True))
def test_the_proof_alone_equals_brute_force_though_paused_often(problem):
    engines.assert_the_proof_is_right(problem, work_between_pauses=500)


@settings(max_examples=30)
@given(awkward.problems(salt=12, days=1, carrier=True))
def test_the_annealer_alone_finds_small_optima_and_values_them_truly(problem):
    engines.assert_the_annealer_is_right(problem, rounds=4, steps=800)


@settings(max_examples=25)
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

    def stop_after_a_round(progress):
        if progress.stage == "searching":
            raise KeyboardInterrupt

    with pytest.raises(hr.NoSolutionError, match=r"design broke:\n.*over the capacity") as e:
        hr.solve(problem, time_limit=None, progress=stop_after_a_round)
    assert "max_route_time" not in str(e.value)
