import math

import pytest
from hypothesis import assume, given, settings

import hubroute as hr
from hubroute.bounds.cost import cost_bound
from hubroute.core.util.clock import Clock
from tests import awkward, brute
from tests.conftest import scattered


@pytest.mark.slow
@settings(max_examples=24)
@given(awkward.problems(nodes=(3, 6), days=1, carrier=True))
def test_no_design_costs_less(problem):
    assume(problem.costs.minute or problem.costs.vehicle)
    problem = problem.replace(minimize="cost")
    optimum = brute.optimum(problem)
    assume(optimum < math.inf)
    assert cost_bound(problem, problem.network.values[0], Clock(None)) <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("routes", ["open", "closed"])
def test_it_is_most_of_a_proven_optimum(routes):
    costs = hr.Costs(hub=300, minute=1)
    problem = hr.Problem(scattered(11), 2, 2, costs=costs, minimize="cost", routes=routes)
    optimum = awkward.value_of(problem)
    assert 0.75 * optimum < cost_bound(problem, problem.network.values[0], Clock(None)) <= optimum
