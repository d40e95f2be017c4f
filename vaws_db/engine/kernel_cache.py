"""Where the compiled kernel is kept between runs. A cache that is damaged or cannot be written only costs time."""

import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps


@cache
def cache_folder() -> Path | None:
    """Return a writable folder for this exact source of the engine, or None if there is none.

    The name holds a hash of the source, because numba alone misses a change in the functions that a kernel calls.
    """
    package = Path(__file__).parent
    source = b"".join(file.read_bytes() for file in sorted(package.glob("*.py")))
    name = f"kernel-{hashlib.sha256(source).hexdigest()[:16]}"
    roots = [os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("vawsdb"), str(package / "__pycache__")]
    for root in filter(None, roots):
        folder = Path(root, name)
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


class _WithChecksum(CompileResultCacheImpl):
    """Keeps a checksum beside the machine code, since running damaged code would crash or give wrong numbers."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        content = dumps(super().reduce(compiled))
        return hashlib.sha256(content).digest(), content

    def rebuild(self, context: Any, saved: tuple[bytes, bytes]) -> Any:
        checksum, content = saved
        if hashlib.sha256(content).digest() != checksum:
            raise ValueError("the cached kernel is damaged")
        return super().rebuild(context, pickle.loads(content))


class KernelCache(FunctionCache):
    """numba's cache of one function, in a folder of our choice."""

    _impl_class = _WithChecksum

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        config: Any = numba.config
        usual_folder = config.CACHE_DIR
        config.CACHE_DIR = str(folder)  # numba reads it only here, and has no argument for it
        try:
            super().__init__(function)
        finally:
            config.CACHE_DIR = usual_folder

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled function, or None if it must be compiled. What cannot be read is discarded.

        numba's own method first imports its whole compiler and SciPy's linear algebra, which takes 0.4 s. Compiled
        code needs only the runtime.
        """
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep the compiled function if possible. On a full disk the run goes on without."""
        with suppress(Exception):  # saving reads the index, which may be damaged beyond repair
            super().save_overload(signature, compiled)
