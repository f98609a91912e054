import pytest

import hubroute as hr
from hubroute.core.solution.on_problem import on_problem
from tests.fleets import LORRY, ROUTES, VAN, line


def types_under(problem, baseline):
    found = hr.Solution(problem, on_problem(problem, baseline), method="audit")
    return found.vans()["type"].tolist()


def test_types_are_matched_by_name():
    today = hr.audit(line(), ROUTES, types=["lorry", "van", "lorry"])
    assert types_under(line(van_types=[LORRY, VAN]), today) == today.vans()["type"].tolist()
    with pytest.raises(hr.InputError, match="no type of van 'van'"):
        hr.solve(line(van_types=[LORRY]), baseline=today)


def test_a_baseline_with_no_types_gets_the_cheapest():
    today = hr.audit(line(van_types=None, capacity=10), ROUTES)
    assert types_under(line(), today) == hr.audit(line(), ROUTES).vans()["type"].tolist()
