import json
from pathlib import Path

import pandas as pd
import pytest

from tests import fleets

NODES = (
    "name,site,parcels,rent,stop\nWest,yes,,50,\nEast,yes,,50,\nFar,yes,,50,\n"
    "Ash,,1,,0\nBirch,,2,,0\nCity,,23,,0\nDale,,6,,0"
)
FLEET = "name,capacity,cost,minute_cost,km_cost\nvan,4,10,1,\nlorry,10,30,,2"
TODAY = "Depot,Route,Type,Town\nWest,1,Lorry,Birch\nWest,1,,Ash\nWest,2,van,City\nWest,3,lorry,Dale"
RULES = (
    "roads.csv --nodes nodes.csv --sites site --demand parcels --hub-cost rent --stop-time stop "
    "--vehicles any --van-types fleet.csv --distances roads.csv --split-loads --minimize cost"
)


@pytest.fixture(autouse=True)
def files(run):
    minutes = fleets.line().network.times.squeeze("scenario").to_series().rename("minutes")
    pd.DataFrame({"minutes": minutes, "distance (m)": 500 * minutes}).to_csv("roads.csv")
    for name, text in {"nodes": NODES, "fleet": FLEET, "today": TODAY}.items():
        Path(f"{name}.csv").write_text(text)


def test_every_option_has_a_flag_and_every_output_takes_the_plan(run):
    places = pd.read_csv("nodes.csv").assign(lat=40, lon=[x / 100 for x in fleets.PLACES.values()])
    places.to_csv("nodes.csv", index=False)
    outputs = [f"-o plan.{x}" for x in ("xlsx", "csv", "geojson", "png", "html")]
    out, _ = run(f"solve {RULES} --hubs any --baseline today.csv {' '.join(outputs)}")
    assert "Cost: 370" in out
    assert "5 vans (2 x van, 3 x lorry)" in out
    assert "Hubs opened: East" in out
    book = pd.read_excel("plan.xlsx", None, engine="openpyxl")
    assert book["Vans"]["type"].tolist().count("lorry (full)") == 2
    assert list(book["Delivery times"])[1:] == book["Towns"]["town"].tolist()
    features = [x["properties"] for x in json.loads(Path("plan.geojson").read_text())["features"]]
    assert {"kind": "closed site", "name": "Far"} in features
    assert [x["time"] for x in features if x.get("full")] == [10, 10]
    assert "Cost: 370" in run(f"audit plan.csv {RULES}")[0]


def test_an_unknown_type_in_a_baseline_is_named(run):
    Path("today.csv").write_text(TODAY.replace("Lorry", "Lory"))
    _, err = run(f"solve {RULES} --hubs 2 --baseline today.csv", status=2)
    assert "no type of van 'Lory'. Did you mean 'lorry'" in err


def test_a_baseline_may_be_a_list_of_sites(run):
    assert "Hubs closed: Far" in run(f"solve {RULES} --hubs any --baseline Far")[0]


def test_errors_speak_in_flags(run):
    without = RULES.replace(" --split-loads", "")
    assert "--split-loads" in run(f"solve {without} --hubs 2", status=3)[1]
    without = RULES.replace(" --distances roads.csv", "")
    assert "needs --distances" in run(f"solve {without} --hubs 2", status=2)[1]
    assert "overwrite an input" in run(f"solve {RULES} --hubs 2 -o fleet.csv", status=2)[1]


@pytest.mark.slow
def test_the_studies_take_them(run):
    sweep = json.loads(run(f"sweep {RULES} --hubs 1-3 --json")[0])
    assert "370" in json.dumps(sweep) and "420" in json.dumps(sweep)
    delays = "--delay-probability 0.4 --delay-factor 0.5"
    run(f"solve {RULES} --hubs any -o plan.json")
    assert "East" in run("outage plan.json -o outage.png")[0]
    run(f"stress plan.json {delays} --test-scenarios 20")
    run(f"compare {RULES} --hubs any {delays} --scenarios 3")
    run(f"procedure {RULES} --hubs any {delays} --scenarios 4 --samples 2 --sample-size 2")
    out, _ = run("worst-case plan.json --late-links 1 --delay-factor 1 -o roads.png")
    assert "4 h 10 min" in out
