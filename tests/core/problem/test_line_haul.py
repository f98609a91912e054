import numpy as np
import pytest

import hubroute as hr
from tests import hauls


@pytest.mark.parametrize(
    ("driving", "link"),
    [(0, 0), (90, 90), (91, 121), (180, 210), (181, 241), (np.inf,) * 2],
)
def test_a_truck_takes_no_break_on_arrival(driving, link):
    assert hauls.star(alpha=2).line_haul.links([driving / 2]) == [link]


def test_a_lane_that_no_type_may_drive_is_no_link():
    short = [hr.Vehicle("rigid", 2, max_route_time=120), hr.Vehicle("van", 1, max_route_time=60)]
    problem = hauls.star(truck_types=short, transfers=True)
    assert hr.audit(problem, [], via=hauls.BY_MID).worst_time.item() == 290
    with pytest.raises(hr.AuditError, match="North"):
        hr.audit(problem, [])


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"truck_capacity": 3}, "take the place of truck_capacity"),
        ({"truck_types": [hr.Vehicle("few", 2, count=3)]}, "cannot have a count"),
        ({"routes": "closed"}, "transfers do not work with routes='closed'"),
        (
            {"flows": None, "truck_types": None, "costs": None, "minimize": "time"},
            "transfers needs",
        ),
        ({"transfers": ["Mdi"]}, "Did you mean 'Mid'"),
        ({"alpha": -1}, "alpha"),
        ({"alpha": np.ones((3, 3))}, "alpha"),
        ({"truck_break": (0, 45)}, "truck_break"),
        ({"truck_break": 270}, "truck_break"),
    ],
)
def test_what_cannot_be_is_refused_by_name(changes, said):
    with pytest.raises(hr.InputError, match=said):
        hauls.star(**changes)


def test_late_links_refuse_transfers():
    with pytest.raises(hr.InputError, match="late links does not work with transfers"):
        hr.solve(hauls.star(), against=hr.DelayBudget(1, 0.5))
