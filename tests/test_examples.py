"""Each example asserts something of its own result, and so does much of the manual's code."""

import importlib.util
import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

from hubroute.cli import main
from tests.conftest import need

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW_PAGES = "tutorial", "uncertainty"


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem
)
@pytest.mark.usefixtures("patient_clock")
def test_example(script, tmp_path, monkeypatch, capfd):
    if "pypsa" in script.stem:
        need(importlib.util.find_spec("pypsa"), "pypsa")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [script.name])
    runpy.run_path(script, run_name="__main__")
    assert capfd.readouterr().out


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[pytest.mark.slow] * (page.stem in SLOW_PAGES))
        for page in PAGES
        if blocks(page, "(?:python|console)")
    ],
)
@pytest.mark.filterwarnings("default:The baseline breaks a rule")
@pytest.mark.usefixtures("patient_clock")
def test_the_code_on_a_page_runs(page, tmp_path, monkeypatch, capfd):
    """In a console block, each line of output that is shown must really be printed."""
    monkeypatch.chdir(tmp_path)
    console = "".join(blocks(page, "console")).replace("\\\n", "")
    for session in console.split("$ hubroute ")[1:]:
        command, *shown = session.splitlines()
        with pytest.raises(SystemExit, match=r"^0$"):
            main(shlex.split(command))
        printed = "".join(capfd.readouterr())
        assert [line for line in shown if line.strip(" .") not in printed] == []
    exec("\n".join(blocks(page, "python")), {})
