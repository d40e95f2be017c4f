"""Keeping a full disk from crashing the process.

The HDF5 library cannot close a file once a write to it has failed: it ends in a segmentation fault. So HDF5 writes
through a file object of ours, which never reports a failure to it. We look for the failure ourselves, between calls.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py


class GuardedFile(io.FileIO):
    """After a write fails, later writes are kept in memory, where HDF5 can read them back until it has closed."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, "w+")
        self._failure: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []  # each with its place in the file

    def raise_failure(self) -> None:
        """Raise the error of the first write that failed, if any did."""
        if self._failure:
            raise self._failure

    def write(self, data: Any) -> int:
        content = memoryview(data).cast("B")
        start = self.tell()
        written = 0
        try:
            while written < len(content) and not self._failure:
                written += super().write(content[written:])
        except OSError as error:
            self._failure = error.with_traceback(None)  # the traceback would keep hold of HDF5's buffer
        if self._failure:
            self._unwritten.append((start, bytes(content)))
        return len(content)

    def readinto(self, buffer: Any) -> int:
        content = memoryview(buffer).cast("B")
        start = self.tell()
        found = super().readinto(content) or 0
        content[found:] = bytes(len(content) - found)  # HDF5 expects zeros past the end of the file
        for place, unwritten in self._unwritten:
            first = max(place, start)
            last = min(place + len(unwritten), start + len(content))
            if first < last:
                content[first - start : last - start] = unwritten[first - place : last - place]
        return len(content)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = self._failure or error
            return size or 0


@contextmanager
def created(path: Path) -> Iterator[tuple[h5py.File, GuardedFile]]:
    """Give a new HDF5 file and its guard. A write that failed is raised as an OSError, at the latest on leaving."""
    with GuardedFile(path) as guard:
        # There is no chunk cache, because each of thousands of open datasets would have its own.
        with h5py.File(guard, "w", libver="earliest", rdcc_nbytes=0) as file:
            yield file, guard
        guard.raise_failure()
