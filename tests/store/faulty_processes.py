"""Real processes that call the API and meet a fault at a chosen point.

They are forked from a server that has loaded the libraries, so that dozens of them are affordable.
"""

import gc
import multiprocessing
import os
import signal
import sys
from typing import NamedTuple

import vaws_db
from vaws_db import files
from vaws_db.store import spool

LIBRARIES = [
    *("vaws_db.database", "vaws_db.runs.record", "pandas", "pytest", "shapely"),
    *("pyarrow.dataset", "pyarrow.parquet", "scipy.optimize", "scipy.linalg", "numba.np.arraymath", "numba.typed"),
]
if "forkserver" in multiprocessing.get_all_start_methods():
    CONTEXT = multiprocessing.get_context("forkserver")
    CONTEXT.set_forkserver_preload(LIBRARIES)
else:
    CONTEXT = multiprocessing.get_context("spawn")

STORING = (os.path.dirname(spool.__file__), files.__file__)
KILL = getattr(signal, "SIGKILL", signal.SIGTERM)  # on Windows, SIGTERM cannot be caught either


class SignalAtLine:
    """Sends this process a signal at the nth line of the storing code that it runs. With no n, it only counts."""

    def __init__(self, number=None, sent=KILL):
        self.number, self.sent, self.functions = number, sent, []

    def __call__(self):
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.settrace(lambda frame, *_: self._line if frame.f_code.co_filename.startswith(STORING) else None)

    def _line(self, frame, event, _):
        if event == "line" and not frame.f_code.co_name.startswith("<"):
            self.functions.append(frame.f_code.co_name)
            if len(self.functions) - 1 == self.number:
                signal.raise_signal(self.sent)
        return self._line


class NoFileBeyond(NamedTuple):
    """Writing past this size fails as on a full disk or, if `fatal`, kills the process in the middle of the write."""

    size: int
    fatal: bool = False

    def __call__(self):
        import resource

        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if self.fatal else signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (self.size, self.size))


class Together(NamedTuple):
    barrier: object

    def __call__(self):
        self.barrier.wait(300)


class Outcome(NamedTuple):
    ending: str  # done, refused, interrupted or killed
    value: object = None  # the result, or the message
    functions: list = []


def _serve(pipe, path, fault, spooling, verb, args, options):
    gc.freeze()  # or each process would search, and so copy, all that the server loaded
    db = vaws_db.open(path)
    if spooling:
        spool.MEMORY_BYTES = 0
    fault()
    try:
        ending, value = "done", getattr(db, verb)(*args, **options)
    except vaws_db.VawsError as error:
        ending, value = "refused", str(error)
    except KeyboardInterrupt:
        ending, value = "interrupted", None
    sys.settrace(None)
    pipe.send(Outcome(ending, value, getattr(fault, "functions", [])))


class Call:
    """`db.verb(*args, **options)`, started in another process."""

    def __init__(self, db, fault, verb, *args, spooling=False, **options):
        self._pipe, theirs = CONTEXT.Pipe(duplex=False)
        arguments = (theirs, db.path, fault, spooling, verb, args, options)
        self.process = CONTEXT.Process(target=_serve, args=arguments, daemon=True)
        self.process.start()
        theirs.close()

    def outcome(self):
        assert self._pipe.poll(300), "the process hangs"
        try:
            return self._pipe.recv()
        except EOFError:
            self.process.join()
            assert self.process.exitcode != 1, "the process ended with a traceback"
            return Outcome("killed")
        finally:
            self.process.join(300)
