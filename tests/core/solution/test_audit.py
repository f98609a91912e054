import math

import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from tests import awkward, brute
from tests.core.samples import SQUARE, lettered


@pytest.mark.parametrize(
    ("options", "expected"),
    [({}, 24), ({"outbound": "reverse"}, 21), ({"routes": "closed"}, 12 + 0.5 * 8 + 2)],
)
def test_audit_times_routes_as_by_hand(options, expected):
    problem = hr.Problem(lettered(), 2, 1, 0.5, **options)
    assert hr.audit(problem, [["A", "B"], ["D", "C"]]).objective == expected


@pytest.mark.parametrize(
    ("routes", "options", "fault"),
    [
        ([["A", "B", "C"]], {}, "'D' is on no route"),
        ([["A", "B", "A", "D", "C"]], {}, "more than once"),
        ([["A", "C"], ["B", "D", "C"]], {}, "2 routes for 1 vehicle"),
        ([list("ABCD")], {"max_stops": 2}, "max_stops"),
        ([list("ABCD")], {"max_time": 25}, "max_time"),
        ([list("ABCD")], {"candidates": ["A"]}, "not a candidate"),
        ([list("ABCD")], {"fixed_hubs": ["A"]}, "must be a hub"),
        ([list("DABC")], {}, "no link from 'D' to 'A'"),
    ],
)
def test_audit_finds_each_fault(routes, options, fault):
    times = np.where(np.array(SQUARE) == 10, np.inf, SQUARE)
    with pytest.raises(hr.AuditError, match=fault):
        hr.audit(hr.Problem(lettered(times), 1, **options), routes)


@settings(max_examples=30)
@given(awkward.problems(days=1, nodes=(2, 5)))
def test_audit_agrees_with_the_definition(problem):
    problem = problem.replace(fixed_hubs=None, candidates=None, vehicles=2, idle_vehicles=True)
    hubs = range(problem.hubs)
    for plan in list(brute.plans(problem, hubs))[::7]:
        expected = brute.worst_time(problem, problem.network.values[0], plan)
        try:
            timed = hr.audit(problem, [[*s, hub] for hub, s in plan if s], hubs=hubs).objective
        except hr.AuditError:
            timed = math.inf
        assert timed == pytest.approx(expected)
