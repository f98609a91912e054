import csv

import openpyxl
import pytest

import hubroute as hr
from hubroute.report import save
from tests.report.samples import HOSTILE


def test_a_failed_write_leaves_the_old_file(robust, tmp_path, monkeypatch):
    def fill_disk(solution, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(save._WRITERS, ".csv", fill_disk)
    (tmp_path / "plan.csv").write_text("old")
    with pytest.raises(hr.InputError, match="No space left"):
        robust.save(tmp_path / "plan.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_labels_never_become_formulas(hostile, tmp_path):
    hostile.save(tmp_path / "plan.xlsx")
    cells = [
        c for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet for c in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    hostile.save(tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert {row["node"] for row in rows} == {"'=1+1", "'@home", *HOSTILE[1:4], "İzmir"}
