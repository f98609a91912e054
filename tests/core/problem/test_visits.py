import pytest

import hubroute as hr
from tests import fleets


@pytest.mark.parametrize(("load", "full"), [(0, 0), (10, 0), (10.5, 1), (20, 1), (23, 2)])
def test_the_last_of_a_towns_vans_is_a_route(load, full):
    vans = hr.audit(fleets.line(demand=[1, 2, load, 6]), fleets.ROUTES).vans()
    to_city = vans[vans["stops"] == ("City",)]
    assert to_city["sent"].tolist() == pytest.approx([10] * full + [load - 10 * full])
    assert to_city["full"].tolist() == [True] * full + [False]


def test_what_a_town_receives_fills_vans_too_and_each_takes_a_share_of_both():
    flows = [[0, 0, 1, 0], [0, 0, 2, 0], [0, 0, 20, 0], [0, 0, 2, 0]]
    vans = hr.audit(fleets.line(demand=None, flows=flows), fleets.ROUTES).vans()
    assert vans.loc[vans["full"], ["sent", "received"]].to_numpy().tolist() == [[8, 10]] * 2


def test_a_town_that_is_a_hub_needs_none():
    problem = fleets.line(candidates=["West", "City"])
    assert not hr.audit(problem, [fleets.ROUTES[0], ["Dale", "City"]]).vans()["full"].any()
