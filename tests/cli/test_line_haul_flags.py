import json
from pathlib import Path

import pandas as pd
import pytest

from tests import hauls

FILES = {
    "nodes": "name,lat,lon,sorting\nMid,40,0,0.5\nNorth,41,-0.5,0.5\nEast,40,1.3,0.5\n"
    "South,39,-0.5,0.5",
    "trucks": "name,capacity,cost,minute_cost\nrigid,2,8,0.01\nartic,4,10,0.01",
    "today": "Depot,Route,Town\nMid,1,Mid\nNorth,2,North\nEast,3,East\nSouth,4,South",
    "lanes": "From depot,To depot,Via\nMid,East,\nNorth,South,direct\n,East,Mid",
}
RULES = (
    "roads.csv --column van --nodes nodes.csv --hubs 4 --idle-vehicles --flows flows.csv "
    "--sort-time 10 --truck-types trucks.csv --truck-break 1:30,0:30 --parcel-cost sorting "
    "--unit minutes --minimize cost"
)


@pytest.fixture(autouse=True)
def files(run):
    minutes = hauls.star().network.times.squeeze("scenario").to_series()
    pd.DataFrame({"van": minutes, "truck minutes": 2 * minutes}).to_csv("roads.csv")
    minutes.clip(upper=1).rename("parcels").to_csv("flows.csv")
    for name, text in FILES.items():
        Path(f"{name}.csv").write_text(text)


@pytest.mark.slow
def test_every_output_shows_the_lanes(run):
    outputs = [f"-o plan.{x}" for x in ("xlsx", "csv", "geojson", "png", "html")]
    out, _ = run(f"solve {RULES} --transfers Mid {' '.join(outputs)}")
    assert all(part in out for part in ("Cost: 81 (", "trucks 66", "sorting 15"))
    assert "Parcels change trucks for 6 of 12 pairs of hubs, at Mid (6)" in out
    lanes = pd.read_excel("plan.xlsx", "Lanes", engine="openpyxl")
    assert lanes["wave"].tolist() == [1, 1, 1, 2, 2, 2]
    features = [x["properties"] for x in json.loads(Path("plan.geojson").read_text())["features"]]
    assert [x["volume"] for x in features if x["kind"] == "lane"] == [3] * 6
    assert "Cost: 81" in run(f"audit plan.csv {RULES} --transfers")[0]


@pytest.mark.slow
def test_direct_trucks_that_run_half_empty_bring_a_suggestion(run):
    rules = RULES.replace("trucks.csv", "name=artic,capacity=4,cost=10")
    assert "12 of the 12 are under half full" in " ".join(run(f"solve {rules}")[0].split())
    out = " ".join(run(f"solve {RULES}")[0].split())
    assert "Trucks go direct" in out
    assert "--transfers" not in out


@pytest.mark.filterwarnings("default:The baseline breaks a rule")
@pytest.mark.slow
def test_a_baseline_keeps_its_own_lanes_where_the_problem_has_no_transfers(run):
    line = f"solve {RULES} --baseline today.csv --baseline-lanes lanes.csv --json"
    out, err = run(line)
    found = json.loads(out)
    assert "only direct trucks are allowed" in err
    assert found["objective"] == 123
    assert "114" in json.dumps(found["baseline"])  # One truck fewer, and one more sorting.


@pytest.mark.slow
def test_the_trucks_own_times_set_alpha(run):
    flags = "--truck-times roads.csv --truck-times-column"
    found = json.loads(run(f"solve {RULES} --json {flags}", "truck minutes")[0])
    assert found["scenarios"][0]["worst_time"] == 10 + 300 + 3 * 30 + 10


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("North,East,Mdi", "Did you mean 'Mid'"),
        ("North,East,Mid\nNorth,East,South", "two different hubs"),
        ("North,,Mid", "is empty"),
    ],
)
def test_a_bad_row_of_lanes_is_named(run, row, said):
    Path("lanes.csv").write_text(f"From,To,Via\n{row}")
    assert said in run(f"audit today.csv {RULES} --transfers --lanes lanes.csv", status=2)[1]


@pytest.mark.slow
def test_the_studies_take_them(run):
    rules = f"{RULES} --transfers Mid"
    delays = "--delay-probability 0.4 --delay-factor 0.5"
    assert "81" in run(f"sweep {rules} --alpha 1,2 --json")[0]
    run(f"solve {rules} --no-reroute -o plan.json")
    run("outage plan.json")
    run(f"stress plan.json {delays} --test-scenarios 20")
    run(f"compare {rules} {delays} --scenarios 3")
    run(f"procedure {rules} {delays} --scenarios 4 --samples 2 --sample-size 2")
    assert "transfers" in run("worst-case plan.json --late-links 1 --delay-factor 1", status=2)[1]
