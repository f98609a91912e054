import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import hubroute as hr
from hubroute.report import save
from tests.conftest import not_on_windows


def test_json_has_the_promised_keys(run):
    answer = json.loads(run("solve cab10 --hubs 3 --json")[0])
    assert (answer["format"], answer["status"], answer["gap"]) == (1, "optimal", 0)
    assert answer["objective"] == answer["bound"] == answer["scenarios"][0]["worst_time"]
    assert answer["scenarios"][0]["scenario"] == "nominal"
    assert ["Denver", "Chicago"] in answer["scenarios"][0]["routes"]


def test_an_input_is_never_overwritten(run):
    Path("t.csv").write_text("0,1\n1,0")
    assert "overwrite" in run("solve t.csv --hubs 1 -o ./t.csv", status=2)[1]


def in_a_new_process(line, folder, before=""):
    script = f"from hubroute.cli import main\n{before}\nmain({line.split()})"
    return subprocess.run(
        [sys.executable, "-c", script], cwd=folder, capture_output=True, text=True
    )


FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))"


@pytest.mark.slow
@not_on_windows("a process cannot limit the size of its files")
@pytest.mark.parametrize(
    ("line", "failed", "written"),
    [
        ("solve cab10 --hubs 3", ["a.xlsx", "a.nc", "a.html", "a.png"], ["a.csv"]),
        ("sweep cab10 --hubs 3", ["a.xlsx", "a.nc"], ["a.csv"]),
        ("export cab10 --hubs 3", ["a.mps"], []),
    ],
)
def test_a_full_disk_costs_only_the_files_that_do_not_fit(run, tmp_path, line, failed, written):
    run("solve cab10 --hubs 3")  # With a full disk, compiled kernels could not be kept.
    outputs = "".join(f" -o {name}" for name in failed + written)
    done = in_a_new_process(line + outputs, tmp_path, FULL_DISK)
    assert done.returncode == 2
    assert "Traceback" not in done.stderr
    assert all(f"Cannot write {name}" in done.stderr for name in failed)
    assert [path.name for path in tmp_path.iterdir()] == written


TERMINATE_ONCE_THERE_IS_A_PLAN = """
import math, signal
from hubroute.methods import progress
sent = []
def terminate(now):
    if math.isfinite(now.best) and not sent:
        sent.append(True)
        signal.raise_signal(signal.SIGTERM)
    return ""
progress._in_words = terminate
"""


def test_sigterm_during_a_solve_keeps_the_plan(tmp_path):
    line = "solve turkey81 --hubs 5 --time-limit inf -o plan.json"
    done = in_a_new_process(line, tmp_path, TERMINATE_ONCE_THERE_IS_A_PLAN)
    assert done.returncode == 0
    assert hr.load_solution(tmp_path / "plan.json").status == "feasible"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_a_save_leaves_nothing_and_names_what_is_skipped(run, monkeypatch, number):
    def interrupted(story, draft):
        draft.write_text("half")
        signal.raise_signal(number)

    monkeypatch.setitem(save.REPORTS, ".html", interrupted)
    err = run("solve cab10 --hubs 3 -o a.csv -o a.html -o a.json", status=130)[1]
    assert "Not written: a.html, a.json." in err
    assert [path.name for path in Path().iterdir()] == ["a.csv"]
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
