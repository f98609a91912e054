"""Run a backend in a thread, while this one watches the clock, the keyboard and the log."""

import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from pathlib import Path

from hubroute.backends.backend import Backend, Job, Report

# How long past the deadline a solver may take to stop by itself, before it is told to.
_GRACE = 0.25


def watch(backend: Backend, job: Job) -> Report:
    """A fresh thread also gives HiGHS a fresh scheduler, whose thread count is fixed once set."""
    clock = job.clock
    target = job.settings.log
    deadline = clock.elapsed + clock.remaining + _GRACE
    job.log.touch()
    with ExitStack() as stack:
        log = stack.enter_context(job.log.open(errors="replace"))
        copy = sys.stderr
        if isinstance(target, Path):
            copy = stack.enter_context(target.open("a"))
        future = stack.enter_context(ThreadPoolExecutor(1, "hubroute")).submit(backend.run, job)
        while True:
            try:
                is_done = not wait([future], 0.05).not_done
                if target:
                    copy.write(log.read())
                    copy.flush()
                if is_done:
                    return future.result()
                clock.tick()
                if clock.interrupted or clock.elapsed > deadline:
                    job.cancel()
            except KeyboardInterrupt:
                clock.interrupt()
