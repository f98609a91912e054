import itertools

import numpy as np
import pytest

import hubroute as hr
from hubroute.search.heuristic import annealing, multistart
from hubroute.search.heuristic.hub_cover import covering_hubs
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial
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


@pytest.mark.parametrize(("vehicles", "is_used"), [(10, True), (1, False)])
def test_the_search_starts_from_their_hubs_where_routes_are_short(vehicles, is_used, monkeypatch):
    covered, started = [], []

    def cover(*arguments):
        covered.append(covering_hubs(*arguments))
        return covered[-1]

    def improve(instance, cooling, plans, start, *rest):
        started.append(set(start.hubs))
        return annealing.improve(instance, cooling, plans, start, *rest)

    monkeypatch.setattr(multistart, "covering_hubs", cover)
    monkeypatch.setattr(multistart, "improve", improve)
    instance = Instance(hr.Problem(scattered(40), 4, vehicles, idle_vehicles=True))
    multistart.Multistart(instance, Serial(), np.random.default_rng(0)).run(100)
    assert bool(covered) == is_used
    assert all(set(hubs) in started for hubs in covered)
