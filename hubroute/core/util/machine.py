"""What this machine can hold, so that too large a request is refused before it allocates."""

import contextlib
import math
import os
from pathlib import Path, PurePosixPath

import psutil

from hubroute.core.errors import InputError
from hubroute.core.util import checks

MAX_NODES = 5000
# A solve holds the times, their shortest paths, and working copies of both.
BYTES_PER_TIME = 32
_ALWAYS_FITS = 32 * 2**20
_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


def available_memory() -> int:
    """In bytes: the least that the machine, our cgroups and this process's own limits leave."""
    used = psutil.Process().memory_info()
    # In a container or under Slurm, psutil reports the host.
    limits = _limits("memory", "memory.max") + _limits("memory", "memory.limit_in_bytes")
    free = [psutil.virtual_memory().available, *(words[0] - used.rss for words in limits)]
    for name, taken in (("RLIMIT_AS", used.vms), ("RLIMIT_DATA", getattr(used, "data", used.rss))):
        if hasattr(psutil, name):
            limit = psutil.Process().rlimit(getattr(psutil, name))[0]
            if limit != psutil.RLIM_INFINITY:
                free.append(limit - taken)
    return max(0, min(free))


def available_cores() -> int:
    """The cores that this process may use, within any cgroup's quota."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    quotas = [*_limits("cpu", "cpu.max"), *_limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")]
    return min([cores, *(math.ceil(quota / period) for quota, period in quotas)])


def _limits(controller: str, *names: str) -> list[list[int]]:
    """The numbers in these files, for each cgroup that sets a limit: ours, and those above it."""
    found = []
    for folder in _cgroups(controller):
        with contextlib.suppress(OSError, ValueError):  # No such file, or "max".
            numbers = [int(word) for name in names for word in (folder / name).read_text().split()]
            if min(numbers) > 0:
                found.append(numbers)
    return found


def _cgroups(controller: str) -> set[Path]:
    """Of version 2 or 1. Inside a container, ours may be mounted as the root."""
    folders = {_CGROUP_ROOT}
    with contextlib.suppress(OSError, ValueError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = PurePosixPath(path.lstrip("/"))
                for mount in {controllers, controller if controllers else ""}:
                    folders |= {_CGROUP_ROOT / mount / part for part in (own, *own.parents)}
    return folders


def thread_count(threads: int | None) -> int:
    """The argument `threads`, checked. None stands for all cores."""
    if threads is None:
        return available_cores()
    return min(checks.whole("threads", threads), 1024)


def require_memory(needed: float, what: str, remedy: str) -> None:
    """Raise InputError if so many bytes are not free. `what` and `remedy` go into the message."""
    if needed <= _ALWAYS_FITS:
        return
    available = available_memory()
    if needed > available:
        raise InputError(
            f"{what} would need about {needed / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is free. {remedy}"
        )


def require_network_fits(nodes: int, scenarios: int = 1) -> None:
    """Raise InputError if a network of this size could not be solved here."""
    if nodes > MAX_NODES:
        raise InputError(
            f"The network has {nodes:,} nodes, and the limit is {MAX_NODES:,}. "
            "Merge nearby places, or split the region."
        )
    require_memory(
        scenarios * (nodes * nodes * BYTES_PER_TIME + 200),
        f"{scenarios:,} scenarios of {nodes:,} nodes",
        "Use fewer scenarios. A stress test can check the design against many more.",
    )
