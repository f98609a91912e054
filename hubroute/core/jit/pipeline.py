"""A numba pipeline that optimises each kernel once.

By itself, numba optimises every helper and emits machine code for it, and then does both again in
each caller, all the way up. Here a helper stays as LLVM IR until an entry point links it in. This
uses numba's internals, which is why pyproject.toml limits its version.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler


class _HelperLibrary(codegen.JITCodeLibrary):
    """Code that is neither optimised nor emitted by itself."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _EntryLibrary(codegen.JITCodeLibrary):
    """Code that is optimised once, with all its helpers linked in."""

    def _optimize_final_module(self) -> None:
        """One pass, where numba makes two to remove reference counting. Routes are short, so
        unrolling their loops would take a third of the compile time and gain nothing."""
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_unrolling = options.loop_interleaving = options.slp_vectorization = False
        options.loop_vectorization = True
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class HelperCompiler(compiler.Compiler):
    """Numba's compiler, writing to a helper's library."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        context = self.state.targetctx = self.state.targetctx.subtarget()
        self.state.library = _HelperLibrary(context.codegen(), "helper")
        # Numba files a compiled function under a built-in callable. This one is never called.
        context.get_executable = lambda *_: [].copy


class EntryCompiler(compiler.Compiler):
    """Numba's compiler, writing to an entry's library."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _EntryLibrary(self.state.targetctx.codegen(), "entry")
        self.state.library.enable_object_caching()
