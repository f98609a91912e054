import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from tests import awkward, brute


@settings(max_examples=25)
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


def test_a_timetable_does_not_slow_its_usual_days_to_save_driving():
    """Node 3 alone sets the rare day's time. One van for 1 and 2 would drive 6 less."""
    usual = np.array([[0, 10, 10, 10], [10, 0, 4, 30], [10, 4, 0, 30], [10, 30, 30, 0]])
    rare = np.vstack([usual[:3], [100, 100, 100, 0]])
    problem = hr.Problem(
        hr.Network([usual, rare]), 1, 3, fixed_hubs=[0], idle_vehicles=True, reroute=False
    )
    assert hr.solve(problem).worst_time.values.tolist() == [20, 200]
