"""Timing whole processes, and printing the tables of docs/performance.md."""

import os
import statistics
import subprocess
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

VAWSDB = (sys.executable, "-m", "vaws_db")


class Measured(NamedTuple):
    seconds: float
    peak_bytes: int


def _wait(process):
    """The exit code, and the peak resident memory: exact where the system reports it, else sampled."""
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(process.pid, 0)
        return os.waitstatus_to_exitcode(status), usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            memory = psutil.Process(process.pid).memory_info()
            peak = max(peak, getattr(memory, "peak_wset", memory.rss))
        time.sleep(0.01)
    return process.returncode, peak


def whole_process(command, **options):
    """Run a command once. A child's peak is never below its parent's size, so call this from a small process."""
    start = time.perf_counter()
    words = command if isinstance(command, str) else [str(word) for word in command]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, **options) as process:
        code, peak = _wait(process)
    if code:
        sys.exit(f"failed with exit code {code}: {words}")
    return Measured(time.perf_counter() - start, peak)


def median_of(repeats, measure):
    """The median time and the highest peak."""
    found = [measure() for _ in range(repeats)]
    return Measured(statistics.median(each.seconds for each in found), max(each.peak_bytes for each in found))


def print_row(*cells):
    """Print a row of a Markdown table."""
    print(f"| {' | '.join(cells)} |", flush=True)


def print_heading(*titles):
    """Start a Markdown table."""
    print_row(*titles)
    print("|---" * len(titles) + "|")
