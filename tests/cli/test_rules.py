import json
from pathlib import Path

import pandas as pd
import pytest

import hubroute as hr
from tests.cli.samples import DELAYS

ROADS = ",A,B,C,D\nA,0,5,7,2\nB,6,0,3,2\nC,8,4,0,9\nD,1,1,1,0"
DEPOTS = (
    "Depots, 2026\nname;parcels;rent;dock\nD;4;40;0:04\nC;3;30;0:03\nb;2;20,5;0:02\nA;1;10;0:01"
)


@pytest.fixture
def files(run):
    Path("roads.csv").write_text(ROADS)
    Path("depots.csv").write_text(DEPOTS)
    return "roads.csv --nodes depots.csv"


def test_every_rule_of_a_carrier_has_a_flag(run, files):
    flags = (
        "--hubs 1-2 --stop-time dock --sort-time 0:15 --demand parcels --capacity 9 "
        "--hub-capacity 99 --max-route-time 9:00 --hub-cost rent --vehicle-cost 3 "
        "--minute-cost 0.5 --max-cost 500 --max-time 36:00 --minimize cost --no-reroute"
    )
    answer = json.loads(run(f"solve {files} {flags} {DELAYS} --scenarios 2 --json -o p.json")[0])
    expected = {
        "hubs": {"start": 1, "stop": 3, "step": 1}, "stop_time": [1, 2, 3, 4], "sort_time": 15,
        "demand": [1, 2, 3, 4], "capacity": 9, "hub_capacity": 99, "max_route_time": 540,
        "costs": {"hub": [10, 20.5, 30, 40], "vehicle": 3, "minute": 0.5}, "max_cost": 500,
        "max_time": 2160, "minimize": "cost", "reroute": False,
    }  # fmt: skip
    assert answer["format"] == 2
    assert {name: answer["problem"][name] for name in expected} == expected
    dearer = json.loads(run("audit p.json --vehicle-cost 4 --json")[0])
    assert dearer["objective"] == pytest.approx(answer["objective"] + 1)
    assert "carries 9, over the capacity of 8 by 1" in run("audit p.json --capacity 8", status=2)[1]
    assert (
        "Days that break each limit"
        in run(f"stress p.json {DELAYS} --test-scenarios 9 --seed 4")[0]
    )
    assert "leave out --capacity" in run(f"stress p.json {DELAYS} --capacity 3", status=2)[1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--demand parcel", "no column 'parcel'. Did you mean 'parcels'"),
        ("--capacity 5", "--capacity needs --demand"),
        ("--demand 0:15", "not a time"),
        ("--max-time 0:75", "such as 0:15"),
        ("--hubs 3-2", "rising range"),
        ("--demand name", "line 6, column 1: the name of 'A' is 'A'"),
    ],
)
def test_bad_flags_are_named(run, files, flags, words):
    assert words in run(f"solve {files} --hubs 1 {flags}", status=2)[1]


def test_a_column_needs_its_file(run):
    assert "--nodes" in run("solve cab10 --hubs 2 --demand parcels", status=2)[1]


@pytest.mark.slow
@pytest.mark.usefixtures("patient_clock")
def test_a_country_in_two_spreadsheets(run):
    network = hr.datasets.load("turkey81")
    (network.times[0].to_pandas() * 1.5).to_excel("roads.xlsx")
    pd.DataFrame({"parcels": 100, "rent": range(400, 481)}, network.nodes).to_excel("depots.xlsx")
    out, _ = run(
        "solve roads.xlsx --speed 80 --nodes depots.xlsx --hubs 4-9 --vehicles 3 --idle-vehicles "
        "--demand parcels --capacity 900 --stop-time 0:15 --hub-cost rent --minute-cost 0.5 "
        "--max-time 30:00 --minimize cost --no-reroute --start 18:00 -o plan.html --time-limit 3"
    )
    assert out.startswith("Cost: ")
    assert "Promise of 30 h" in Path("plan.html").read_text()
