"""A digest of the kernels' source code, as this process imported it.

Files may change under a running process, by an edit or an upgrade. Code that was imported before
that must not be cached under the digest of the new files.
"""

import contextlib
import hashlib
import sys
from pathlib import Path

PACKAGE = Path(__file__).parents[2]
# All that a kernel may call, or take a constant from.
_PATTERNS = "core/jit/*.py", "*/kernels/**/*.py", "search/params.py"


def _module_name(path: Path) -> str:
    """The name under which this file is imported."""
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


class KernelSources:
    """The content of each source file: as it was imported, or else as it was first seen."""

    def __init__(self) -> None:
        paths = [path for pattern in _PATTERNS for path in PACKAGE.glob(pattern)]
        self._paths = {_module_name(path): path for path in paths}
        self._contents = {name: path.read_bytes() for name, path in self._paths.items()}
        self._imported: set[str] = set()

    def note_import(self, module: str) -> None:
        """Call while `module` is being imported. It also notes what that has imported so far."""
        for name in self._paths.keys() - self._imported:
            if name in sys.modules:
                self._contents[name] = self._read(name)
                self._imported.add(name)
        if module in self._imported:
            content = self._read(module)
            # After a reload, other kernels may still call the old code, so both versions count.
            if not self._contents[module].endswith(content):
                self._contents[module] += content

    def _read(self, module: str) -> bytes:
        """The module's file as it is now, or as it was if it has gone."""
        with contextlib.suppress(OSError):
            return self._paths[module].read_bytes()
        return self._contents[module]

    def digest(self) -> bytes:
        """A hash of all of them."""
        contents = (self._contents[name] for name in sorted(self._contents))
        return hashlib.sha256(b"".join(contents)).digest()


SOURCES = KernelSources()
