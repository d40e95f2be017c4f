"""The process that `vawsdb` and `python -m vaws_db` start."""

import atexit
import os

from vaws_db.cli import main


def run_as_process() -> None:
    """Run the command line, and end the process without freeing Python's objects one by one.

    Freeing those of the libraries takes 0.5 s. `gc.freeze` would also save that time, but with it DuckDB can abort at
    exit under Python 3.14. The handler here is the first to be registered, so threads and other handlers end before it.
    """
    exit_code = 1  # that of an unexpected exception
    atexit.register(lambda: os._exit(exit_code))
    try:
        main()
    except SystemExit as ending:
        exit_code = int(ending.code or 0)


if __name__ == "__main__":
    run_as_process()
