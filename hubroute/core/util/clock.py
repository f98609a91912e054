"""The deadline that all the parts of one call share."""

import math
import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple

from hubroute.core.util.compile_time import COMPILE_TIME

# Ctrl-C reaches only the main thread; a study passes it on to its worker threads through this.
inherited_interrupt: ContextVar[threading.Event | None] = ContextVar("interrupt", default=None)


class Progress(NamedTuple):
    """What a `progress` callback is given. `best` is inf until there is a design."""

    stage: str
    best: float
    bound: float
    seconds: float


class Clock:
    """Time left, whether the user has interrupted, and whom to tell of progress."""

    def __init__(
        self, seconds: float | None, listener: Callable[[Progress], None] | None = None
    ) -> None:
        self._root = self
        self._started = COMPILE_TIME.now()
        if seconds is None:
            self._limit = math.inf
        else:
            self._limit = seconds
        self._listener = listener
        self._latest = Progress("starting", math.inf, 0.0, 0.0)
        self._interrupt = inherited_interrupt.get() or threading.Event()

    @property
    def elapsed(self) -> float:
        """Seconds since the whole call began, compiling aside."""
        return COMPILE_TIME.now() - self._root._started

    @property
    def remaining(self) -> float:
        """Seconds until this clock runs out; 0 after an interrupt."""
        if self.interrupted:
            return 0.0
        return max(0.0, self._limit - self.elapsed)

    @property
    def remaining_in_all(self) -> float:
        """For the whole call, of which this may time one step."""
        return self._root.remaining

    @property
    def expired(self) -> bool:
        """Whether the work that it times should stop."""
        return self.remaining == 0

    @property
    def interrupted(self) -> bool:
        """Whether the user has asked to stop."""
        return self._interrupt.is_set()

    def interrupt(self) -> None:
        """Make every clock of this call run out now."""
        self._interrupt.set()

    def end(self) -> None:
        """Make this clock run out now, and no other."""
        self._limit = 0.0

    def portion(self, share: float, *, quiet: bool = False) -> "Clock":
        """A clock for one step, which runs out after `share` of the time left."""
        return self._step(share * self.remaining, quiet)

    def within(self, seconds: float) -> "Clock":
        """A clock for one step, which also runs out after `seconds`."""
        return self._step(min(seconds, self.remaining))

    def or_at_least(self, seconds: float) -> "Clock":
        """For a short step that must be done even if time is up."""
        if self.remaining >= seconds:
            return self
        return Clock(seconds)

    def _step(self, seconds: float, quiet: bool = False) -> "Clock":
        """A clock that runs out after `seconds`. A `quiet` one reports nothing."""
        step = Clock(self.elapsed + seconds, self._listener)
        if quiet:
            step._listener = None
        step._root = self._root
        step._interrupt = self._interrupt
        return step

    def report(self, stage: str, best: float = math.inf, bound: float = 0.0) -> None:
        """Tell the listener, if there is one, how the work stands."""
        if self._listener:
            self._root._latest = Progress(stage, best, min(best, bound), self.elapsed)
            self._listener(self._root._latest)

    def tick(self) -> None:
        """Repeat the last report with the present time."""
        if self._listener and COMPILE_TIME.is_compiling:
            self._listener(self._root._latest._replace(stage="compiling"))
        else:
            self.report(*self._root._latest[:3])
