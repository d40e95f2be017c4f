"""Storey loss functions."""

import typer

from vaws_db.cli.app import app

slf = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Storey loss functions for earthquakes.")
app.add_typer(slf, name="slf")
