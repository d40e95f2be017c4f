"""The local app."""

import sys
import threading
from contextlib import suppress
from typing import Annotated

import typer

import vaws_db
from vaws_db.cli.app import DbOption, app, example
from vaws_db.cli.output import say, tell


@app.command(epilog=example("serve", "serve --port 0 --no-browser"))
def serve(
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="0 picks a free port. Default: 8297, or a free one."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    db: DbOption = None,
) -> None:
    """Edit, run and compare in a browser on this machine."""
    import webbrowser

    from vaws_db.serve.server import opened

    database = vaws_db.open(db)
    with suppress(KeyboardInterrupt), opened(database, port) as server:
        say(server.address.url)
        sys.stdout.flush()
        tell(f"The app for {database.path} is at that address. Press Ctrl-C to stop it.")
        if not no_browser:
            # Some browsers do not return until they are closed, and the page could not load meanwhile.
            threading.Thread(target=webbrowser.open, args=[server.address.url], daemon=True).start()
        server.run()
