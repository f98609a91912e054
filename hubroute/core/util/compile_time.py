"""The time that this process spends compiling or loading kernels, which no time limit counts."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Called when the thread that has set it begins to compile.
on_compile: ContextVar[Callable[[], None] | None] = ContextVar("on_compile", default=None)


class CompileTime:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._active: list[bool] = []  # For each thread at work: whether it compiles, or loads.
        self._finished = 0.0
        self._since = 0.0

    @property
    def is_compiling(self) -> bool:
        return any(self._active)

    def now(self) -> float:
        """A monotonic time that stands still while any kernel is compiled or loaded."""
        with self._lock:
            return (self._since if self._active else time.monotonic()) - self._finished

    @contextmanager
    def counting(self, *, is_compiling: bool) -> Iterator[None]:
        with self._lock:
            if not self._active:
                self._since = time.monotonic()
            self._active.append(is_compiling)
        try:
            if is_compiling and (announce := on_compile.get()):
                announce()
            yield
        finally:
            with self._lock:
                self._active.remove(is_compiling)
                if not self._active:
                    self._finished += time.monotonic() - self._since


COMPILE_TIME = CompileTime()
