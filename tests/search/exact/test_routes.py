import math

import numpy as np
import pytest

import hubroute as hr
from hubroute.search.candidate import Candidate
from hubroute.search.exact.routes import solve_plans
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial
from tests import brute, draws


def bounds_at_the_root(problem, hubs):
    """By scenario, the node bound before any stop is placed, with no design to cap it."""
    instance, workers = Instance(problem), Serial()
    instance.matrices(workers)
    design = instance.unrouted(np.array(hubs)).held(instance.plans)
    no_design = Candidate(design, np.full(instance.plans, np.inf), 0.0, np.inf)
    bounds = np.zeros(instance.plans)
    solve_plans(instance, workers, no_design, np.arange(instance.plans), bounds, work_limit=1)
    return bounds


def test_the_node_bound_never_passes_the_best_routes_into_its_hubs():
    problems, tight = [draws.binding(seed, days=1) for seed in range(150)], 0
    for problem in problems:
        for hubs in brute.hub_sets(problem):
            (best,) = brute.best_times(problem, hubs)
            if best < math.inf:
                (bound,) = bounds_at_the_root(problem, hubs)
                assert bound <= best * (1 + 1e-9) + 1e-9
                tight += 0 < bound == pytest.approx(best)
    assert tight >= 50
    draws.assert_they_cover(problems, 8, but=["one timetable", *draws.RISKS])


@pytest.mark.parametrize(
    ("options", "best"),
    [
        ({}, 2 * (5 + 10)),
        ({"outbound": "reverse"}, 5 + 7 + 2 * 10),
        ({"minimize": "cost", "costs": hr.Costs(hub=2, vehicle=30, minute=1)}, 2 + 30 + 5),
    ],
)
def test_with_one_stop_the_node_bound_is_the_optimum(options, best):
    problem = hr.Problem(hr.Network([[0, 7], [5, 0]]), 1, stop_time=10, **options)
    assert bounds_at_the_root(problem, [0]) == pytest.approx([best])
