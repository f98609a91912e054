import os
from pathlib import Path

import pytest

import hubroute as hr
from hubroute.io import files


@pytest.mark.parametrize("name", ["con.xlsx", "NUL.csv", "com1.json", "19:00.html", "why?.png"])
def test_a_name_that_windows_reserves_is_refused_there(name, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_IS_WINDOWS", True)
    with pytest.raises(hr.InputError, match="Windows reserves"):
        files.check_writable(tmp_path / name)
    assert files.check_writable(tmp_path / "console.xlsx")


def test_a_file_that_cannot_be_replaced_is_saved_beside_it(tmp_path, monkeypatch):
    path, replace = tmp_path / "plan.csv", Path.replace
    path.write_text("old")
    (tmp_path / "plan (2).csv").write_text("older")

    def unless_held(draft, target):
        if target.name == path.name:
            raise PermissionError
        return replace(draft, target)

    if os.name != "nt":  # There, an open file really cannot be replaced.
        monkeypatch.setattr(Path, "replace", unless_held)
    saved_as = pytest.raises(hr.InputError, match=r"saved as plan \(3\)\.csv")
    with path.open(), saved_as, files.replacing(path) as draft:
        draft.write_text("new")
    found = {each.name: each.read_text() for each in tmp_path.iterdir()}
    assert found == {"plan.csv": "old", "plan (2).csv": "older", "plan (3).csv": "new"}
