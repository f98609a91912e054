"""Compile or load every kernel before a search begins, off the clock."""

import threading
import time

import numpy as np
from numba.core import event

from hubroute.core.clock import Clock
from hubroute.core.network import Network
from hubroute.core.problem import Problem
from hubroute.search.bounds import Floors
from hubroute.search.crew import Alone
from hubroute.search.draft import adopt
from hubroute.search.instance import Instance
from hubroute.search.proof import Proof
from hubroute.search.routing import prove_days

_lock = threading.Lock()
_ready = threading.Event()


class _Announcer(event.Listener):
    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def on_start(self, _: event.Event) -> None:
        self._clock.report("compiling")

    def on_end(self, _: event.Event) -> None:
        pass


def compile_kernels(clock: Clock) -> None:
    if _ready.is_set():
        return
    started = time.monotonic()
    with _lock:
        if not _ready.is_set():
            with event.install_listener("numba:compile", _Announcer(clock)):
                _call_every_kernel()
            _ready.set()
    clock.refund(time.monotonic() - started)


def _call_every_kernel() -> None:
    """Through their real callers, so that the types are those of a real run."""
    instance = Instance(Problem(Network(np.arange(9.0).reshape(3, 3)), hubs=1))
    draft = adopt(instance, instance.unrouted(np.zeros(1, int))[None])
    with Alone() as crew:
        floors = Floors(instance, crew)
        floors.run(None, 1)
        Proof(instance, crew, 1.0).run(draft, floors.values, 100)
        prove_days(instance, crew, draft, np.arange(1), floors.values, 100)
