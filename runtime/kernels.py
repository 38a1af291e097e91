"""The `kernel` decorator: numba with a cache that cannot go stale, and a notice while it compiles."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable

from wardroute.runtime.clock import loading
from wardroute.runtime.inner_compiler import InnerCompiler, NeverInlinedCompiler
from wardroute.runtime.kernel_cache import KernelCache, writable_folder

Function = TypeVar("Function", bound=Callable[..., Any])


# Kernels allocate nothing, so they need no reference counts, which would cost more than their arithmetic.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function for Python to call. It may use the kernels of any module that its own imports."""
    decorate: Any = numba.njit
    dispatcher = decorate(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    # Numba calls this when it has no code for the arguments' types, to read it from the cache or compile it.
    dispatcher._compile_for_args = loading()(dispatcher._compile_for_args)
    # Before that it works out those types, once for each, which takes a good part of a short time limit.
    dispatcher.typeof_pyval = loading()(dispatcher.typeof_pyval)
    return dispatcher


def inner_kernel(function: Function) -> Function:
    """Compiled only inside the kernels that call it. Called from Python, it runs as Python."""
    return register_jitable(pipeline_class=InnerCompiler, **_OPTIONS)(function)


def inline_kernel(function: Function) -> Function:
    """An `inner_kernel` that is pasted into its callers, which saves copying tuples of arrays."""
    return register_jitable(forceinline=True, pipeline_class=InnerCompiler, **_OPTIONS)(function)


def called_kernel(function: Function) -> Function:
    """An `inner_kernel` that is never pasted into its callers.

    Any other is, below an `inline_kernel` or if it has many arguments. With a long one that can take minutes.
    """
    return register_jitable(forceinline=False, pipeline_class=NeverInlinedCompiler, **_OPTIONS)(function)


class _CompileWatch(event.Listener):
    """Says once that kernels are being compiled."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        if not self.announced and compilation.data["dispatcher"].py_func.__module__.startswith("wardroute."):
            self.announced = True
            later = (
                "Later runs reuse them."
                if writable_folder()
                else "No folder can keep them, so every run will; set WARDROUTE_CACHE to one that can."
            )
            logging.getLogger("wardroute").warning("Compiling the solver kernels. %s", later)

    def on_end(self, compilation: Any) -> None:
        pass


_WATCH = _CompileWatch()
event.register("numba:compile", _WATCH)
