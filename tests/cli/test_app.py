import os
import subprocess
import sys

import pytest

from tests.cli.samples import DELAYS


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("solve cab10 --hubs 3 --alpha -2", 2, "alpha"),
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


def test_help_imports_nothing_heavy():
    code = "import sys, hubroute.cli.app; print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.slow
def test_progress_shows_on_a_terminal_only():
    command = [
        sys.executable,
        "-m",
        "hubroute",
        "solve",
        "turkey81",
        "--hubs",
        "5",
        "--gap",
        "0.3",
    ]
    assert "bound" not in subprocess.run(command, capture_output=True, text=True, check=True).stderr
    reader, terminal = pytest.importorskip("pty", reason="Windows has none").openpty()
    subprocess.run(
        command,
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        check=True,
        env={**os.environ, "TERM": "xterm"},
    )
    assert "bound" in os.read(reader, 100_000).decode(errors="replace")
    os.close(reader)
    os.close(terminal)


@pytest.mark.parametrize("command", ["", "solve", "check", "audit", "export", "stress", "sweep"])
def test_help_opens_with_an_example_and_shows_no_bool(run, command):
    text = run(f"{command} --help")[0]
    assert "Example: hubroute" in " ".join(text.split()[:40])
    assert "<bool>" not in text
