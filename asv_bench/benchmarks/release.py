"""The working tree beside an earlier commit, in one run. HUBROUTE_BASELINE names the commit."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from . import harness
from .harness import Suite, needs_data

_ROOT = Path(__file__).parents[2]
_BASELINE = os.environ.get("HUBROUTE_BASELINE", "47f623e")
# Run by each side's own interpreter, so it keeps to names that both have.
_SCRIPT = """
import json, sys, time
import hubroute as hr
from benchmarks.reference import CLOSED, LARGE, OPTIMA, TABLE_2

def proofs(cases):
    runs = [[hr.solve(case.problem()) for _ in range(3)] for case in cases]
    assert all(run.status == "optimal" for case in runs for run in case)
    return sum(min(run.seconds for run in case) for case in runs)

def designs(cases):
    ratios = [hr.solve(case.problem(), time_limit=5).objective / case.value for case in cases]
    return 100 * (sum(ratios) / len(ratios) - 1)

records = {path.stem for path in __import__("pathlib").Path(sys.argv[1]).glob("*.json")}
started = time.perf_counter()
hr.solve(hr.Problem(hr.datasets.load("cab10"), 3))
print(json.dumps({
    "first run": time.perf_counter() - started,
    "table 2": proofs(TABLE_2),
    "scenarios": proofs([OPTIMA[6], OPTIMA[9]]),
    "25 nodes": proofs([case for case in OPTIMA if case.nodes == 25]),
    "open designs": designs(LARGE),
    "closed records": designs([case for case in CLOSED if case.name in records]),
}))
"""


class BesideRelease(Suite):
    """Seconds for proofs; for designs, the mean percent above the listed values after 5 s."""

    params = (
        ["first run", "table 2", "scenarios", "25 nodes", "open designs", "closed records"],
        ["baseline", "now"],
    )
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(self._measure)

    def _measure(self):
        with tempfile.TemporaryDirectory() as folder:
            archive = subprocess.check_output(
                ["git", "-C", _ROOT, "archive", _BASELINE, "hubroute"]
            )
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
            sides = {"baseline": _run(folder, folder), "now": _run(_ROOT, folder)}
        return {case: {side: sides[side][case] for side in sides} for case in self.params[0]}


def _run(package_folder, scratch):
    paths = os.pathsep.join(map(str, (package_folder, _ROOT / "asv_bench")))
    env = {**os.environ, "PYTHONPATH": paths, "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch)}
    command = [sys.executable, "-P", "-c", _SCRIPT, _ROOT / "docs/records"]
    return json.loads(subprocess.check_output(command, env=env))
