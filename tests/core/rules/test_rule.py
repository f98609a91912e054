import datetime
import math

import numpy as np
import pytest
from hypothesis import given, settings

import hubroute as hr
from tests import awkward, brute, draws
from tests.core.samples import lettered

LOADED = {"demand": [5, 7, 11, 13]}
COSTS = hr.Costs(hub=[1, 2, 3, 40], vehicle=100, minute=0.5)


def test_handling_times_and_costs_are_as_by_hand():
    options = {"stop_time": [1, 2, 3, 4], "sort_time": [10, 20, 30, 40], "costs": COSTS}
    plan = hr.audit(hr.Problem(lettered(), 2, 1, 0.5, **options), [["A", "B"], ["D", "C"]])
    assert plan.objective == (12 + 4) + 30 + 0.5 * 8 + 20 + (1 + 1)
    assert plan.drive_time.item() == 13
    assert plan.cost.item() == 5 + 200 + 6.5
    assert plan.to_frame()["elapsed"].tolist() == [0, 2, 0, 16]
    assert "Cost: 211.50 (hubs 5, vans 200, collection 6.50, trucks no price" in str(plan)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        (
            {**LOADED, "capacity": 20},
            "route from 'A' to 'D' carries 23, over the capacity of 20 by 3",
        ),
        ({**LOADED, "hub_capacity": 30}, "hub 'D' handles 36, over the hub_capacity of 30 by 6"),
        ({"stop_time": 1, "max_route_time": 15}, "'A' to 'D' takes 16, over .* of 15 by 1"),
        ({"outbound": "reverse", "max_route_time": 15}, "takes 22, over .* of 15 by 7"),
        ({"costs": COSTS, "max_cost": 146}, "costs 146.5, over the max_cost of 146 by 0.5"),
        ({"hubs": range(2, 4), "idle_vehicles": True}, "2 to 3 hubs, not 1"),
    ],
)
def test_the_audit_names_the_culprit_and_the_excess(options, fault):
    with pytest.raises(hr.AuditError, match=fault):
        hr.audit(hr.Problem(lettered(), **{"hubs": 1, **options}), [list("ABCD")])


TO_A = np.outer([0, 0, 3, 4], [1, 0, 0, 0])  # C and D send to A.
TWO_DAYS = hr.Network(np.array([lettered().values[0], 2 * lettered().values[0]]))
# For the routes A to B and D to C: options, the limit, and what the routes use of it.
USED = {
    "a van sends": ({"flows": TO_A.T}, "capacity", 7),
    "a van receives": ({"flows": TO_A}, "capacity", 7),
    "a hub sends": ({"flows": np.outer([3, 4, 0, 0], [1, 0, 1, 0])}, "hub_capacity", 14),
    "a hub receives": ({"flows": np.outer([1, 0, 1, 0], [3, 4, 0, 0])}, "hub_capacity", 14),
    "the way in": ({"outbound": "reverse"}, "max_route_time", 12),
    "the way out": ({"outbound": "reverse", "stop_time": [20, 0, 0, 0]}, "max_route_time", 22),
    "a whole tour": ({"routes": "closed", "stop_time": 1}, "max_route_time", 9 + 1 + 12),
    "the slowest journey": ({}, "max_time", 24),
    "rent": ({"costs": hr.Costs(hub=[1, 2, 4, 8])}, "max_cost", 6),
    "vans": ({"costs": hr.Costs(vehicle=5)}, "max_cost", 10),
    "collection": ({"costs": hr.Costs(minute=1)}, "max_cost", 13),
    "delivery": ({"costs": hr.Costs(delivery_minute=1), "outbound": "reverse"}, "max_cost", 11),
    "trucks": ({"costs": hr.Costs(truck=1), "flows": TO_A, "truck_capacity": 2}, "max_cost", 4),
    "their driving": ({"costs": hr.Costs(truck_minute=1)}, "max_cost", 3 + 8),
    "the share on time": ({"flows": TO_A + TO_A.T, "due": 18}, "min_on_time", 3 / 14),
}


@pytest.mark.parametrize("case", USED)
def test_the_audit_passes_a_limit_that_is_just_met_and_fails_one_that_is_not(case):
    options, limit, used = USED[case]
    problem, routes = hr.Problem(lettered(), 2, **options), [list("AB"), list("DC")]
    hr.audit(problem.replace(**{limit: used}), routes)
    tighter = used + 1e-4 if limit == "min_on_time" else used - 1e-4
    with pytest.raises(hr.AuditError, match=f"the {limit} of"):
        hr.audit(problem.replace(**{limit: tighter}), routes)


@pytest.mark.parametrize(
    "limit",
    [{"max_time": 24}, {"max_route_time": 12}, {"max_cost": 13}, {"min_on_time": 1, "due": 24}],
)
def test_the_audit_finds_a_breach_in_a_later_scenario(limit):
    problem = hr.Problem(TWO_DAYS, 2, costs=hr.Costs(minute=1), **limit)
    with pytest.raises(hr.AuditError) as raised:
        hr.audit(problem, [[0, 1], [3, 2]])
    assert all(fault.startswith("in scenario 1, ") for fault in raised.value.faults)


def test_the_audit_agrees_with_the_definition_on_a_night():
    problems, passed, failed = [draws.binding(seed, days=1) for seed in range(60)], 0, 0
    for problem in problems:
        plans = [plan for hubs in brute.hub_sets(problem) for plan in brute.plans(problem, hubs)]
        for plan in plans[:: 1 + len(plans) // 8]:
            routes = [[*stops, hub] for hub, stops in plan if stops]
            try:
                found = hr.audit(problem, routes, hubs={hub for hub, _ in plan}).objective
            except hr.AuditError:
                found = math.inf
            assert found == pytest.approx(brute.value(problem, problem.network.values[0], plan))
            passed, failed = passed + (found < math.inf), failed + (found == math.inf)
    assert min(passed, failed) >= 80
    draws.assert_they_cover(problems, 3, but=["one timetable", *draws.RISKS])


def test_one_timetable_has_one_set_of_routes():
    problem = hr.Problem(lettered().with_delays(0.5, 1, 2), 1, reroute=False)
    assert hr.audit(problem, [list("ABCD")]).routes() == (tuple("ABCD"),)
    with pytest.raises(hr.AuditError, match="reroute is False"):
        hr.audit(problem, [[list("ABCD")], [list("BACD")]])


def test_the_summary_says_how_close_each_limit_is():
    problem = hr.Problem(lettered(), 1, **LOADED, capacity=23, hub_capacity=72)
    summary = str(hr.audit(problem, [list("ABCD")]))
    assert "Van capacity of 23: van 1, of D, carries 23 (100% of it)" in summary
    assert "Hub capacity of 72: D handles 36 (50% of it)" in summary
    assert "(99% of it)" in str(hr.audit(problem.replace(capacity=23.01), [list("ABCD")]))


@settings(max_examples=30)
@given(awkward.problems(days=1, nodes=(2, 5), carrier=True))
def test_the_audit_agrees_with_the_definition(problem):
    hubs = next(brute.hub_sets(problem))
    for plan in list(brute.plans(problem, hubs))[::5]:
        try:
            found = hr.audit(problem, [[*s, hub] for hub, s in plan if s], hubs=hubs).objective
        except hr.AuditError:
            found = math.inf
        assert found == pytest.approx(brute.value(problem, problem.network.values[0], plan))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stop_time": -1}, "stop_time must be a number"),
        ({"demand": [1, np.nan, 1, 1]}, "demand at 'B' must be a number"),
        ({"demand": {"A": 1, "B": 1, "C": 1}}, "demand has no value for 'D'"),
        ({"sort_time": dict.fromkeys("ABCd", 1)}, "sort_time: there is no node 'd'"),
        ({"capacity": 5}, "capacity needs demand"),
        ({"hub_capacity": 5}, "hub_capacity needs demand"),
        ({"minimize": "cost"}, "needs costs"),
        ({"costs": hr.Costs(hub=[1, 2, -3, 4])}, "hub cost at 'C'"),
        ({"costs": 5}, "must be a Costs"),
        ({"hubs": range(3, 3)}, "counts of 1 or more"),
        ({"hubs": range(3, 9)}, r"3 x \(1 \+ 1\) = 6"),
        ({"reroute": "no"}, "True or False"),
    ],
)
def test_bad_values_are_named(options, words):
    with pytest.raises(hr.InputError, match=words):
        hr.Problem(lettered(), **{"hubs": 1, **options})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({**LOADED, "capacity": 12, "candidates": list("ABC")}, "'D' sends 13.*cannot be a hub"),
        ({**LOADED, "capacity": 6}, "3 nodes must be hubs, but only 2"),
        ({"demand": 5, "capacity": 9, "hubs": 1}, "20 in all.*1 x 9 = 9.*at most 14"),
        ({**LOADED, "hub_capacity": 17}, "36 in all.*at most 34"),
        ({**LOADED, "hub_capacity": 12}, "'D' sends 13"),
        ({"costs": COSTS, "max_cost": 202}, "2 hubs, vehicles included, costs 203"),
        ({"max_route_time": 9, "candidates": list("ABC")}, "'D' cannot be a hub.*take 10"),
    ],
)
def test_arithmetic_shows_the_impossible_at_once(options, words):
    with pytest.raises(hr.InfeasibleError, match=words):
        hr.solve(hr.Problem(lettered(), **{"hubs": 2, **options}))


def test_spans_of_time_take_the_networks_unit():
    quarter = datetime.timedelta(minutes=15)
    problem = hr.Problem(lettered(), 1, stop_time=[quarter] * 4, max_time=96 * quarter)
    assert (problem.stop_time, problem.max_time) == ((15,) * 4, 1440)
    assert hr.Problem(hr.Network(np.ones((2, 2)), unit="h"), 1, sort_time=quarter).sort_time == 0.25
    with pytest.raises(hr.InputError, match="network is in km"):
        hr.Problem(hr.Network(np.ones((2, 2)), unit="km"), 1, max_route_time=quarter)
