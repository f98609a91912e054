"""Compile or load a group of kernels once in a process, off the clock."""

import threading
import time
from collections.abc import Callable

from numba.core import event

from hubroute.core.jit.decorators import load_kernels
from hubroute.core.util.clock import Clock

_lock = threading.Lock()
_ready: set[str] = set()


class _Announcer(event.Listener):
    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def on_start(self, _: event.Event) -> None:
        self._clock.report("compiling")

    def on_end(self, _: event.Event) -> None:
        pass


def compile_once(group: str, call_each: Callable[[], None], clock: Clock) -> None:
    if group in _ready:
        return
    started = time.monotonic()
    with _lock:
        if group not in _ready:
            with event.install_listener("numba:compile", _Announcer(clock)):
                load_kernels(call_each)
            _ready.add(group)
    clock.refund(time.monotonic() - started)
