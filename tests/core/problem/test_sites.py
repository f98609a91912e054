import numpy as np
import pytest

import hubroute as hr
from hubroute.core.design.design import Design
from tests import fleets


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand": [3, 0, 0, 1, 1, 1, 1]}, "The site 'West' has `?demand`? of 3"),
        ({"demand": None, "flows": np.eye(7, k=-5)}, "The site 'West' receives"),
        ({"sites": list(fleets.PLACES), "demand": 0}, "no town to serve"),
        ({"hubs": 4}, "4 hubs cannot be chosen from 3 sites"),
        ({"distances": None}, "km_cost of the vehicle 'lorry' needs"),
        ({"vehicles": 2}, "number of vans follow the loads"),
        ({"routes": "closed"}, "split_loads.* does not work with"),
        ({"van_types": [fleets.VAN, fleets.VAN]}, "2 types named 'van'"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(hr.InputError, match=message):
        fleets.line(**changes)


def test_towns_alone_may_be_given_in_order_by_label_or_as_one_number():
    for demand in (2, [2] * 4, dict.fromkeys(["Dale", "City", "Birch", "Ash"], 2)):
        assert fleets.line(demand=demand).visits.sent[0].tolist() == [0, 0, 0, 2, 2, 2, 2]
    assert fleets.line(demand=None, flows=np.ones((4, 4))).visits.sent.sum() == 16


def test_a_site_is_never_a_stop():
    with pytest.raises(hr.AuditError, match="'Far' is a site"):
        hr.audit(fleets.line(), [*fleets.ROUTES[:2], ["Far", "Dale", "East"]])
    with pytest.raises(hr.AuditError, match="'Far' is a site"):
        hr.Solution(fleets.line(), Design([0, 1, 6, 0, 3, 1, 1], 1), method="audit")


def test_an_open_site_with_no_routes_pays_rent_but_is_in_no_journey():
    closed = hr.audit(fleets.line(), fleets.ROUTES)
    idle = hr.audit(fleets.line(), fleets.ROUTES, hubs=["West", "East", "Far"])
    assert idle.worst_time.item() == closed.worst_time.item() == 30 + 100 + 20
    assert idle.objective == closed.objective + 50
    assert list(idle.delivery_times().indexes["origin"]) == ["Ash", "Birch", "City", "Dale"]


@pytest.mark.parametrize("method", ["search", pytest.param("milp", marks=pytest.mark.slow)])
def test_a_site_that_does_nothing_is_closed_unless_it_is_needed(method):
    problem = fleets.line(minimize="time", costs=None, van_types=None, split_loads=False)
    assert "Far" not in hr.solve(problem, method=method).hubs
    assert "Far" in hr.solve(problem.replace(fixed_hubs=["Far"]), method=method).hubs
