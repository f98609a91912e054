import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hubroute as hr
from tests import fleets

LOADS = "cab10 --first 6 --demand 10 --vehicles any --capacity 25 --hub-cost 900 --minute-cost 1"
CHEAPEST = f"{LOADS} --hubs 1-3 --minimize cost --hub-capacity 70"


def test_volume_makes_weighted_scenarios_and_shows_each(run):
    out = run(f"solve {CHEAPEST} --volume 1:46,1.4:6 -o plan.json -o plan.html")[0]
    plan = hr.load_solution("plan.json")
    assert plan.problem.network.weights.to_series().to_dict() == {"1": 46 / 52, "1.4": 6 / 52}
    peak = plan.vans("1.4")
    fullest = peak["hub"].value_counts()
    row = out.partition("By volume:")[2].splitlines()[3].split()
    assert row[:5] == ["1.4", "11.5%", "84", f"{plan.cost[1].item():,.0f}", str(len(peak))]
    assert row[-2] == f"{14 * (1 + fullest.iloc[0])}"
    assert f"<td>{row[3]}</td>" in Path("plan.html").read_text()


def test_beside_delays_it_makes_every_combination(run):
    delays = "--delay-probability 0.5 --delay-factor 1 --scenarios 3"
    answer = json.loads(run(f"solve {CHEAPEST} --volume 1:3,1.2:1 {delays} --json")[0])
    assert [x["scenario"] for x in answer["scenarios"]][:3] == ["1 / 0", "1.2 / 0", "1 / 1"]
    costs = np.reshape([x["cost"] for x in answer["scenarios"]], (3, 2))
    assert answer["objective"] == pytest.approx(costs.mean(axis=0) @ [0.75, 0.25])


@pytest.mark.parametrize("text", ["1:46,1.4", "x", "1,1", "0", "1:2:3", "-1", "1:0,2:0", "nan"])
def test_a_volume_that_cannot_be_read_is_refused(run, text):
    assert "Error" in run(f"solve {CHEAPEST}", f"--volume={text}", status=2)[1]


def test_a_log_of_shipments_has_a_scenario_for_each_day(run, cab6):
    a, b, c = cab6.nodes[:3]
    rows = [("Mon", a, b, 2), ("Mon", a, b, 3), ("Tue", b, c, 7), ("Tue", c, a, 1)]
    pd.DataFrame(rows, columns=["date", "from", "to", "parcels"]).to_csv("log.csv", index=False)
    line = "solve cab10 --first 6 --hubs 2 --flows log.csv --scenario-column date --json"
    days = json.loads(run(line)[0])["scenarios"]
    assert {x["scenario"]: np.sum(x["hub_flow"]) for x in days} == {"Mon": 5, "Tue": 8}
    (mean,) = json.loads(run(line, "--volume", "mean")[0])["scenarios"]
    assert np.sum(mean["hub_flow"]) == 6.5
    assert "no column 'day'" in run(line.replace("date", "day"), status=2)[1]


def test_an_audit_at_the_peak_leads_with_what_overflows(run):
    hr.audit(fleets.line(hub_capacity=30), fleets.ROUTES).save("plan.xlsx")
    lines = run("audit plan.xlsx --volume 2", status=2)[0].splitlines()
    assert lines[:4] == [
        "What overflows, by hub:",
        "  East: 28 over its capacity of 30; 2 too much on 1 of its 7 vans, which takes at least "
        "1 more.",
        "  West: 2 too much on 1 of its 1 van, which takes at least 1 more.",
        "  With the same routes, it would take at least 10 vans: 8 for those, and 2 more, of 10 "
        "each.",
    ]
    assert "keep all the rules" in run("audit plan.xlsx --volume 0.5")[1]


def test_stress_replans_each_volume_and_holds_the_routes(run):
    run(f"solve {CHEAPEST} -o plan.json")
    out = run("stress plan.json --volume 1:46,1.15:6 -o test.nc -o test.png")[0]
    assert "What planning for the mean would miss" in out
    result = hr.study.volume_test(hr.load_solution("plan.json"), [1, 1.3, 9])
    assert result["status"].sel(plan="held").to_numpy().tolist() == ["feasible", *["invalid"] * 2]
    assert result["status"].sel(plan="replanned")[2] == "infeasible"
    assert "would fail: at 9, no valid plan" in run("stress plan.json --volume 1,9")[0]


def test_stress_on_delays_takes_each_volume(run):
    run(f"solve {CHEAPEST} --volume 1:3,1.4:1 -o plan.json")
    line = "stress plan.json --delay-probability 0.4 --delay-factor 1 --test-scenarios 5 --json"
    weights = json.loads(run(line)[0])["data_vars"]["weight"]["data"]
    assert weights == pytest.approx([0.15, 0.05] * 5)


def test_compare_says_what_planning_for_the_mean_would_lose(run):
    out = run(f"compare {CHEAPEST} --volume 0.5:9,2:1 -o compared.png")[0]
    assert "would fail: at 2, no valid plan was found for the hubs for the mean" in out
    line = f"compare {LOADS} --hubs 1-3 --minimize cost --vehicle-cost 600 --volume 0.7,1.4"
    result = json.loads(run(line, "--json")[0])["data_vars"]
    robust, nominal, foresight = result["objective"]["data"]
    assert foresight <= robust < nominal
    assert f"would lose {nominal - robust:,.0f} " in run(line)[0]


def test_the_other_studies_take_volumes(run):
    volume = "--volume 1:3,1.4:1"
    solved = json.loads(run(f"solve {CHEAPEST} {volume} -o plan.json --json")[0])
    swept = json.loads(run(f"sweep {CHEAPEST} {volume} --json")[0])
    assert min(filter(None, swept["data_vars"]["objective"]["data"])) == solved["objective"]
    sampled = json.loads(run(f"procedure {CHEAPEST} {volume} --samples 2 --json")[0])
    assert sampled["data_vars"]["optimum"]["data"] == pytest.approx(solved["objective"])
    assert "Shut" in run("outage plan.json")[0]
    assert "Late roads" in run("worst-case plan.json --late-links 1 --delay-factor 1")[0]
    assert (
        "volumes by scenario"
        in run(f"solve {CHEAPEST} {volume} --late-links 1 --delay-factor 1", status=2)[1]
    )
