"""Makes a request to terminate act as Ctrl-C does, so that the best plan so far is kept."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED_STATUS = 130
_REQUESTS = "SIGTERM", "SIGHUP", "SIGBREAK"  # The last is Ctrl-Break, on Windows.
# The command `timeout` signals the process and then its group, which is one request and not two.
_SECONDS_BETWEEN_REQUESTS = 1.0


@contextmanager
def terminating_as_ctrl_c() -> Iterator[None]:
    """Within the block, such signals raise KeyboardInterrupt, unless they have handlers."""
    latest = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal latest
        if time.monotonic() - latest > _SECONDS_BETWEEN_REQUESTS:
            latest = time.monotonic()
            raise KeyboardInterrupt

    numbers = []
    if threading.current_thread() is threading.main_thread():
        known = (getattr(signal, name) for name in _REQUESTS if hasattr(signal, name))
        numbers = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
