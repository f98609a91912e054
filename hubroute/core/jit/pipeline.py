"""A numba pipeline that optimises each kernel once.

By itself, numba optimises every helper and emits machine code for it, and then does both again in
each caller, all the way up. Here a helper stays as LLVM IR until an entry point links it in. This
uses numba's internals, which is why pyproject.toml limits its version.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler


class _KernelLibrary(codegen.JITCodeLibrary):
    """Code whose functions are only tidied as they arrive."""

    def _optimize_functions(self, module: llvm.ModuleRef) -> None:
        """Take apart the tuples that numba passes around, and drop what is unused. Numba's own
        passes here take longer, and the final pass repeats them."""
        module.data_layout = self._codegen._data_layout
        options = llvm.create_pipeline_tuning_options(speed_level=1)
        for function in module.functions:
            if function.is_declaration:
                continue
            passes = llvm.create_new_function_pass_manager()
            passes.add_sroa_pass()
            passes.add_instruction_combine_pass()
            passes.add_simplify_cfg_pass()
            passes.run(function, llvm.create_pass_builder(self._codegen._tm, options))


class _HelperLibrary(_KernelLibrary):
    """Code that is neither optimised nor emitted by itself."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _EntryLibrary(_KernelLibrary):
    """Code that is optimised once, with all its helpers linked in."""

    def _optimize_final_module(self) -> None:
        """One pass, where numba makes two to remove reference counting. Routes are short, so
        unrolling their loops would take a third of the compile time and gain nothing."""
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_unrolling = options.loop_interleaving = options.slp_vectorization = False
        options.loop_vectorization = True
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _Flags(compiler.Flags):
    """Flags that compare quickly. Numba does that dozens of times for each use of an array."""

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags) and self._values == other._values


class HelperCompiler(compiler.Compiler):
    """Numba's compiler, writing to a helper's library."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.flags = _Flags(self.state.flags)
        context = self.state.targetctx = self.state.targetctx.subtarget()
        self.state.library = _HelperLibrary(context.codegen(), "helper")
        # Numba files a compiled function under a built-in callable. This one is never called.
        context.get_executable = lambda *_: [].copy


class EntryCompiler(compiler.Compiler):
    """Numba's compiler, writing to an entry's library."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.flags = _Flags(self.state.flags)
        self.state.library = _EntryLibrary(self.state.targetctx.codegen(), "entry")
        self.state.library.enable_object_caching()
