"""The command line: arguments in, text out. Heavy modules are imported inside commands."""

import contextlib
import io
import os
import sys
import warnings
from typing import Any

from hubroute.cli.signals import terminating_as_ctrl_c
from hubroute.core.errors import HubrouteError, InfeasibleError, InputError, NoSolutionError
from hubroute.core.messages import for_command

_EXIT_STATUS = {InputError: 2, InfeasibleError: 3, NoSolutionError: 4}


def main(arguments: list[str] | None = None) -> None:
    from hubroute.cli.app import app

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            _keep_every_letter(stream)
    with warnings.catch_warnings(), terminating_as_ctrl_c():
        warnings.showwarning = _show_warning
        try:
            app(arguments, prog_name="hubroute", windows_expand_args=False)
        except HubrouteError as error:
            _fail(
                error.marked,
                next((s for kind, s in _EXIT_STATUS.items() if isinstance(error, kind)), 1),
            )
        except MemoryError:
            _fail("The machine ran out of memory. Use fewer scenarios or nodes.", 2)
        except OSError as error:
            with contextlib.suppress(OSError):  # Or Python would fail again, flushing it at exit.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            _fail(f"{error}. Check the disk, and the paths given.", 2)


def _keep_every_letter(stream: io.TextIOWrapper) -> None:
    """Windows gives pipes and files a code page that lacks most letters, so they get UTF-8.

    Any other encoding is the user's choice, and a letter that it lacks is spelt out.
    """
    encoding = stream.encoding
    if os.name == "nt" and not stream.isatty() and "PYTHONIOENCODING" not in os.environ:
        encoding = "utf-8"
    stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"Warning: {for_command(message)}", file=sys.stderr)


def _fail(message: str, status: int) -> None:
    print(f"Error: {for_command(message)}", file=sys.stderr)
    sys.exit(status)
