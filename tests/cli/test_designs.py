import json
from pathlib import Path

import pytest

import hubroute as hr
from asv_bench.benchmarks.reference import CLOSED
from tests.cli.samples import DELAYS
from tests.conftest import imported

RECORDS = sorted((Path(__file__).parents[2] / "docs/records").glob("*.json"))


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_the_papers_first_instance(run, method):
    out, _ = run(f"solve cab10 --hubs 3 --method {method}")
    assert "1816.25" in out
    assert "Hubs: Atlanta, Chicago, Cincinnati" in out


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


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_model_solves_elsewhere(run, suffix, cab6):
    scip = imported("pyscipopt").Model()
    assert not run(f"export cab10 --first 6 --hubs 3 -o model.{suffix}")[0]
    scip.readProblem(f"model.{suffix}")
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(hr.solve(hr.Problem(cab6, 3)).objective)
    assert "hub_6" in {variable.name for variable in scip.getVars()}


def test_solvers_are_listed(run):
    rows = [line.split()[:4] for line in run("solvers")[0].splitlines()]
    assert ["highs", "yes", "yes", "no"] in rows
