import itertools
import math

import pytest
from hypothesis import given, settings

import hubroute as hr
from tests import awkward, brute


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
