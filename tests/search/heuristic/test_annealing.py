import numpy as np

import hubroute as hr
from hubroute.search.heuristic.annealing import cooling_for, improve
from hubroute.search.instance import Instance
from hubroute.search.params import COOLING
from hubroute.search.workers import NEVER


def test_one_run_sorts_shuffled_towns_along_a_road():
    """The hub is at one end, so the best route is the road itself. The start leaps to and fro."""
    places = np.arange(60.0)
    instance = Instance(hr.Problem(hr.Network(abs(places[:, None] - places)), 1, fixed_hubs=[0]))
    rng, successors = np.random.default_rng(0), np.zeros((1, 60), np.int32)
    order = 1 + rng.permutation(59)
    successors[0, order[:-1]] = order[1:]
    cooling = cooling_for(instance, 5000, COOLING.hot)
    assert improve(instance, cooling, np.arange(1), successors, rng, NEVER)[0] == 2 * 59
