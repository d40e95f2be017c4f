"""The `vawsdb` command. Each command parses its arguments, calls the API and prints."""

import _thread
import atexit
import gc
import io
import os
import signal
import sys
import threading
from importlib import import_module

from vaws_db.cli.app import app
from vaws_db.cli.output import tell
from vaws_db.errors import VawsError

# Importing a module adds its commands, and `--help` lists them in this order.
for _module in (
    *("demo", "importing", "history", "running", "querying", "retrofits"),
    *("reporting", "exporting", "upkeep", "storey_loss"),
):
    import_module(f"vaws_db.cli.{_module}")


def _interrupt_again(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops a Ctrl-C that lands in a finaliser, and h5py runs many."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(0.02, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # on Windows a pipe would be in a code page that lacks many names
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as on Ctrl-C
    sys.unraisablehook = _interrupt_again
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin on the cores that the kernel needs
    # The libraries make a million lasting objects. Searching those for garbage, as they load and at exit, takes 0.5 s.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        for argument in sys.argv:
            if any("\ud800" <= character <= "\udfff" for character in argument):
                raise VawsError(f"the argument {argument!r} is not valid Unicode text")
        app(prog_name="vawsdb")
    except VawsError as error:
        tell(f"error: {error}")
        sys.exit(1)
    except MemoryError:
        tell("error: there is not enough memory for this")
        sys.exit(1)
    except OSError as error:
        tell(f"error: {error.filename or 'cannot go on'}: {error.strerror or error}")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
