import json
from pathlib import Path

import openpyxl
import pytest

import hubroute as hr
from tests.cli.country import FLOWS, SOLVE, write_book

pytestmark = pytest.mark.filterwarnings("default")
NIGHT = (
    "--flows book.xlsx --truck-capacity 90 --truck-cost 9 --delivery-minute-cost 1 --start 18:00"
)


@pytest.fixture(autouse=True)
def book(run):
    write_book()


def test_a_night_keeps_its_rules_map_and_clock_through_a_workbook(run):
    line = f"{SOLVE} {NIGHT} --min-on-time 20% --json -o plan.xlsx -o plan.json"
    solved = json.loads(run(line, "--due", "day 2 02:00")[0])
    assert (solved["format"], solved["problem"]["due"]) == (3, 480)
    assert solved["problem"]["flows"] == FLOWS.tolist()
    for plan in ("plan.xlsx", "plan.json"):
        audited = json.loads(run(f"audit {plan} --json -o again.geojson")[0])
        assert audited["problem"] == solved["problem"]
        assert audited["scenarios"][0]["cost"] == pytest.approx(solved["scenarios"][0]["cost"])
        clocks = ([call["arrives"] for call in each["timetable"]] for each in (audited, solved))
        assert next(clocks) == next(clocks)
        assert "[15.4, 47.0]" in Path("again.geojson").read_text()


def test_direct_routes_pass_their_own_audit(run):
    run("solve book.xlsx --speed 70 --hubs 2 --routes direct -o plan.xlsx -o plan.csv")
    assert (
        run("audit plan.xlsx")[0] == run("audit plan.csv book.xlsx --speed 70 --routes direct")[0]
    )


def test_todays_sheet_is_a_baseline_and_says_what_it_breaks(run):
    out, _ = run(f"{SOLVE} --max-route-time 3:30 --baseline book.xlsx -o plan.html -o plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    cells = " ".join(str(row[0]) for row in book["Summary"].values)
    for text in (out, Path("plan.html").read_text(), cells):
        assert "with its own routes" in text
        assert "Shift of 3 h 30 min for each leg, collecting or delivering: P1, of Pinner" in text
    assert len([name for name in book.sheetnames if name.startswith("Hub ")]) == 2
    towns = {row[0]: row[1] for row in book["Towns"].values}
    assert (towns["town"], towns["Stroud"], towns["Redcar"]) == ("hub before", "Marlow", "Pinner")


def test_a_list_of_hubs_says_that_it_was_routed_and_lost_limits(run):
    out, _ = run(f"{SOLVE} --demand Sends --capacity 100 --baseline Marlow")
    for words in ("routes that hubroute optimised", "limits were dropped", "Van capacity of 100"):
        assert words in out.partition("Against the baseline")[2]


def test_a_plan_that_breaks_a_rule_still_gets_its_figures(run):
    assert "Fleet: 3 vans" in run("audit book.xlsx --speed 70")[0]
    out, err = run("audit book.xlsx --speed 70 --max-route-time 3:30", status=2)
    assert ("Slowest delivery: " in out, "It breaks these rules" in out) == (True, True)
    assert "--max-route-time" in err


def test_only_candidates_need_a_rent(run):
    err = run(f"{SOLVE} --hub-cost Rent", status=2)[1]
    assert all(f"Rent of {town!r} is missing" in err for town in ("Oakham", "Quarry", "Redcar"))
    answer = json.loads(run(f"{SOLVE} --hub-cost Rent --candidate Rent --json")[0])
    assert answer["problem"]["candidates"] == ["Marlow", "Newton", "Pinner", "Stroud"]


def test_all_misspelt_names_come_at_once(run):
    err = run(f"{SOLVE} --fix-hub Marlo,Piner", status=2)[1]
    assert ("'Marlow'?" in err, "'Pinner'?" in err) == (True, True)


def test_an_impossible_promise_says_what_is_possible(run):
    best = run(SOLVE)[0].splitlines()[0].partition(": ")[2]
    err = run(f"{SOLVE} --max-time 9", status=3)[1]
    assert "If you mean hours, write --max-time 9:00" in err
    assert f"the quickest plan found takes {best}, and none can take less than {best}" in err


def test_a_workbook_can_be_stressed_and_lists_one_timetable_once(run):
    delays = "--delay-probability 0.4 --delay-factor 0.5"
    run(f"{SOLVE} {delays} --scenarios 4 --no-reroute -o plan.xlsx")
    assert openpyxl.load_workbook("plan.xlsx")["Stops"].max_row == 1 + 5 + 4
    out, _ = run(f"stress plan.xlsx {delays} --test-scenarios 20")
    assert "as planned" in out
    assert "_" not in out


def test_a_sweep_shows_what_each_hub_buys_and_saves_the_plans(run):
    line = "sweep book.xlsx --speed 70 --hubs 1-3 --hub-cost 500 --minute-cost 1 --due 9:00"
    heading, *rows = run(f"{line} --plans plans -o sweep.png")[0].splitlines()[1:]
    assert heading.split()[:5] == ["Hubs", "Cost", "Slowest", "On", "time"]
    assert f"{hr.load_solution('plans/hubs-2.json').cost.item():,.0f}" in rows[1]


@pytest.mark.slow
@pytest.mark.parametrize("routes", ["--no-reroute", "--reroute"])
def test_a_guarantee_from_the_command(run, routes):
    budget = "--late-links 2 --delay-factor 0.5"
    solved = json.loads(run(f"{SOLVE} {budget} {routes} --json -o plan.xlsx -o plan.html")[0])
    study = json.loads(run("worst-case plan.xlsx --json -o roads.png -o roads.nc")[0])
    held = study["data_vars"]["worst_time"]["data"][-1]
    assert solved["objective"] <= held + 1e-9
    if routes == "--no-reroute":
        assert json.loads(run("audit plan.xlsx --json")[0])["objective"] == pytest.approx(held)
    assert "Stand-in" in run("outage plan.xlsx -o outage.png -o outage.nc -o outage.xlsx")[0]


@pytest.mark.parametrize("links", ["-1", "1.5"])
def test_a_wrong_number_of_late_links_is_named(run, links):
    err = run(f"{SOLVE} --delay-factor 0.5 --late-links={links}", status=2)[1]
    assert f"--late-links must be a whole number, 0 or more; got '{links}'" in err
