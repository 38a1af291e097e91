"""Compiling a function that only kernels call.

Numba would optimise it and make machine code of it, with all that it calls, and then do so again for each
caller up to the kernel. Only that last time is needed, and without the others the search with
batteries compiles in half the time.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkedOnlyLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Without machine code there is no place for an environment, which only Python objects need."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class _NeverInlinedLibrary(_LinkedOnlyLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if self.name in function.name and not function.is_declaration:
                function.attributes.add("noinline")
        super().add_ir_module(module)


class InnerCompiler(Compiler):
    library = _LinkedOnlyLibrary

    def compile_extra(self, func: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class NeverInlinedCompiler(InnerCompiler):
    library = _NeverInlinedLibrary
