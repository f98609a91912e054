import numpy as np
import pytest

from hubroute.core.problem.truck_mix import cheapest_mix
from tests import brute


@pytest.mark.parametrize("types", [1, 2, 3, 4])
def test_each_lane_gets_the_cheapest_mix_and_then_the_fewest_trucks(types):
    rng = np.random.default_rng(types)
    for _ in range(8):
        capacity = rng.choice([2.0, 3, 4, 6, 7], types)
        prices = rng.choice([0, 2, 3, 4, 6, np.inf], (15, types))
        prices[:, 0] = prices[:, 0].clip(max=7)
        volumes = rng.integers(0, 15, 15).astype(float)
        for volume, each, mix in zip(
            volumes, prices, cheapest_mix(volumes, prices, capacity), strict=True
        ):
            offers = tuple(x if x[1] < np.inf else None for x in zip(capacity, each, strict=True))
            assert tuple(mix) == brute.cheapest_trucks(offers, volume)[1]
