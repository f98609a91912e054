import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubroute as hr
from tests import fleets
from tests.rows import Case


@pytest.mark.slow
@settings(max_examples=14)
@given(seed=st.integers(0, 2**32), with_host=st.booleans())
def test_the_search_alone_agrees_with_brute_force(seed, with_host, search_alone):
    case = Case(seed, with_host=with_host)
    assert case.searched() == pytest.approx(case.optimum(), rel=2e-6, abs=2e-6)


def test_a_row_equals_the_option_that_says_the_same(cab10, search_alone):
    demand = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3]
    problem = hr.Problem(cab10, 2, 2, 0.8, demand=demand)

    def hub_capacity(block):
        sent = block.hub.lower.copy(data=demand).astype(float)
        block.model.add_constraints((block.allocation * sent).sum("node") <= 20)

    own = hr.solve(problem, extend=hub_capacity, method="search")
    assert (own.method, own.status) == ("search", "optimal")
    assert own.objective == hr.solve(problem.replace(hub_capacity=20)).objective
    assert own.objective > hr.solve(problem).objective


def test_a_changed_bound_is_kept(cab10, search_alone):
    problem = hr.Problem(cab10, 2, 2, 0.8)
    banned = hr.solve(problem).hubs[0]

    def ban(block):
        block.hub.update(upper=block.hub.upper.where(block.hub.indexes["node"] != banned, 0))

    own = hr.solve(problem, extend=ban, method="search")
    allowed = [node for node in cab10.nodes if node != banned]
    assert own.objective == hr.solve(problem.replace(candidates=allowed)).objective


def test_a_row_that_cannot_be_lowered_is_named(cab6):
    def dawdle(block):
        block.model.add_constraints(block.worst_time >= 1, name="not_too_soon")

    problem = hr.Problem(cab6, 2)
    with pytest.raises(hr.InputError, match="not_too_soon"):
        hr.solve(problem, extend=dawdle, method="search")
    with pytest.warns(hr.HubrouteWarning, match="not_too_soon"):
        assert hr.solve(problem, extend=dawdle).objective == hr.solve(problem).objective


def _one_lorry_from_the_west(block):
    block.model.add_constraints(block.vans.sel(node="West", van_type="lorry") >= 1)


def _little_driving_by_van(block):
    block.model.add_constraints(block.van_drive_time.sel(van_type="van").sum() <= 25)


@pytest.mark.parametrize("rows", [_one_lorry_from_the_west, _little_driving_by_van])
def test_the_search_takes_rows_on_vans_and_their_driving(rows, search_alone):
    found = hr.solve(fleets.line(), extend=rows, method="search")
    assert (found.method, found.status) == ("search", "optimal")
    assert found.objective == hr.solve(fleets.line()).objective + 20
    assert found.vans()["type"].iloc[0] == "lorry"
