import json
import re
import sys
from pathlib import Path

import pytest

from tests.cli.samples import DELAYS
from tests.study.samples import Counting


@pytest.mark.parametrize(
    ("line", "title"),
    [
        (f"stress cab10 --hubs 3 {DELAYS} --scenarios 4 --test-scenarios 50", "promise is kept"),
        (f"compare cab10 --hubs 3 {DELAYS} --scenarios 4", "Gain under delay"),
        (
            f"procedure cab10 --hubs 3 {DELAYS} --scenarios 8 --samples 3 --sample-size 2",
            "Towns chosen",
        ),
        ("sweep cab10 --hubs 2-3,6 --alpha 0.8,1", "not allowed"),
    ],
)
def test_studies(run, line, title):
    names = [f"out.{suffix}" for suffix in ("nc", "json", "csv", "xlsx", "png")]
    assert title in run(line, *(word for name in names for word in ("-o", name)))[0]
    assert all(Path(name).stat().st_size for name in names)
    assert json.loads(Path("out.json").read_text())["format"] == 1


def test_a_saved_design_can_be_stressed(run, robust):
    robust.save("plan.json")
    answer = json.loads(run(f"stress plan.json {DELAYS} --scenarios 30 --seed 5 --json")[0])
    assert answer["dims"]["scenario"] == 30


def test_a_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert (
        "hubroute[dask]" in run("sweep cab10 --hubs 2 --scheduler tcp://127.0.0.1:1", status=2)[1]
    )


@pytest.mark.parametrize("grid", ["--hubs 2-1000000000", "--hubs 1-1000 --vehicles 1-1000"])
def test_a_huge_sweep_is_refused(run, grid):
    assert "the limit is 100,000" in run(f"sweep cab10 {grid}", status=2)[1]


def test_ctrl_c_keeps_what_is_finished(run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("hubroute.study.runner.ThreadPoolExecutor", lambda *_, **__: Counting(2))
        out, err = run("sweep cab10 --hubs 2-5", status=130)
    assert "Cells: 2 of 4 done" in out
    assert out.count("optimal") == 2
    resumed = Counting()
    monkeypatch.setattr("hubroute.study.runner.ThreadPoolExecutor", lambda *_, **__: resumed)
    assert run("sweep cab10 --hubs 2-5", *err.split()[-2:])[0].count("proven best") == 4
    assert resumed.count == 2


def test_a_directors_questions_are_one_command_each(run):
    rules = "cab10 --first 5 --hubs any --vehicles any --hub-cost 900 --minute-cost 1 --demand 1"
    rules += " --flows proportional --due 1000 --minimize cost"
    out, _ = run(f"sweep {rules} --min-on-time 10%,90% --threads 1 -o service.png")
    assert "At least on time" in out
    run(f"solve {rules} -o plan.xlsx")
    out, _ = run("sites plan.xlsx --only Boston,Atlanta -o sites.png -o sites.xlsx -o sites.nc")
    assert len(re.findall("(?m)^ +(open|close) ", out)) == 2
    kept = json.loads(run("sweep plan.xlsx --min-on-time 10%,90% --max-moves 0 --json")[0])
    assert kept["data_vars"]["status"]["data"] == ["optimal", "infeasible"]
