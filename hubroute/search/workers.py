"""The threads that run kernels, while the calling thread watches the clock and the keyboard."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from hubroute.core.util.clock import Clock
from hubroute.search.params import ROUNDS

Task = TypeVar("Task")
Result = TypeVar("Result")

NEVER = np.zeros(1, np.int64)  # A `stop` that is never set.


class Workers:
    """A pool of threads. Kernels watch `stop`, which is set when the clock runs out."""

    def __init__(self, threads: int, clock: Clock) -> None:
        self.clock = clock
        self.threads = threads
        self.task_count = max(ROUNDS.tasks, threads)
        self.stop = np.zeros(1, np.int64)
        self._pool = ThreadPoolExecutor(threads, "hubroute")
        self._side_clock = clock.portion(1, quiet=True)
        self._side_task: Future[None] | None = None

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop[0] = 1
        self._side_clock.end()
        self._pool.shutdown()
        if self._side_task is not None:
            self._side_task.result()

    @property
    def free_threads(self) -> int:
        """How many of them `map` can use now."""
        is_taken = self._side_task is not None and not self._side_task.done()
        return self.threads - is_taken

    def work_beside(self, work: Callable[[Clock], None], seconds: float) -> None:
        """Start `work` on one thread, beside later tasks, unless it still runs. If there is only
        one thread, run it now for `seconds`.
        """
        if self.threads == 1:
            self.map(work, [self.clock.within(seconds)])
        elif self.free_threads == self.threads:
            if self._side_task is not None:
                self._side_task.result()
            self._side_task = self._pool.submit(work, self._side_clock)

    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
        """Results in order. When time runs out, `stop` is set and tasks return what they have."""
        self.stop[0] = self.clock.expired
        futures = [self._pool.submit(work, task) for task in tasks]
        while True:
            try:
                if self.stop[0]:
                    patience = 0.05
                else:
                    patience = min(0.05, self.clock.remaining)
                if not wait(futures, patience).not_done:
                    return [future.result() for future in futures]
                self.clock.tick()
            except KeyboardInterrupt:
                self.clock.interrupt()
            self.stop[0] = self.clock.expired

    def split(self, plans: np.ndarray) -> list[np.ndarray]:
        """Deal plans out to the tasks of a round."""
        return [plans[i :: self.task_count].copy() for i in range(min(self.task_count, len(plans)))]


class Serial(Workers):
    """No threads and no deadline: the caller does the work."""

    def __init__(self) -> None:
        super().__init__(1, Clock(None))

    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
        """Results in order, worked out here and now."""
        return [work(task) for task in tasks]
