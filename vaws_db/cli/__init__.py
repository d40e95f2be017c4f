"""The `vawsdb` command. Each command parses its arguments, calls the API and prints."""

import gc
import io
import os
import sys
from importlib import import_module

from vaws_db.cli.app import app
from vaws_db.cli.interrupts import handle_interrupts
from vaws_db.cli.output import tell
from vaws_db.errors import VawsError

# Importing a module adds its commands, and `--help` lists them in this order.
for _module in (
    *("demo", "importing", "history", "running", "sql", "querying", "retrofits", "uncertainty"),
    *("serving", "reporting", "exporting", "upkeep", "storey_loss"),
):
    import_module(f"vaws_db.cli.{_module}")


def _run_command() -> None:
    try:
        # On Windows, typer would expand %VAR%, $$ and * even in quoted SQL.
        app(prog_name="vawsdb", windows_expand_args=False)
    finally:
        print(end="", flush=True)  # a result that cannot be written is a failure of the command


def main() -> None:
    """Run the command line, and raise SystemExit with its exit code. An expected failure is told in one line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # on Windows a pipe would be in a code page that lacks many names
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    handle_interrupts()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin on the cores that the kernel needs
    # The libraries make a million lasting objects. Searching those for garbage as they load would only cost time.
    gc.set_threshold(1_000_000)
    try:
        for argument in sys.argv:
            if any("\ud800" <= character <= "\udfff" for character in argument):
                raise VawsError(f"the argument {argument!r} is not valid Unicode text")
        _run_command()
    except VawsError as error:
        tell(f"error: {error}")
        sys.exit(1)
    except MemoryError:
        tell("error: there is not enough memory for this")
        sys.exit(1)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        sys.exit(1)
    except OSError as error:
        tell(f"error: {error.filename or 'cannot go on'}: {error.strerror or error}")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
