import math

import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from hubroute.search.crew import Alone
from hubroute.search.heuristic import Heuristic
from hubroute.search.instance import Instance
from tests import awkward, brute


@settings(max_examples=100)
@given(awkward.problems(salt=2))
def test_heuristic_alone_finds_small_optima_and_times_them_truly(problem):
    heuristic = Heuristic(Instance(problem), Alone(), np.random.default_rng(0))
    for _ in range(5):
        heuristic.run(600)
    best, found = heuristic.best, math.inf
    if best and not best.breach:
        found = hr.Solution(problem, best.successors, method="").objective
        assert found == pytest.approx(best.objective)
    assert found == pytest.approx(brute.optimum(problem))
