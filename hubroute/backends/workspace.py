"""A folder for a solver's files. Neither it nor the solver outlives this process."""

import contextlib
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

# A library may not catch signals, and nobody can catch SIGKILL. So a shell waits on a pipe from
# us, and if that closes without the word "done", it clears up.
_JANITOR = """
while read word; do [ "$word" = done ] && exit; solver=$word; done
[ -n "$solver" ] && kill -9 "$solver"
rm -rf "$1"
"""


class Workspace:
    def __init__(self, folder: Path, janitor: subprocess.Popen | None) -> None:
        self.folder = folder
        self._janitor = janitor

    def tell(self, word: object) -> None:
        """Name the solver's process, or with "", none."""
        if self._janitor and self._janitor.stdin:
            with contextlib.suppress(OSError):
                self._janitor.stdin.write(f"{word}\n".encode())


@contextlib.contextmanager
def workspace() -> Iterator[Workspace]:
    with contextlib.ExitStack() as stack:
        folder = tempfile.TemporaryDirectory(prefix="hubroute-", ignore_cleanup_errors=True)
        janitor = None
        if os.name == "posix":
            janitor = subprocess.Popen(
                ["/bin/sh", "-c", _JANITOR, "sh", folder.name], bufsize=0, stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True,
                env={"PATH": os.defpath},
            )  # fmt: skip
            stack.enter_context(janitor)
        space = Workspace(Path(folder.name), janitor)
        stack.callback(space.tell, "done")
        stack.enter_context(folder)
        yield space
