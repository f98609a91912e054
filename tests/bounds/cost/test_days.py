import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubroute as hr
from hubroute.bounds.cost.days import RATE_SHARES, days_of
from tests.bounds.cost.test_bound import bound_alone


def two_hubs(volume, types):
    """Each sends the volume to the other, on trucks of these capacities and costs."""
    trucks = [hr.Vehicle(f"type {number}", *each) for number, each in enumerate(types)]
    return hr.Problem(
        hr.Network(1 - np.eye(2)), 2, idle_vehicles=True, flows=volume * (1 - np.eye(2)),
        truck_types=trucks, minimize="cost",
    )  # fmt: skip


@settings(max_examples=40)
@given(
    st.integers(1, 20),
    st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=1, max_size=3),
)
def test_no_mix_of_trucks_costs_less_than_any_of_a_lanes_prices(volume, types):
    problem = two_hubs(volume, types)
    fixed, rate = days_of(problem, np.ones(1))[0].trucks
    costs = fixed[:, 0, 1] + RATE_SHARES * rate[0, 1] * volume
    assert costs.max() <= hr.audit(problem, []).objective / 2 + 1e-9
    assert costs[0] == min(cost for _, cost in types)
    assert costs[-1] == pytest.approx(volume * min(cost / capacity for capacity, cost in types))


def test_a_load_between_two_trucks_costs_more_than_the_small_one_or_its_share_of_the_large():
    problem = two_hubs(4, [(2, 8), (6, 12)])
    assert bound_alone(problem, 2 * 12) == pytest.approx(2 * 10, abs=0.01)
