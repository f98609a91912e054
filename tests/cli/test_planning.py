import json
from pathlib import Path

import pytest

from hubroute.core.wording.formats import Formats

PROBLEM = "solve cab10 --hubs 3 --alpha 0.8"


@pytest.mark.parametrize("today", ["Atlanta,Boston,Denver", "hubs.txt", "today.xlsx", "today.json"])
def test_a_baseline_is_a_plan_or_its_hubs(run, today):
    Path("hubs.txt").write_text("Atlanta\nBoston\nDenver\n")
    fixed = "--fix-hub Atlanta --fix-hub Boston --fix-hub Denver"
    before = json.loads(run(f"{PROBLEM} {fixed} --json -o today.xlsx -o today.json")[0])
    summary = run(f"{PROBLEM} --baseline {today} -o plan.html")[0]
    time = Formats.of("min").time(before["objective"])
    assert time in summary.partition("Against the baseline")[2]
    assert "Hubs closed: " in summary
    assert f"Before: {time}" in Path("plan.html").read_text()


@pytest.mark.usefixtures("patient_clock")
def test_the_result_is_never_worse_than_a_valid_baseline(run):
    country = "solve turkey81 --hubs 6 --vehicles 2 --json"
    before = json.loads(run(f"{country} --time-limit 1.5 -o today.json")[0])
    after = json.loads(run(f"{country} --time-limit 0.01 --seed 3 --baseline today.json")[0])
    assert after["objective"] <= before["objective"]


def test_another_number_of_hubs_is_no_fault(run):
    out, err = run(f"{PROBLEM} --baseline Atlanta,Boston")
    assert "Against the baseline" in out
    assert "break" not in out + err


def test_the_start_puts_json_on_the_clock(run):
    calls = json.loads(run(f"{PROBLEM} --start 18:00 --json")[0])["timetable"]
    assert calls[0]["arrives"] == "day 1 18:00"


@pytest.mark.parametrize(
    ("flags", "words"),
    [("--start noon", "such as '18:00'"), ("--baseline gone.xlsx", "no file gone.xlsx"),
     ("--baseline Atlanta,Bostn", "Boston")],
)  # fmt: skip
def test_bad_input(run, flags, words):
    assert words in run(f"{PROBLEM} {flags}", status=2)[1]
