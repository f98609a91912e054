import json
from pathlib import Path

import pytest

SITES_AND_TOWNS = "2\n2\n\n0 0\n9 0\n\n1 1\n9 2\n\n10\n\n5\n9\n\n4\n4\n\n70\n80\n\n3\n\n"


@pytest.mark.parametrize(("flag", "legs"), [(0, 2 * 142 + 2 * 200), (1, None)])
def test_the_command_takes_the_whole_problem_from_the_file(run, flag, legs):
    Path("case.dat").write_text(f"{SITES_AND_TOWNS}{flag}\n")
    answer = json.loads(run("solve case.dat --json")[0])
    if legs:
        assert (answer["hubs"], answer["objective"]) == (["site 1", "site 2"], 150 + 6 + legs)
    else:
        assert answer["objective"] == pytest.approx(80 + 3 + 2 * 65**0.5 + 2)


def test_flags_change_one_part_of_it(run):
    Path("case.dat").write_text(f"{SITES_AND_TOWNS}0\n")
    run("solve case.dat -o plan.csv")
    answer = json.loads(run("audit plan.csv case.dat --vehicle-cost 0 --json")[0])
    assert answer["objective"] == 150 + 684


def test_a_published_file_reaches_its_record(run, data, patient_clock):
    out, _ = run("solve --json --time-limit 2", data / "lrp" / "coord20-5-2b.dat")
    assert json.loads(out)["objective"] == 37542
