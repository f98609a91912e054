"""The working tree beside an earlier commit, in one run. HUBROUTE_BASELINE names the commit."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from . import harness
from .beside import MEASURES
from .harness import Suite, needs_data

_ROOT = Path(__file__).parents[2]
_BASELINE = os.environ.get("HUBROUTE_BASELINE", "a9a4f4f")
# The README's first command, and then one with a rule, on an empty cache.
_COMMANDS = {
    "first command": "turkey16 --hubs 7 --alpha 0.9 --delay-probability 0.4 --delay-factor 0.5 "
    "--scenarios 100",
    "then a capacity": "turkey16 --hubs 4 --vehicles 2 --demand 1 --capacity 2",
}


class BesideRelease(Suite):
    """Seconds for commands and proofs; steps a second; and for designs, the mean percent above the
    listed values after 5 s.

    The two sides take turns, so that a slow spell of the machine hits both.
    """

    params = ([*_COMMANDS, *MEASURES], ["baseline", "now"])
    track_figure = harness.look_up

    def setup_cache(self):
        return needs_data(lambda: dict(self.measure(self.params[0])))

    def measure(self, cases):
        with tempfile.TemporaryDirectory() as folder:
            archive = subprocess.check_output(
                ["git", "-C", _ROOT, "archive", _BASELINE, "hubroute"]
            )
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
            sides = {"baseline": folder, "now": _ROOT}
            for case in cases:
                yield case, {side: _run(case, sides[side], f"{folder}/{side}") for side in sides}


def _run(case, package_folder, cache):
    paths = os.pathsep.join(map(str, (package_folder, _ROOT / "asv_bench")))
    env = {**os.environ, "PYTHONPATH": paths, "PYTHONSAFEPATH": "1"}
    env.update(NUMBA_CACHE_DIR=cache, HUBROUTE_CACHE_DIR=cache)
    if case in _COMMANDS:
        return harness.command_seconds("solve", *_COMMANDS[case].split(), env=env)
    command = [sys.executable, "-m", "benchmarks.beside", case]
    return json.loads(subprocess.check_output(command, env=env))
