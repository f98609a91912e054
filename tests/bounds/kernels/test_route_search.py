import numpy as np
import pytest

from hubroute.bounds.kernels.route_search import improve_routes
from hubroute.core.jit.graphs import shortest_paths


def length(legs, hub, stops):
    return legs[stops, [hub, *stops][: len(stops)]].sum()


@pytest.mark.parametrize("seed", range(5))
def test_routes_keep_their_caps_and_end_with_no_customer_left_to_insert(seed):
    rng = np.random.default_rng(seed)
    legs = shortest_paths(rng.integers(5, 40, (12, 12))).astype(np.int32)
    caps = rng.integers(20, 70, 12)
    prizes, hubs, paths = rng.normal(1, 1, (12, 12)), np.arange(12), np.full((12, 14), -1, np.int32)
    improve_routes(legs, caps, prizes, hubs, paths)
    for hub, path in zip(hubs, paths, strict=True):
        stops = path[path >= 0].tolist()
        assert len({hub, *stops}) == len(stops) + 1
        assert length(legs, hub, stops) <= caps[hub]
        for new in set(np.flatnonzero(prizes[hub] > 0)) - {hub, *stops}:
            longer = ([*stops[:i], new, *stops[i:]] for i in range(len(stops) + 1))
            assert min(length(legs, hub, each) for each in longer) > caps[hub]


def test_a_stop_makes_way_for_one_with_more_prize():
    legs, prizes = np.full((4, 4), 10, np.int32), np.array([[9.0, 1, 2, 3]])
    paths = np.array([[1, 2, 1, -1]], np.int32)
    improve_routes(legs, np.array([20]), prizes, np.array([0]), paths)
    assert paths.tolist() == [[3, 2, -1, -1]]
