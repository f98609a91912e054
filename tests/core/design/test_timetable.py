import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings

import hubroute as hr
from tests import awkward


@pytest.fixture(scope="module")
def line():
    """Towns an hour apart, with hubs at B and C."""
    places = np.arange(5) * 60.0
    names = list("ABCDE")
    network = hr.Network(pd.DataFrame(np.abs(places[:, None] - places), names, names), unit="min")
    problem = hr.Problem(network, 2, 1, 0.5, stop_time=10, sort_time=20)
    return hr.audit(problem, [["A", "B"], ["E", "D", "C"]])


@settings(max_examples=30)
@given(awkward.problems(carrier=True))
def test_the_last_delivery_is_the_worst_time(problem):
    try:
        solution = hr.solve(problem, threads=1)
    except hr.InfeasibleError:
        assume(False)
    for day in problem.network.scenarios:
        worst = pytest.approx(solution.worst_time.sel(scenario=day).item())
        assert solution.delivery_times(day).max().item() == worst
        calls = solution.timetable(day)
        assert not (calls.departure < calls.arrival - 1e-9).any()
        if len(deliveries := calls[calls.leg == "delivery"]):
            assert deliveries.departure.max() <= worst.expected + 1e-9


def test_delivery_times_by_hand(line):
    times = line.delivery_times()
    # E's van is in at 140 and sorted at 160; the truck takes 30, sorting 20, and A is 70 away.
    assert times.sel(origin="E", destination="A") == 280
    assert times.sel(origin="A", destination="E") == 70 + 20 + 30 + 20 + 140


def test_the_clock_names_the_day(line):
    calls = line.timetable(start="22:00").set_index(["leg", "node"])
    assert calls.departs["collection", "E"] == "day 1 22:10"
    assert calls.departs["delivery", "A"] == "day 2 02:40"


def test_a_start_that_is_no_time_of_day_is_refused(line):
    with pytest.raises(hr.InputError, match="18:00"):
        line.timetable(start="25:61")


def test_the_summary_gives_shares_and_the_slowest_journey(line):
    times = line.delivery_times(timetabled=True).values[~np.eye(5, dtype=bool)]
    assert f"Pairs of towns within 4 h: {(times <= 240).mean():.0%}" in str(line)
    assert "Slowest journey, 5 h: E to C and back" in str(line)


def test_a_lane_with_very_many_trucks_is_listed_once_and_its_units_are_doubted(cab10):
    problem = hr.Problem(cab10, 3, demand=10_000_000, flows="proportional", truck_capacity=24)
    with pytest.warns(hr.HubrouteWarning, match="4,166,667 trucks.*same unit"):
        solution = hr.solve(problem)
    calls = solution.timetable().query("leg == 'trunk' and order == 1")
    assert len(calls) == 6
    assert calls["vehicle"].iloc[-1].endswith(f" to {solution.trucks.sum().item()}")
    assert calls["load"].sum() == pytest.approx(solution.hub_flow.where(solution.trucks).sum())
