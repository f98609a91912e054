from dataclasses import replace

import pytest

import hubroute as hr
from tests.fleets import LORRY, ROUTES, VAN, line

TYPES = ["van", "van", "lorry"]


def with_lorry(**fields):
    return {"van_types": [VAN, replace(LORRY, **fields)]}


def with_van(**fields):
    return {"van_types": [replace(VAN, **fields), LORRY]}


@pytest.mark.parametrize(
    ("just_kept", "just_broken", "fault"),
    [
        (with_lorry(count=3), with_lorry(count=2), "the type 'lorry' has 3 running"),
        (with_van(capacity=3), with_van(capacity=2.9), "the 'van' from .* carries 3"),
        (with_van(max_route_time=30), with_van(max_route_time=29), "'Birch' to 'West' takes 30"),
        (
            {"vehicles": 4, "idle_vehicles": True},
            {"vehicles": 3, "idle_vehicles": True},
            "hub 'East' runs 4 vans",
        ),
    ],
)
def test_each_limit_holds_exactly_and_counts_full_vans(just_kept, just_broken, fault):
    assert len(hr.audit(line(**just_kept), ROUTES, types=TYPES).routes()) == 5
    with pytest.raises(hr.AuditError, match=fault):
        hr.audit(line(**just_broken), ROUTES, types=TYPES)


def test_a_full_van_obeys_its_own_types_shift():
    problem = line(demand=[1, 2, 23, 1], **with_lorry(max_route_time=9))
    with pytest.raises(hr.AuditError, match="each full van from 'City' to 'East' takes 10"):
        hr.audit(problem, ROUTES, types=["van"] * 3)


def test_routes_with_no_types_get_the_cheapest_within_the_counts():
    assert hr.audit(line(), ROUTES).vans()["type"].tolist() == [
        "van",
        *["lorry"] * 2,
        "van",
        "lorry",
    ]
    assert (hr.audit(line(**with_van(count=1)), ROUTES).vans()["type"] == "van").sum() == 1


def test_listed_full_vans_must_be_the_right_ones():
    with pytest.raises(hr.AuditError, match="takes 2 full vans"):
        hr.audit(line(), [*ROUTES, ["City", "East"]])
    with pytest.raises(hr.AuditError, match="a town has only one"):
        hr.audit(line(), [*ROUTES, ["City", "East"], ["City", "West"]])
