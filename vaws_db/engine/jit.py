"""How the kernel is compiled, and where the result is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event

signed = cast(Callable[[Any], int], np.int64)  # inside a kernel, `int` leaves an unsigned number unsigned

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so reference counting (_nrt) is off: it would cost more than the arithmetic.
# There is no fastmath: results must not depend on how the compiler reorders sums.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_PART: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """A part of the kernel. Only other parts can call it."""
    return cast(Function, numba.njit(forceinline=True, **_PART)(function))


def outlined_kernel(function: Function) -> Function:
    """A part that is large or seldom reached, and so is not copied into its callers."""
    return cast(Function, numba.njit(**_PART)(function))


@cache
def _cache_folder() -> str | None:
    """A folder for this exact source: numba alone misses a change in a function's callees."""
    source = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    name = f"kernel-{hashlib.sha256(source).hexdigest()[:16]}"
    roots: tuple[str | Path | None, ...] = (
        os.environ.get("NUMBA_CACHE_DIR"),
        platformdirs.user_cache_dir("vawsdb"),
        Path(__file__).parent / "__pycache__",
    )
    for root in filter(None, roots):
        with suppress(OSError):
            folder = Path(root, name)
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return str(folder)
    return None


def entry_kernel(function: Function) -> Function:
    """A kernel that Python calls. It is cached, with all its parts, if any cache folder can be written."""
    config: Any = numba.config
    folder, before = _cache_folder(), config.CACHE_DIR
    config.CACHE_DIR = folder or before
    try:
        return cast(Function, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = before


class _FirstCompile(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self.pending = [notify]

    def on_start(self, _: event.Event) -> None:
        while self.pending:
            self.pending.pop()()

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def on_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if the block has to compile."""
    with event.install_listener("numba:compile", _FirstCompile(notify)):
        yield
