"""The time that this process spends compiling or loading kernels, which no time limit counts."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Called when the thread that has set it begins to compile.
on_compile: ContextVar[Callable[[], None] | None] = ContextVar("on_compile", default=None)


class CompileTime:
    """Adds up the time during which any thread compiles or loads a kernel."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._active: list[bool] = []  # For each thread at work: whether it compiles, or loads.
        self._finished = 0.0
        self._since = 0.0

    @property
    def is_compiling(self) -> bool:
        """Whether a thread is compiling now, and not just loading."""
        return any(self._active)

    def now(self) -> float:
        """A monotonic time that stands still while any kernel is compiled or loaded."""
        with self._lock:
            if self._active:
                return self._since - self._finished
            return time.monotonic() - self._finished

    @contextmanager
    def counting(self, *, is_compiling: bool) -> Iterator[None]:
        """Count the time of this block."""
        with self._lock:
            if not self._active:
                self._since = time.monotonic()
            self._active.append(is_compiling)
        try:
            announce = on_compile.get()
            if is_compiling and announce:
                announce()
            yield
        finally:
            with self._lock:
                self._active.remove(is_compiling)
                if not self._active:
                    self._finished += time.monotonic() - self._since


COMPILE_TIME = CompileTime()
