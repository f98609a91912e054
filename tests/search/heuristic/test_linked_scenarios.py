import itertools

import numpy as np
import pytest

import hubroute as hr
from hubroute.search.constraints.linear import Feature, LinearModel, LinearRows, terms
from hubroute.search.instance import Instance
from tests import brute
from tests.conftest import scattered, searched


@pytest.mark.parametrize("risk", ["worst", "mean"])
def test_a_cap_on_the_driving_of_all_scenarios_gets_the_optimum(risk):
    problem = hr.Problem(scattered(5, seed=1).with_delays(0.5, 1, 2), 1, 2, risk=risk)
    designs = []
    for hubs in brute.hub_sets(problem):
        days = [
            [
                (
                    brute.worst_time(problem, t, plan),
                    sum(brute.driving(problem, t, *r) for r in plan),
                )
                for plan in brute.plans(problem, hubs)
            ]
            for t in problem.network.values
        ]
        designs += [
            (brute.risk(problem, [a[0], b[0]]), a[1] + b[1]) for a, b in itertools.product(*days)
        ]
    cap = (min(designs)[1] + min(drive for _, drive in designs)) / 2
    row = terms(0, np.arange(2)[:, None], Feature.DRIVE, np.arange(5), 1)
    linear = LinearModel(LinearRows(row, np.array([-cap]), np.zeros(1, int)))
    assert Instance(problem, linear).is_linked
    solution = searched(problem, 4, linear=linear)
    assert solution.drive_time.sum() <= cap < min(designs)[1]
    assert solution.objective == pytest.approx(min(time for time, drive in designs if drive <= cap))
