import numpy as np
import pytest

import hubroute as hr
from hubroute.search.heuristic.site_sets import SiteSets
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial
from tests import fleets


def estimate(problem, hubs, slack=0.0):
    sets = SiteSets(Instance(problem), Serial(), np.random.default_rng(0), slack)
    sets.look_at([frozenset(hubs)])
    return sets.estimates.get(frozenset(hubs))


def test_a_full_hub_passes_on_the_towns_that_lose_least():
    """Each town has a van of its own. East is 10 from City and 20 from Dale, West 90 and 120."""
    problem = fleets.line(
        van_types=None, split_loads=False, demand=[0, 0, 0, 1, 1, 1, 1], capacity=1,
        costs=hr.Costs(minute=1),
    )  # fmt: skip
    assert estimate(problem, [0, 1]) == pytest.approx(10 + 30 + 10 + 20)
    tight = problem.replace(hub_capacity=[3, 1, 9, 9, 9, 9, 9])
    assert estimate(tight, [0, 1]) == pytest.approx(10 + 30 + 90 + 20)
    assert estimate(tight, [0, 1], slack=0.03) is None
