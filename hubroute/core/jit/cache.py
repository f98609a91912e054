"""Compiled kernels on disk, named by their content, so that any copy of the package finds them."""

import contextlib
import hashlib
import os
import pickle
import sys
import tempfile
import uuid
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core import caching, compiler, serialize
from numba.core.registry import cpu_target

from hubroute.core.jit.sources import PACKAGE, SOURCES


def cache_folders() -> list[Path]:
    """All are read, and the first that allows it is written."""
    folder = os.environ.get("HUBROUTE_CACHE_DIR")
    if folder:
        return [Path(folder)]
    folder = os.environ.get("NUMBA_CACHE_DIR")
    if folder:
        return [Path(folder) / "hubroute"]
    return [platformdirs.user_cache_path("hubroute"), PACKAGE / "__pycache__"]


def writable_folder() -> Path | None:
    """The first cache folder that can be written, or None."""
    for folder in cache_folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@cache
def _toolchain() -> str:
    """What a kernel's machine code depends on, apart from its source and its arguments."""
    tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
    settings = cpu_target.target_context.codegen().magic_tuple(), vars(numba.config)["BOUNDSCHECK"]
    return repr((tools, settings))


class KernelCache(caching.NullCache):
    """One file for each signature. It has no index, so processes can share it without locks."""

    def __init__(self, name: str) -> None:
        self._name = name

    def _file_name(self, signature: Any) -> str:
        """A name that changes with the source, the toolchain and the arguments' types."""
        build = f"{_toolchain()}{tuple(signature)}"
        key = hashlib.sha256(SOURCES.digest() + build.encode()).hexdigest()[:24]
        return f"{self._name}-{key}.nbc"

    def read(self, signature: Any) -> bytes | None:
        """None if no folder has it whole. A full disk can leave a file cut short."""
        for folder in cache_folders():
            with contextlib.suppress(OSError):
                content = (folder / self._file_name(signature)).read_bytes()
                if hashlib.sha256(content[32:]).digest() == content[:32]:
                    return content[32:]
        return None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba's hook: the compiled kernel from disk, or None."""
        target_context.refresh()
        content = self.read(sig)
        if content is None:
            return None
        return compiler.CompileResult._rebuild(target_context, *pickle.loads(content))

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Numba's hook: write a compiled kernel, whole or not at all."""
        folder = writable_folder()
        if folder is None:
            return
        content = serialize.dumps(cres._reduce())
        draft = folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(folder / self._file_name(sig))
        except OSError:  # The kernel still runs; the next process compiles it again.
            draft.unlink(missing_ok=True)
