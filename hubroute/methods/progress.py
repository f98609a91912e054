"""Show how a run is going, on stderr."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from hubroute.core.errors import InputError
from hubroute.core.problem.risk import relative_gap
from hubroute.core.util.clock import Progress
from hubroute.core.util.compile_time import on_compile
from hubroute.core.wording.formats import exact
from hubroute.core.wording.gaps import WIDE, gap_in_words


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line that rewrites itself on a terminal, and is never shown anywhere else."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    spinner = Spinner("dots")
    with Live(spinner, console=Console(stderr=True), transient=True, redirect_stdout=False):
        yield lambda text: spinner.update(text=Text(text))


@contextmanager
def listening(progress: Any) -> Iterator[Callable[[Progress], None] | None]:
    """The function to tell of progress, if any. It is also told when this thread compiles."""
    with _listener_for(progress) as listener:
        compiling = Progress("compiling", math.inf, 0.0, 0.0)
        token = on_compile.set(listener and partial(listener, compiling))
        try:
            yield listener
        finally:
            on_compile.reset(token)


@contextmanager
def _listener_for(progress: Any) -> Iterator[Callable[[Progress], None] | None]:
    """The function that the argument `progress` asks for, or None."""
    if callable(progress) or not progress:
        yield progress or None
        return
    if progress is not True:
        raise InputError(f"progress must be True, False or a function; got {progress!r}.")
    with status_line() as show:
        has_told = False

        def listener(now: Progress) -> None:
            """Show the progress, and say once that the search is being compiled."""
            nonlocal has_told
            if now.stage == "compiling" and not has_told:
                has_told = True
                print(_compile_notice(), file=sys.stderr, flush=True)
            show(_in_words(now))

        yield listener


def _compile_notice() -> str:
    """What to tell a user who has to wait for the compiler."""
    from hubroute.core.jit.cache import cache_folders, writable_folder

    if writable_folder():
        return "Compiling the search. This happens once, and takes about 15 seconds."
    return (
        f"Compiling the search. Every run will do so, since {cache_folders()[0]} cannot be "
        "written. Set HUBROUTE_CACHE_DIR to a folder that can."
    )


def _in_words(now: Progress) -> str:
    """The text of the status line."""
    parts = [now.stage.capitalize()]
    if math.isfinite(now.best):
        gap = relative_gap(now.best, now.bound)
        parts += [f"best {exact(now.best)}", f"bound {exact(now.bound)}"]
        if gap <= WIDE:
            parts.append(f"{gap_in_words(gap)} than optimal")
    return "   ".join([*parts, f"{now.seconds:.1f} s"])
