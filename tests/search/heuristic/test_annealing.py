import numpy as np
import pytest

import hubroute as hr
from hubroute.core.design.design import Design
from hubroute.search.heuristic.annealing import cooling_for, improve
from hubroute.search.instance import Instance
from hubroute.search.params import COOLING
from hubroute.search.workers import NEVER
from tests import fleets
from tests.conftest import scattered
from tests.search import engines


def test_one_run_sorts_shuffled_towns_along_a_road():
    """The hub is at one end, so the best route is the road itself. The start leaps to and fro."""
    places = np.arange(60.0)
    instance = Instance(hr.Problem(hr.Network(abs(places[:, None] - places)), 1, fixed_hubs=[0]))
    rng, successors = np.random.default_rng(0), np.zeros((1, 60), np.int32)
    order = 1 + rng.permutation(59)
    successors[0, order[:-1]] = order[1:]
    cooling = cooling_for(instance, 5000, COOLING.hot)
    assert (
        improve(instance, cooling, np.arange(1), Design(successors), rng, NEVER).values[0] == 2 * 59
    )


@pytest.mark.parametrize(
    "night",
    [
        {"due": 1300, "minimize": "late", "max_time": 4000},
        {"truck_capacity": 3, "costs": hr.Costs(truck=300, minute=1), "minimize": "cost"},
    ],
    ids=["lateness", "trucks"],
)
def test_ramps_steer_a_run_on_steps(night):
    instance = Instance(hr.Problem(scattered(30), 4, 2, demand=1, flows="proportional", **night))

    def routes_after(cooling):
        start = instance.unrouted(np.arange(4))
        return improve(
            instance, cooling, np.arange(1), start, np.random.default_rng(0), NEVER
        ).design

    cooling = cooling_for(instance, 500, COOLING.hot)
    assert routes_after(cooling) == routes_after(cooling)
    assert routes_after(cooling) != routes_after(cooling._replace(blend=0.0))


@pytest.mark.parametrize("days", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_annealer_alone_reaches_the_optimum_with_sites_types_and_full_vans(days):
    problems = [fleets.make(seed, days=days) for seed in range(100, 140)]
    for problem in problems:
        engines.assert_the_annealer_is_right(problem, rounds=20, steps=300)
    fleets.assert_they_cover(problems, least=2)
