import numpy as np
from hypothesis import given, settings

import hubroute as hr
from hubroute.core.audit.audited import design_of
from hubroute.search.heuristic.multistart import Multistart, _with_fewer_of_a_type
from hubroute.search.instance import Instance
from hubroute.search.workers import Serial
from tests import awkward
from tests.conftest import scattered
from tests.search import engines


@settings(max_examples=30)
@given(awkward.problems(salt=2))
def test_heuristic_alone_finds_small_optima_and_times_them_truly(problem):
    engines.assert_the_annealer_is_right(problem, rounds=12, steps=600)


def test_a_restart_is_held_to_fewer_vans_of_a_type():
    small, large = hr.Vehicle("small", 6, 1000), hr.Vehicle("large", 8, 1000)
    problem = hr.Problem(
        scattered(49), 1, "any", sites=[0], demand=[0] + [1] * 48, van_types=[small, large],
        costs=hr.Costs(minute=0.01), minimize="cost",
    )  # fmt: skip
    routes = [[*range(first, first + 8), 0] for first in range(1, 49, 8)]
    instance = Instance(problem)
    rng = np.random.default_rng(0)
    start = _with_fewer_of_a_type(instance, design_of(hr.audit(problem, routes)), rng)
    most = start.constraints.van_types.most
    assert most[0] == np.inf
    assert most[1] < 6
    found = Multistart(instance, Serial(), rng)._anneal(start, rng, 2000).design
    is_first_stop = found.is_stop & (found.arrivals() == 0)
    assert np.count_nonzero(found.van_type[is_first_stop]) <= most[1]
