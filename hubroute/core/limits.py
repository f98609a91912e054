"""What this machine can hold, so that too large a request is refused before it allocates."""

import os
from pathlib import Path

import psutil

from hubroute.core import checks
from hubroute.core.errors import InputError

MAX_NODES = 5000
# A solve holds the times, their shortest paths, and working copies of both.
BYTES_PER_TIME = 32
_ALWAYS_FITS = 32 * 2**20


def available_memory() -> int:
    available = psutil.virtual_memory().available
    try:  # In a container, psutil reports the host.
        limit = int(Path("/sys/fs/cgroup/memory.max").read_text())
    except (OSError, ValueError):
        return available
    return max(0, min(available, limit - psutil.Process().memory_info().rss))


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count(threads: int | None) -> int:
    return available_cores() if threads is None else min(checks.whole("threads", threads), 1024)


def require_memory(needed: float, what: str, remedy: str) -> None:
    if needed > _ALWAYS_FITS and needed > (available := available_memory()):
        raise InputError(
            f"{what} would need about {needed / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is free. {remedy}"
        )


def require_network_fits(nodes: int, scenarios: int = 1) -> None:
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
