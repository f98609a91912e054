import itertools

import numpy as np
import pytest

import hubroute as hr
from hubroute.core.problem.problem import with_hubs
from hubroute.search.heuristic.site_race import SiteRace, races_sites
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial
from tests.conftest import scattered, searched


def tight_sites(seed):
    rng = np.random.default_rng(seed)
    demand = rng.integers(1, 9, 30)
    return hr.Problem(
        scattered(35, seed), "any", "any", sites=range(5), demand=demand, capacity=30,
        hub_capacity=rng.uniform(0.35, 0.7, 35) * demand.sum(), routes="closed",
        costs=hr.Costs(rng.integers(500, 1500, 35), 100, 1), minimize="cost",
    )  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_the_race_alone_does_as_well_as_routing_every_set(seed):
    problem = tight_sites(seed)
    sets = itertools.chain(*(itertools.combinations(range(5), count) for count in (2, 3)))
    roomy = [x for x in sets if problem.places.capacity[list(x)].sum() > 1.02 * sum(problem.demand)]
    best = min(searched(with_hubs(problem, hubs), 4, proves=False).objective for hubs in roomy)
    instance = Instance(problem)
    assert races_sites(instance)
    race = SiteRace(instance, Serial(), np.random.default_rng(0))
    for steps in (2000, 10_000):
        race.run(steps)
    assert hr.Solution(problem, race.best.design, method="").objective <= 1.005 * best
