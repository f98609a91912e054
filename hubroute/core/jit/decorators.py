"""The three kinds of kernel. None allocates memory or holds the GIL."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import registry, types
from numba.core.compiler_lock import global_compiler_lock

from hubroute.core.errors import InputError
from hubroute.core.jit.cache import KernelCache
from hubroute.core.jit.pipeline import EntryCompiler, HelperCompiler
from hubroute.core.jit.sources import SOURCES
from hubroute.core.util.compile_time import COMPILE_TIME

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counting (_nrt), passing a tuple of arrays costs no atomic operations.
_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# A kernel is compiled anew for each integer type that it is called with, so calls cast to one.
index: Callable[[Any], int] = cast(Any, np.int64)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Full collections walk the caller's whole heap, and took a quarter of the compile time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Entry(registry.CPUDispatcher):
    """A kernel that Python can call, with a cache on disk."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, {}, {"nogil": True, **_OPTIONS}, EntryCompiler)
        self._cache = KernelCache(function.__name__)
        SOURCES.note_import(function.__module__)

    def is_compiled(self, signature: tuple[Any, ...]) -> bool:
        """Whether it is ready for these types, in memory or on disk."""
        return signature in self.overloads or self._cache.read(signature) is not None

    def compile(self, sig: Any) -> Any:
        """Compile or load it, with the time kept off the clocks."""
        is_compiling = not self.is_compiled(sig)
        if is_compiling and vars(numba.config)["DISABLE_JIT"]:
            raise InputError(
                "hubroute has to compile its search, and NUMBA_DISABLE_JIT forbids that. Unset "
                "it; or run the command hubroute compile once without it."
            )
        counting = COMPILE_TIME.counting(is_compiling=is_compiling)
        with counting, global_compiler_lock, _collector_paused():
            return super().compile(sig)


class _Helper(registry.CPUDispatcher):
    """A kernel that is compiled only into its callers."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        options = {"no_cpython_wrapper": True, **options, **_OPTIONS}  # type: ignore[dict-item]
        super().__init__(function, {}, options, HelperCompiler)
        SOURCES.note_import(function.__module__)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile it once more for each constant that it is called with."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is compiled on first use, and cached with all it calls."""
    return cast(Function, Entry(function))


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return cast(Function, _Helper(function))


def inline(function: Function) -> Function:
    """A kernel that is too small to be worth a call, or has only one caller."""
    return cast(Function, _Helper(function, forceinline=True))
