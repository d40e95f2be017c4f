"""How the kernel is compiled.

Python calls a few *entry kernels*, and those call many short *parts*. This module and `kernel_cache` rely on details of
numba that it does not promise to keep, so pyproject.toml bounds its version. Raise the bound once tests/engine passes.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from vaws_db.engine.kernel_cache import KernelCache, cache_folder

signed = cast(Callable[[Any], int], np.int64)  # inside a kernel, `int` leaves an unsigned number unsigned

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so reference counting (_nrt) is off: it would cost more than the arithmetic.
# There is no fastmath: results must not depend on how the compiler reorders sums.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _PartLibrary(JITCodeLibrary):
    """A part's code, left unfinished until an entry kernel takes it in.

    numba would optimise every part and make machine code of it, and then do both again in each caller up the chain.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(Compiler):
    """Compiles a part into a `_PartLibrary`."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        compiled = super().compile_extra(function)
        # Callers find a function by its machine code. A part has none, so its library stands for it.
        compiled.target_context.insert_user_function(compiled.library, compiled.fndesc, [compiled.library])
        return compiled._replace(entry_point=compiled.library)


class _Part(CPUDispatcher):
    """A function that only compiled code can call."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Treat constant arguments as variables. numba would compile the part again for each constant."""
        return super().get_call_template([types.unliteral(arg) for arg in args], kws)

    def add_overload(self, compiled: Any) -> None:
        self.overloads[tuple(compiled.signature.args)] = compiled

    def __call__(self, *args: Any) -> Any:
        raise TypeError(f"{self.py_func.__name__} is a part of the kernel: call it from an entry_kernel")


class _EntryCompiler(Compiler):
    """Compiles an entry kernel with the garbage collector paused, which would take a tenth of the time."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


def _part(function: Function, inline: bool) -> Function:
    options = _OPTIONS | {"nopython": True, "no_cpython_wrapper": True, "forceinline": inline}
    return cast(Function, _Part(function, locals={}, targetoptions=options, pipeline_class=_PartCompiler))


def kernel(function: Function) -> Function:
    """Mark a part of the kernel that is copied into its callers."""
    return _part(function, inline=True)


def outlined_kernel(function: Function) -> Function:
    """Mark a part that is large or seldom reached, and so is not copied into its callers."""
    return _part(function, inline=False)


def entry_kernel(function: Function) -> Function:
    """Mark a kernel that Python calls. It is compiled at its first call, and cached with all its parts."""
    dispatcher: Any = numba.njit(pipeline_class=_EntryCompiler, **_OPTIONS)(function)
    folder = cache_folder()
    if folder is not None:
        dispatcher._cache = KernelCache(function, folder)
    return cast(Function, dispatcher)


def compiling_note() -> str:
    """Return what to tell a user who is about to wait for the compiler."""
    if cache_folder() is None:
        return (
            "Compiling the simulation, which takes up to half a minute. No cache folder can be written, so every "
            "command must do this. Set NUMBA_CACHE_DIR to a folder that you can write to."
        )
    return "Compiling the simulation for this computer. This happens once, and takes up to half a minute."


class _FirstCompile(event.Listener):
    """Calls `callback` when the first compilation starts. numba compiles under a lock, so only one thread gets here."""

    def __init__(self, callback: Callable[[], None]) -> None:
        self.callback = callback
        self.called = False

    def on_start(self, _: event.Event) -> None:
        if not self.called:
            self.called = True
            self.callback()

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def on_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if the block has to compile."""
    with event.install_listener("numba:compile", _FirstCompile(notify)):
        yield
