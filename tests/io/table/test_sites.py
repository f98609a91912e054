import json
from pathlib import Path

import pytest

import hubroute as hr

TIMES = {"North": [5, 9, 30], "South": [40, 8, 7]}
TOWNS = ["Ash", "Birch", "Cedar"]
PAIRS = [(s, town, time) for s, row in TIMES.items() for town, time in zip(TOWNS, row, strict=True)]
ACROSS = ",Ash,Birch,Cedar\nNorth,5,9,30\nSouth,40,8,7"
LAYOUTS = [
    ACROSS,
    "Drive times\nTown;North;South\nAsh;5;40\nBirch;9;8\nCedar;30;7",
    "Depot,Customer,Minutes\n" + "\n".join(f"{s},{town},{time}" for s, town, time in PAIRS),
    "from,to,time\n" + "\n".join(f"{town},{s},{time}" for s, town, time in PAIRS),
]
SOLVE = "solve t.csv --hubs 2 --routes direct"


@pytest.mark.parametrize("text", LAYOUTS)
def test_each_time_holds_both_ways_and_sites_are_no_time_apart(run, text):
    Path("t.csv").write_text(text)
    out, err = run(f"{SOLVE} --outbound reverse --json -o plan.xlsx")
    answer = json.loads(out)
    assert (sorted(answer["hubs"]), answer["objective"]) == (list(TIMES), 16)
    assert "links between sites are taken as 0" in err
    assert "Warning" not in err
    assert "links between sites are taken as 0" in run("audit plan.xlsx")[0]


def test_with_as_many_towns_as_sites_it_asks(run):
    Path("t.csv").write_text(",Ash,Birch\nNorth,5,9\nSouth,40,8")
    assert "--sites-in rows" in run(SOLVE, status=2)[1]
    for said in ("--sites-in columns", "--sites Ash,Birch"):
        assert json.loads(run(f"{SOLVE} --json {said}")[0])["hubs"] == ["Ash", "Birch"]


@pytest.mark.parametrize(
    "flags", ["", "--sites-in rows", "--routes direct --demand 1 --flows proportional"]
)
def test_any_other_problem_is_refused(run, flags):
    Path("t.csv").write_text(ACROSS)
    assert "--routes direct" in run(f"solve t.csv --hubs 1 {flags}", status=2)[1]


def test_in_python(tmp_path):
    (tmp_path / "t.csv").write_text(ACROSS)
    times = hr.read_network(tmp_path / "t.csv", sites_in="rows").times.squeeze().to_pandas()
    assert times.loc["Cedar", "North"] == times.loc["North", "Cedar"] == 30
    assert times.loc["North", "South"] == 0
