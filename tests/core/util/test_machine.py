import subprocess
import sys

import psutil
import pytest

from hubroute.core.util import machine as limits

GB = 2**30


@pytest.fixture
def cgroups(tmp_path, monkeypatch):
    def mount(own, files):
        (tmp_path / "own").write_text(own)
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(str(text))

    monkeypatch.setattr(limits, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(limits, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(limits.os, "sched_getaffinity", lambda _: range(64), raising=False)
    return mount


def test_a_limit_on_a_group_above_ours_counts(cgroups):
    files = {"job/memory.max": 1000, "job/step/memory.max": "max", "job/cpu.max": "250000 100000"}
    cgroups("0::/job/step\n", {**files, "job/step/cpu.max": "max 100000"})
    assert (limits.available_memory(), limits.available_cores()) == (0, 3)


def test_version_one(cgroups):
    quota = {"cpu,cpuacct/job/cpu.cfs_quota_us": 50000, "cpu,cpuacct/job/cpu.cfs_period_us": 100000}
    cgroups("4:memory:/job\n3:cpu,cpuacct:/job\n", {"memory/job/memory.limit_in_bytes": 1, **quota})
    assert (limits.available_memory(), limits.available_cores()) == (0, 1)


def test_no_quota_is_no_limit(cgroups):
    cgroups("3:cpu:/\n", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000})
    assert limits.available_cores() == 64
    assert limits.available_memory() > GB / 100


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_AS"), reason="The system has no such limit.")
@pytest.mark.parametrize("name", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_the_limits_of_the_process_count(name):
    script = f"""
import psutil
from hubroute.core.util.machine import require_network_fits
psutil.Process().rlimit(psutil.{name}, (4 * 2**30, 4 * 2**30))
require_network_fits(800, 220)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "would need about 4.5 GB" in done.stderr
