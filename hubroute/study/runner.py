"""Run the pieces of a study on any executor, with progress and checkpoints."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import ExitStack, contextmanager
from typing import Any

from hubroute.core.errors import InputError
from hubroute.core.problem.problem import Problem
from hubroute.core.util.clock import inherited_interrupt
from hubroute.core.util.machine import available_cores, thread_count
from hubroute.core.util.solve_params import SolveParams
from hubroute.io.files import AnyPath
from hubroute.methods.progress import listening, status_line
from hubroute.study.checkpoint import Checkpoint, Piece
from hubroute.study.cluster import Lookout, is_loss, lost
from hubroute.study.interruption import Stage, StudyInterrupted

# Pieces are made as they are needed, so that memory does not grow with their number.
_IN_FLIGHT = 128
# Up to here, the search's answer does not depend on its thread count.
_MOST_THREADS = 8


class Runner:
    def __init__(
        self,
        executor: Executor,
        params: SolveParams,
        checkpoint: Checkpoint | None,
        show: Callable[[str], None],
        lookout: Lookout | None,
    ) -> None:
        self._executor, self._params, self._checkpoint = executor, params, checkpoint
        self._show, self._lookout = show, lookout
        self.stages: list[Stage] = []

    def map(
        self,
        name: str,
        work: Callable[..., Piece],
        tasks: Iterable[tuple[Any, ...]],
        count: int,
        describe: Callable[[int], dict[str, Any]] | None = None,
    ) -> list[Piece]:
        """`work(*task, params)` for each of the `count` tasks, in order.

        The time limit in `params` is for each task.
        """
        params = self._params.replace(threads=max(1, self._params.threads // max(count, 1)))
        self.stages.append(stage := Stage(name, count, {}, describe))
        running: dict[Future[Piece], int] = {}
        try:
            for number, task in enumerate(tasks):
                if self._checkpoint and (piece := self._checkpoint.load(f"{name}-{number}")):
                    stage.done[number] = piece
                else:
                    running[self._executor.submit(work, *task, params)] = number
                    self._collect(stage, running, until=_IN_FLIGHT)
            self._collect(stage, running, until=0)
        except BaseException:
            for future, number in running.items():
                if not future.cancel() and future.done() and future.exception() is None:
                    self._keep(stage, number, future.result())
            raise
        return [stage.done[number] for number in range(count)]

    def _collect(self, stage: Stage, running: dict[Future[Piece], int], until: int) -> None:
        while len(running) > until:
            self._show(f"{stage.name.capitalize()}: {len(stage.done):,} of {stage.size:,} done")
            if self._lookout and (trouble := self._lookout.trouble()):
                raise BrokenExecutor(trouble)
            for future in sorted(wait(running, 0.2, FIRST_COMPLETED).done, key=running.__getitem__):
                self._keep(stage, running[future], future.result())
                del running[future]

    def _keep(self, stage: Stage, number: int, piece: Piece) -> None:
        stage.done[number] = piece
        if self._checkpoint:
            self._checkpoint.store(f"{stage.name}-{number}", piece)


@contextmanager
def running(
    problem: Problem,
    inputs: Iterable[Any] | None,
    time_limit: float | None,
    seed: int,
    executor: Any,
    checkpoint: AnyPath | None,
    progress: bool,
) -> Iterator[Runner]:
    params = SolveParams.checked(time_limit, threads=1, seed=seed)
    lookout = None
    cores = available_cores()
    if isinstance(executor, int):
        cores = thread_count(executor)
        executor = None
    if hasattr(executor, "get_executor"):  # A Dask client, which reruns what a lost worker held.
        executor, lookout = executor.get_executor(pure=False), Lookout(executor)
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            "executor must be a concurrent.futures.Executor, a dask.distributed.Client or a number "
            f"of threads; got {executor!r}."
        )
    inputs = None if inputs is None else [*inputs, params.time_limit, params.seed]
    kept = None if checkpoint is None else Checkpoint(checkpoint, inputs or ())
    with ExitStack() as stack:
        if executor is None:
            _compile_here(problem, progress, cores)
            ended = threading.Event()
            pool = ThreadPoolExecutor(cores, "hubroute", inherited_interrupt.set, (ended,))
            executor = stack.enter_context(pool)
            params = params.replace(threads=min(cores, _MOST_THREADS))
            stack.callback(ended.set)
        show = stack.enter_context(status_line()) if progress else lambda text: None
        runner = Runner(executor, params, kept, show, lookout)
        try:
            yield runner
        except KeyboardInterrupt:
            raise StudyInterrupted(
                runner.stages, problem.network.nodes, inputs, checkpoint
            ) from None
        except BaseException as error:
            if not is_loss(error):
                raise
            raise lost(error or type(error).__name__, checkpoint) from error


def _compile_here(problem: Problem, progress: bool, threads: int) -> None:
    """In this thread, where it can be announced."""
    from hubroute.search.compiling import compile_for
    from hubroute.search.instance import Instance

    with listening(bool(progress)):
        compile_for(Instance(problem), threads)
