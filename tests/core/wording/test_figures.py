"""The terminal, the page, the workbook and the studies agree with each other and the timetable."""

import html
import json
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import assume, given, settings

import hubroute as hr
from hubroute.core.wording import remarks, tables
from hubroute.core.wording.figures import Figures
from hubroute.core.wording.formats import Formats
from hubroute.study.pieces import figures_of
from tests import awkward


def in_minutes(problem):
    """Slow enough for hours, and for a missed van to matter."""
    network = hr.Network(
        37 * problem.network.values, weights=problem.network.probabilities, unit="min"
    )
    return problem.replace(network=network, due=problem.due and 37 * problem.due)


@settings(max_examples=20)
@given(awkward.problems(night=True, nodes=(3, 7)) | awkward.problems(carrier=True, nodes=(3, 7)))
def test_all_outputs_show_the_timetables_figures(tmp_path, problem):
    plan = awkward.any_design(in_minutes(problem))
    assume(plan is not None)
    figures, problem = Figures(plan), plan.problem
    shown = {figure.key: figure.value for figure in figures.all()}
    days, weights = problem.network.scenarios, problem.network.probabilities

    def driven(rows, leg):
        rows = rows[rows.leg == leg]
        return (rows.arrival - rows.groupby("vehicle").departure.shift()).sum()

    timetables = [plan.timetable(day) for day in days]
    if problem.routes != "closed":  # A tour's empty legs are no calls.
        for part, leg in (("collection",) * 2, ("trucks", "trunk"), ("delivery",) * 2):
            minutes = weights @ [driven(rows, leg) for rows in timetables]
            assert shown[f"{part} driving"] == pytest.approx(minutes, abs=1e-6)
    last = [plan.delivery_times(day, timetabled=True).max().item() for day in days]
    assert figures.last_deliveries == pytest.approx(last)
    assert shown["cost"] == pytest.approx(weights @ plan.cost.values)
    assert figures_of(plan)["last_delivery"] == shown["slowest"]
    if len(days) == 1:
        assert tables.hubs(figures.day)["cost"].sum() == pytest.approx(shown["cost"])
        times, volume = plan.delivery_times(timetabled=True).values, awkward.brute.volumes(problem)
        for hours in figures.hour_marks():
            share = np.average(times <= 60 * hours + 1e-6, weights=volume)
            assert shown[f"within {hours:g}"] == pytest.approx(share)

    for suffix in ("html", "xlsx"):
        plan.save(tmp_path / f"plan.{suffix}")
    page, text = (tmp_path / "plan.html").read_text(), str(plan)
    sheet = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values)
    for figure, (name, cell) in zip(figures.all(), sheet[4:], strict=False):
        said = figures.shown(figure)
        assert f"{html.escape(figure.name)}</td><td>{said}</td>" in page
        assert said in text
        assert name.strip() == figure.name
        if said != "no price":
            value = cell.total_seconds() / 60 if figure.kind == "time" else cell
            assert value == pytest.approx(figure.value, abs=0.5 * (figure.kind == "time") + 1e-9)
    for sentence in remarks.assumptions(figures):
        assert sentence in text
        assert html.escape(sentence) in page
        assert (sentence, None) in sheet
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])
    for day, scenario in zip(days, data["scenarios"], strict=False):
        scenario = data["scenarios"][0] | scenario
        times = plan.delivery_times(day, timetabled=True).values[scenario["hubs"]]
        takes = [data["texts"][place] for row in scenario["takes"] for place in row]
        assert takes == [figures.formats.time(time) for time in times.ravel()]


@pytest.mark.parametrize(
    ("minutes", "said"),
    [(978, "16 h 18 min"), (119.6, "2 h"), (45, "45 min"), (0.25, "15 s"), (0, "0 min")],
)
def test_times_are_hours_and_minutes(minutes, said):
    assert Formats.of("min").time(minutes) == said


def test_large_loads_are_whole_and_money_keeps_its_cents():
    assert [Formats.of("").of_kind(kind, 361.71) for kind in ("amount", "money")] == [
        "362",
        "361.71",
    ]


def test_a_worst_day_is_not_called_a_scenario(cab6):
    problem = hr.Problem(cab6, 2, reroute=False, max_route_time=5000)
    summary = str(hr.solve(problem, against=hr.DelayBudget(1, 0.5)))
    assert "Slowest journey on late day 1" in summary
    assert "scenario" not in summary


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        (
            {"demand": [1, 1, 1, 9, 1, 1], "capacity": 5},
            "Chicago must be a hub: it sends more than",
        ),
        ({"demand": [1, 1, 1, 9, 1, 1], "hub_capacity": 9.5}, "Chicago must be a hub: it sends"),
        ({"max_route_time": 270}, "Atlanta must be a hub: no van could"),
    ],
)
def test_a_hub_that_a_limit_forces_is_named(cab6, rules, reason):
    assert reason in str(hr.solve(hr.Problem(cab6, 4, idle_vehicles=True, **rules)))


def test_a_figure_from_drawn_delays_says_how_often_it_holds(cab10, tmp_path):
    plan = hr.solve(hr.Problem(cab10.with_delays(0.4, 0.5, 3, seed=4), 3, reroute=False))
    fresh = plan.problem.replace(network=cab10.with_delays(0.4, 0.5, 1000, seed=5))
    share = (hr.audit(fresh, plan.routes()).worst_time <= plan.objective + 1e-6).mean().item()
    plan.save(tmp_path / "plan.json")
    said = re.search(
        r"1,000 fresh days.* on ([\d.]+)%", str(hr.load_solution(tmp_path / "plan.json"))
    )
    assert float(said[1]) == pytest.approx(100 * share, abs=0.05)


def test_one_timetable_has_a_normal_days_clock_and_the_latest(cab10):
    plan = hr.solve(hr.Problem(cab10.with_delays(0.4, 0.5, 5), 3, reroute=False))
    calls, normal = Figures(plan).calls, hr.audit(hr.Problem(cab10, 3), plan.routes()).timetable()
    assert calls["arrival"].equals(normal["arrival"])
    each = [plan.timetable(day)[["arrival", "departure"]].min(axis=1) for day in range(5)]
    assert calls["latest"].tolist() == np.max(each, axis=0).tolist()
