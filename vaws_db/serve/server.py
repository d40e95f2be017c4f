"""Starting and stopping the app."""

import os
import socket
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import uvicorn

from vaws_db.charts.figure import unvalidated
from vaws_db.database import Database
from vaws_db.errors import VawsError
from vaws_db.serve.app import create_app
from vaws_db.serve.guard import LOOPBACK, Address
from vaws_db.serve.site import Site

USUAL_PORT = 8297


def _listen(port: int | None) -> socket.socket:
    """Listen on `port`. With None, take the usual port, or any free one if that is in use."""
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        cause = os.strerror(error.errno) if error.errno else error
        raise VawsError(f"cannot listen on port {port}: {cause}. Choose another, or --port 0 for a free one") from error


class Server:
    """The app on its socket. A browser can connect as soon as this exists, and is answered once `run` is called."""

    def __init__(self, site: Site, listener: socket.socket) -> None:
        self.address = Address(listener.getsockname()[1])
        self._listener = listener
        self._db = site.db
        config = uvicorn.Config(
            create_app(site, self.address),
            log_level="error",
            access_log=False,  # it would print the token
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=3,
        )
        self._uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        """Answer requests until Ctrl-C or `stop`."""
        self._db._load_libraries()
        # This switch is shared by all threads, so it is thrown once here and not for each chart.
        with unvalidated():
            self._uvicorn.run([self._listener])

    def stop(self) -> None:
        self._uvicorn.should_exit = True


@contextmanager
def opened(db: Database, port: int | None = None) -> Iterator[Server]:
    """Give a server that is ready to run. On leaving, stop its jobs and delete its uploads and downloads."""
    if db.path.exists():
        db.list()  # a file that is not our database is refused here, and not on every page
    with (
        closing(_listen(port)) as listener,
        tempfile.TemporaryDirectory(prefix="vawsdb-app-", ignore_cleanup_errors=True) as scratch,
    ):
        site = Site(db, Path(scratch).resolve())
        try:
            yield Server(site, listener)
        finally:
            site.jobs.stop_all()
