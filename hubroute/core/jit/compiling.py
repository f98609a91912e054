"""Compile on two cores. Numba holds the GIL while it compiles, so that takes a second process."""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from typing import Any

import numba
from numba._dispatcher import compute_fingerprint

from hubroute.core.jit.cache import writable_folder
from hubroute.core.util.compile_time import COMPILE_TIME

Call = tuple[Any, Sequence[Any]]  # An entry, and arguments of the types that it will get.
# Working out a signature would take a tenth of a small solve, and its fingerprint next to nothing.
_KNOWN_TO_BE_COMPILED: set[tuple[Any, bytes]] = set()


def compile_together(own: Call, others: Callable[[], Sequence[Call]]) -> None:
    """If `own` is not in the cache, compile it while a second process compiles `others`.

    This only saves time: whatever is still missing is compiled when it is first called.
    """
    kernel, own_arguments = own
    key = kernel, compute_fingerprint(tuple(own_arguments))
    if key in _KNOWN_TO_BE_COMPILED:
        return
    signature = _signature(own_arguments)
    if kernel.is_compiled(signature):
        _KNOWN_TO_BE_COMPILED.add(key)
        return
    typed = [(other, _signature(arguments)) for other, arguments in others()]
    jobs = [(k.__module__, k.__name__, types) for k, types in typed if not k.is_compiled(types)]
    with COMPILE_TIME.counting(is_compiling=True), _in_second_process(jobs):
        kernel.compile(signature)


def _signature(arguments: Sequence[Any]) -> tuple[Any, ...]:
    """The types that numba sees in these arguments."""
    return tuple(map(numba.typeof, arguments))


@contextlib.contextmanager
def _in_second_process(jobs: list[tuple[str, str, Any]]) -> Iterator[None]:
    """Compile these entries in another process while the block runs, and then wait for it."""
    process = None
    if jobs and writable_folder() and sys.executable and not getattr(sys, "frozen", False):
        with contextlib.suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            )  # fmt: skip
            assert process.stdin is not None
            with process.stdin:
                pickle.dump(jobs, process.stdin)
    try:
        yield
        if process:
            process.wait()
    finally:
        if process:
            process.kill()
            process.wait()


if __name__ == "__main__":
    for module, name, types in pickle.load(sys.stdin.buffer):
        getattr(import_module(module), name).compile(types)
