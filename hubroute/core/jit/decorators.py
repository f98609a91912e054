"""How kernels are compiled."""

import inspect
import pickle
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counting (_nrt), passing a tuple of arrays costs no atomic operations.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_entries: list[Any] = []

# A kernel is compiled anew for each integer type that it is called with, so calls cast to one.
index: Callable[[Any], int] = cast(Any, np.int64)


@cache
def _digest(folder: Path) -> int:
    return zlib.crc32(
        b"".join(map(Path.read_bytes, [Path(__file__), *sorted(folder.rglob("*.py"))]))
    )


def _kernels_folder(function: Callable[..., Any]) -> Path:
    path = Path(inspect.getfile(function))
    return next((folder for folder in path.parents if folder.name == "kernels"), path.parent)


def load_kernels(call_each: Callable[[], Any]) -> None:
    """Compile or load them by a first call. A damaged cache, as a full disk leaves, is rebuilt."""
    try:
        call_each()
    except (EOFError, pickle.UnpicklingError):
        for dispatcher in _entries:
            dispatcher.recompile()  # It empties the cache's index first.
        call_each()


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk along with all that it calls."""
    # Numba notices edits to this function's file only; the name makes it notice them in any.
    function.__qualname__ += f"_{_digest(_kernels_folder(function)):x}"
    try:
        _entries.append(numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
        return cast(Function, _entries[-1])
    except RuntimeError:  # Neither the package nor the user's cache folder can be written to.
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    options = {"no_cpython_wrapper": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def inline(function: Function) -> Function:
    """A kernel too small to be worth a call."""
    options = {"no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))
