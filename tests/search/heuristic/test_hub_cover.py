import itertools

import numpy as np

import hubroute as hr
from hubroute.search.heuristic.hub_cover import covering_hubs
from hubroute.search.instance import Instance
from tests.conftest import scattered


def test_covering_moves_find_the_best_centres():
    network = scattered(16)
    problem, times = (
        hr.Problem(network, 4, 16, 0, max_stops=1, idle_vehicles=True),
        network.values[0],
    )

    def radius(hubs):
        return times[:, hubs].min(axis=1).max()

    rng, never = np.random.default_rng(0), np.zeros(1, np.int64)
    hubs = covering_hubs(Instance(problem), None, 10**6, rng, never)
    assert radius(hubs) == min(map(radius, itertools.combinations(range(16), 4)))
