"""Notice when the workers of a study, or their scheduler, have gone away."""

import time
from concurrent.futures import BrokenExecutor, CancelledError
from typing import Any

from hubroute.core.errors import HubrouteError

# A lost worker is usually replaced, so an empty cluster is given this long to recover.
_SECONDS_WITHOUT_WORKERS, _SECONDS_BETWEEN_LOOKS = 30.0, 1.0


def is_loss(error: BaseException) -> bool:
    """Whether the executor failed, rather than the work."""
    from_dask = any(kind.__module__.startswith("distributed") for kind in type(error).__mro__)
    return from_dask or isinstance(error, BrokenExecutor | CancelledError)


def lost(why: object, checkpoint: object) -> HubrouteError:
    remedy = "Give a checkpoint folder, so that a study can resume."
    if checkpoint is not None:
        remedy = f"Start it again, and repeat the call: it resumes from {checkpoint}."
    return HubrouteError(f"The cluster went away ({why}). {remedy}")


class Lookout:
    """A Dask client would wait for ever. One that has had no worker yet may be in a queue."""

    def __init__(self, client: Any) -> None:
        self._client, self._looked = client, 0.0
        self._last_seen: float | None = None

    def trouble(self) -> str | None:
        if (now := time.monotonic()) < self._looked + _SECONDS_BETWEEN_LOOKS:
            return None
        self._looked = now
        if self._client.status != "running":
            return "its scheduler does not answer"
        try:
            if self._client.nthreads():
                self._last_seen = now
        except (OSError, AttributeError):
            return "its scheduler does not answer"
        if self._last_seen is not None and now > self._last_seen + _SECONDS_WITHOUT_WORKERS:
            return f"it has had no worker for {_SECONDS_WITHOUT_WORKERS:g} seconds"
        return None
