import datetime
import json

import openpyxl
import pandas as pd
import pytest

import hubroute as hr
from tests.conftest import scattered

pytestmark = pytest.mark.usefixtures("patient_clock")
RULES = (
    "turkey16 --hubs 2-3 --vehicles 2 --alpha 0.8 --stop-time 10 --sort-time 30 --hub-cost 100 "
    "--demand 1 --capacity 5 --outbound reverse --time-limit 1"
)


def test_a_workbook_audits_to_its_own_figure_with_no_flags(run):
    solved = json.loads(run(f"solve {RULES} --json -o plan.xlsx")[0])
    audited = json.loads(run("audit plan.xlsx turkey16 --json")[0])
    assert audited["objective"] == solved["objective"]
    changed = json.loads(run("audit plan.xlsx turkey16 --stop-time 20 --json")[0])
    assert changed["objective"] > solved["objective"]


def test_its_sheets_are_ready_to_hand_out(run):
    run(f"solve {RULES} --start 18:00 -o plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert {"Summary", "Timetable", "Hubs", "Delivery times"} <= set(book.sheetnames)
    sheet = book["Timetable"]
    assert sheet.freeze_panes == "A2"
    assert datetime.time(18, 0) in [cell.value for cell in sheet[2]]


def test_users_text_stays_text(hostile, tmp_path):
    hostile.save(tmp_path / "plan.xlsx")
    cells = [
        c for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for r in sheet for c in r
    ]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}


def test_a_picture_refuses_a_start(robust, tmp_path):
    with pytest.raises(ValueError, match="xlsx"):
        robust.save(tmp_path / "plan.png", baseline=robust)


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
@pytest.mark.parametrize(
    "names",
    [["'=1", "=1", "''=1", "'a"], ["+1", "-x", "@a", "{=1}"], ["01", "1", "TRUE", "NA"],
     ["_x000D_", "a_x0041_", "#1", "1e3"], [" a", "b ", "c  d", "e\nf"]],
)  # fmt: skip
def test_a_plan_passes_its_own_audit_whatever_its_towns_are_called(run, names, suffix):
    times = pd.DataFrame(scattered(4).values[0], names, names)
    solution = hr.solve(hr.Problem(hr.Network(times), 2, fixed_hubs=names[:1]))
    solution.save(f"plan.{suffix}")
    solution.problem.network.save("roads.nc")
    for source in ["roads.nc"] if suffix == "csv" else ["roads.nc", ""]:
        audited = json.loads(run(f"audit plan.{suffix} {source} --json")[0])
        assert audited["objective"] == pytest.approx(solution.objective)
