import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import sys
import numpy as np
from hubroute.core.jit import cache
from hubroute.core.jit.graphs import shortest_paths
from hubroute.methods.progress import listening

if sys.argv[1:]:  # Root may write anywhere, so a refusal has to be made up.
    def refuse(**_):
        raise PermissionError
    cache.tempfile.TemporaryFile = refuse
with listening(True):
    print(shortest_paths(np.array([[0, 1, 9], [1, 0, 1], [9, 1, 0]]))[0, 2])
"""


def notice(folder, *read_only):
    environment = {**os.environ, "HUBROUTE_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", SCRIPT, *read_only]
    done = subprocess.run(command, env=environment, text=True, capture_output=True, check=True)
    assert done.stdout == "2.0\n"
    return done.stderr


@pytest.mark.slow
def test_a_cache_is_read_even_if_it_cannot_be_written_and_mended_if_cut_short(tmp_path):
    assert "Every run will do so" in notice(tmp_path, "read only")
    assert "happens once" in notice(tmp_path)
    assert notice(tmp_path, "read only") == ""
    (file,) = tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[:999])
    assert "happens once" in notice(tmp_path)
    assert notice(tmp_path) == ""


@pytest.mark.slow
def test_after_the_compile_command_nothing_is_left_to_compile(run):
    assert "The compiled search is in" in run("compile")[0]
    script = """
from hubroute.core.util.compile_time import CompileTime
from tests import awkward, conftest
import hubroute as hr

counting = CompileTime.counting
def never_compiling(self, is_compiling):
    assert not is_compiling
    return counting(self, is_compiling=False)
CompileTime.counting = never_compiling
for seed in range(40):
    awkward.value_of(awkward.make(seed, carrier=seed % 2))
for limit in (None, 4):
    hr.solve(hr.Problem(conftest.scattered(45), 4, 3, demand=1, capacity=limit), time_limit=2)
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[3])


@pytest.mark.slow
def test_the_compile_command_reaches_every_kernel():
    script = """
import gc
from hubroute.core.jit.decorators import Entry
from hubroute.methods.precompile import compile_all

compile_all()
kernels = [kernel for kernel in gc.get_objects() if isinstance(kernel, Entry)]
assert len(kernels) >= 10 and all(kernel.overloads for kernel in kernels)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_with_compiling_switched_off_and_no_cache_it_says_why(tmp_path):
    environment = {**os.environ, "HUBROUTE_CACHE_DIR": str(tmp_path), "NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-m", "hubroute", "solve", "cab10", "--hubs", "3"]
    done = subprocess.run(command, env=environment, text=True, capture_output=True)
    assert done.returncode == 2
    assert "NUMBA_DISABLE_JIT" in done.stderr
    assert "Traceback" not in done.stderr
