import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest

import hubroute as hr
from asv_bench.benchmarks.reference import CLOSED
from hubroute.cli import main

DELAYS = "--delay-probability 0.4 --delay-factor 0.5"
RECORDS = sorted((Path(__file__).parents[1] / "docs/records").glob("*.json"))


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        with pytest.raises(SystemExit) as ended:
            main([*line.split(), *map(str, more)])
        out, err = capfd.readouterr()
        assert ended.value.code == status, err
        return out, err

    return run


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_the_papers_first_instance(run, method):
    out, _ = run(f"solve cab10 --hubs 3 --method {method}")
    assert "1816.25" in out
    assert "Hubs: Atlanta, Chicago, Cincinnati" in out


def test_json_has_the_promised_keys(run):
    answer = json.loads(run("solve cab10 --hubs 3 --json")[0])
    assert (answer["format"], answer["status"], answer["gap"]) == (1, "optimal", 0)
    assert answer["objective"] == answer["bound"] == answer["scenarios"][0]["worst_time"]
    assert answer["scenarios"][0]["scenario"] == "nominal"
    assert ["Denver", "Chicago"] in answer["scenarios"][0]["routes"]


def test_every_rule_has_a_flag(run):
    Path("bare.csv").write_text("0,5,7,2\n6,0,3,2\n8,4,0,9\n1,1,1,0")
    rules = (
        "--hubs 2 --vehicles 2 --vehicles-at 3=1 --alpha 0.5 --outbound reverse --idle-vehicles "
        "--fix-hub 1 --candidate 1 --candidate 3 --max-stops 2 --max-time 99 --risk cvar --tail 0.5"
    )
    out, err = run(
        f"solve bare.csv --speed 30 {rules} --routes closed {DELAYS} --scenarios 2 --json"
    )
    assert "without labels: 4 nodes" in err
    assert list(json.loads(out)["problem"].values()) == [
        2, [2, 2, 1, 2], 0.5, "reverse", True, [1], [1, 3], 2, 99, "cvar", 0.5, "closed",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("solve cab10 --hubs 3 --alpha 2", 2, "alpha"),
        ("solve cab10 --hubs 6", 2, "= 12"),
        ("solve cab10", 2, "--hubs"),
        ("solve cab10 --hubs 3 --fix-hub Chicgo", 2, "'Chicago'"),
        ("solve cab1O --hubs 3", 2, "'cab10'"),
        ("solve nowhere.csv --hubs 3", 2, "no such file"),
        ("solve cab10 --hubs 3 --speed 80", 2, "minutes already"),
        ("solve cab10 --hubs 3 --scenarios 5", 2, "--delay-probability"),
        (f"solve cab10 --hubs 3 {DELAYS} --scenarios 100000000000", 2, "GB"),
        ("solve turkey81 --hubs 3 --time-limit inf --output no/plan.csv", 2, "no folder"),
        ("solve turkey81 --hubs 3 --time-limit inf --output plan.doc", 2, ".xlsx"),
        ("solve cab10 --hubs 3 --max-time 1800", 3, "proven"),
        ("solve turkey81 --hubs 3 --max-time 3700 --time-limit 0.001", 4, "time ran out"),
        ("stress cab10 --hubs 3", 2, "what to test on"),
        ("compare cab10 --hubs 3", 2, "one scenario"),
        ("sweep cab10 --hubs two", 2, "'two'"),
    ],
)
def test_failures_have_a_status_and_a_message(run, line, status, words):
    out, err = run(line, status=status)
    assert not out
    assert words in err


def test_an_input_is_never_overwritten(run):
    Path("t.csv").write_text("0,1\n1,0")
    assert "overwrite" in run("solve t.csv --hubs 1 -o ./t.csv", status=2)[1]


def test_check_reports_what_is_suspicious(run):
    Path("t.csv").write_text(",A,B,C,D\nA,0,1,100,inf\nB,2,0,1,inf\nC,100,1,0,inf\nD,inf,inf,inf,0")
    out, _ = run("check t.csv")
    for words in (
        "4 nodes",
        "Isolated, with no link in or out: 'D'",
        "'B' to 'A' takes 2",
        "2 by way of 'B'",
    ):
        assert words in out


@pytest.mark.parametrize("suffix", ["json", "nc", "csv", "xlsx"])
def test_audit_confirms_what_solve_wrote(run, suffix):
    problem = f"cab10 --hubs 3 --alpha 0.8 {DELAYS} --scenarios 3"
    solved = json.loads(run(f"solve {problem} --json -o plan.{suffix}")[0])
    audited = json.loads(
        run(f"audit plan.{suffix} {problem if suffix in 'csv xlsx' else ''} --json")[0]
    )
    assert audited["scenarios"] == solved["scenarios"]


def test_audit_catches_a_bad_edit(run):
    run("solve cab10 --hubs 3 -o plan.csv")
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace("Houston", "Boston"))
    assert "'Houston' is on no route" in run("audit plan.csv cab10", status=2)[1]


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_records_pass_the_audit_and_beat_the_published_best(run, record, data):
    case = next(case for case in CLOSED if case.name == record.stem)
    answer = json.loads(
        run(f"audit --first {case.nodes} --json", record, data / f"{case.data}.csv")[0]
    )
    assert (answer["problem"]["hubs"], answer["problem"]["vehicles"]) == (case.hubs, case.vehicles)
    assert answer["objective"] == json.loads(record.read_text())["objective"] < case.value


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_model_solves_elsewhere(run, suffix, cab6):
    scip = pytest.importorskip("pyscipopt").Model()
    assert not run(f"export cab10 --first 6 --hubs 3 -o model.{suffix}")[0]
    scip.readProblem(f"model.{suffix}")
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(hr.solve(hr.Problem(cab6, 3)).objective)
    assert "hub_6" in {variable.name for variable in scip.getVars()}


def test_solvers_are_listed(run):
    rows = [line.split()[:4] for line in run("solvers")[0].splitlines()]
    assert ["highs", "yes", "yes", "no"] in rows


@pytest.mark.parametrize(
    ("line", "title"),
    [
        (f"stress cab10 --hubs 3 {DELAYS} --scenarios 4 --test-scenarios 50", "Promise kept"),
        (f"compare cab10 --hubs 3 {DELAYS} --scenarios 4", "gain under delay"),
        (
            f"procedure cab10 --hubs 3 {DELAYS} --scenarios 8 --samples 3 --sample-size 2",
            "Cities chosen",
        ),
        ("sweep cab10 --hubs 2-3,6 --alpha 0.8,1", "invalid"),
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


def test_help_imports_nothing_heavy():
    code = "import sys, hubroute.cli.app; print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_progress_shows_on_a_terminal_only():
    command = [
        sys.executable,
        "-m",
        "hubroute",
        "solve",
        "turkey81",
        "--hubs",
        "5",
        "--time-limit",
        "1",
    ]
    assert "gap" not in subprocess.run(command, capture_output=True, text=True, check=True).stderr
    reader, terminal = pty.openpty()
    subprocess.run(
        command,
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        check=True,
        env={**os.environ, "TERM": "xterm"},
    )
    assert "gap" in os.read(reader, 100_000).decode(errors="replace")
    os.close(reader)
    os.close(terminal)
