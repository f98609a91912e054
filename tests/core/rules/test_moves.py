import math
from functools import cache

import numpy as np
import pytest

import hubroute as hr
from tests import awkward, brute, fleets


@cache
def case(seed):
    """A problem with home hubs, its optimum, and the optimum if any town may move."""
    rng = np.random.default_rng(seed)
    free = [awkward.make(seed, (4, 5), 2, carrier=True), fleets.make(seed, (4, 4))][seed % 2]
    hubs = [*free.network.nodes[free.places.eligible][:2], None]
    homes = [hubs[rng.integers(len(hubs))] for _ in free.network.nodes]
    problem = free.replace(home_hubs=homes, max_moves=int(rng.integers(2)))
    return problem, brute.optimum(problem), brute.optimum(free)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::hubroute.HubrouteWarning")
@pytest.mark.parametrize(
    "how", [{}, *({"solver": x, "warm_start": False} for x in ("highs", "scip"))], ids=str
)
def test_it_equals_brute_force(how):
    cases = [case(seed) for seed in range(40)]
    binding = [each for each in cases if each[2] < each[1] < math.inf]
    assert len(binding) >= 2
    if how:
        cases = binding[:3]
    for problem, optimum, _ in cases:
        if optimum == math.inf:
            with pytest.raises(hr.InfeasibleError):
                hr.solve(problem, **how)
        else:
            assert hr.solve(problem, **how).objective == pytest.approx(optimum)


@pytest.fixture
def today():
    routes = [["Birch", "Ash", "East"], ["City", "East"], ["Dale", "East"]]
    return hr.audit(fleets.line(), routes)


def test_each_further_move_saves_what_it_can(today):
    plans = [hr.solve(today.problem, baseline=today, max_moves=count) for count in (0, 1, 2)]
    assert [plan.hubs for plan in plans] == [("East",), ("East",), ("West", "East")]
    assert plans[2].objective == hr.solve(today.problem).objective < plans[0].objective
    assert "Most moves of 2: the plan moves 2 of the towns" in str(plans[2])


def test_the_audit_counts_moves(today):
    problem = today.problem.replace(max_moves=1, home_hubs={"Ash": "East", "Birch": "East"})
    with pytest.raises(hr.AuditError, match="moves 2 of the towns, over the max_moves of 1"):
        hr.audit(problem, fleets.ROUTES)
    assert hr.audit(problem.replace(home_hubs={"Ash": "East"}), fleets.ROUTES)


def test_towns_whose_hub_may_not_open_are_named(today):
    with (
        pytest.raises(hr.InfeasibleError, match=r"'Ash', 'Birch'.*Raise max_moves to 4"),
        pytest.warns(hr.HubrouteWarning, match="baseline breaks"),
    ):
        hr.solve(today.problem.replace(candidates=["West"]), baseline=today, max_moves=3)


def test_it_needs_somewhere_to_count_from(today):
    with pytest.raises(hr.InputError, match="max_moves counts from a baseline"):
        hr.solve(today.problem, max_moves=3)
    with pytest.raises(hr.InputError, match="max_moves needs home_hubs"):
        today.problem.replace(max_moves=3)
