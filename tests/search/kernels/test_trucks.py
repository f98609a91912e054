import numba
import numpy as np
import pytest

from hubroute.search.kernels.routes import trucks
from tests import brute


@numba.njit
def cost_on_a_link(costs, time, volume):
    trucks.price_link(costs, (0, 0, 0), time, 0.0)
    return trucks.truck_cost(costs, (0, 0, 0), volume, 0.0)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_lanes_cost_is_that_of_its_cheapest_mix_within_the_steps_kept_and_beyond(count):
    rng = np.random.default_rng(count)
    for _ in range(5):
        types = np.zeros(count, trucks.TRUCK_TYPE)
        types["capacity"] = np.sort(rng.choice([2, 3, 4, 7], count))[::-1]
        types["cost"] = rng.choice([0, 3, 4, 7], count)
        types["minute"] = rng.choice([0, 0.25], count)
        types["longest"] = rng.permutation([np.inf, 9, 10][:count])
        fleet = trucks.Trucks(types, np.zeros((1, 1)), np.zeros(1, bool), 4.0, 3.0)
        costs = trucks.new_truck_costs(fleet, 1, 1)
        time = 10 + 2 * 3.0  # The two breaks are free.
        offers = tuple(
            (size, cost + 10 * minute) if longest >= 10 else None
            for size, longest, cost, minute, *_ in types.tolist()
        )
        for volume in rng.integers(1, 60, 8).astype(float).tolist():
            expected = brute.cheapest_trucks(offers, volume)[0]
            assert cost_on_a_link(costs, time, volume) == pytest.approx(expected)
