import contextlib
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.conftest import not_on_windows

_SOLVE = """
import hubroute as hr
from tests.backends.samples import market_split
hr.solve_model(market_split(True), {!r}, threads=1, time_limit=60)
"""


def wait_for(condition):
    for _ in range(1200):
        with contextlib.suppress(psutil.NoSuchProcess):
            if found := condition():
                return found
        time.sleep(0.05)
    pytest.fail("it never happened")


@pytest.mark.slow
@not_on_windows("a solver can outlive a process that is killed")
@pytest.mark.parametrize(
    ("solver", "death"), [("cbc", "SIGTERM"), ("glpk", "SIGKILL")], indirect=["solver"]
)
def test_no_solver_and_no_folder_outlives_us(solver, death, tmp_path):
    env = {**os.environ, "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", _SOLVE.format(solver)], env=env) as parent:

        def solvers():
            children = psutil.Process(parent.pid).children()
            return [c for c in children if c.name() in ("cbc", "glpsol") and c.cpu_times().user]

        (child,) = wait_for(solvers)
        assert list(tmp_path.glob("hubroute-*"))
        parent.send_signal(signal.Signals[death])
    wait_for(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)
    wait_for(lambda: not list(tmp_path.glob("hubroute-*")))
