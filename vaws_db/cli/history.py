"""Looking at what is stored."""

from __future__ import annotations

import json
from enum import StrEnum
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Annotated, Any

import typer

import vaws_db
from vaws_db.cli.app import DbOption, Format, FormatOption, app, example
from vaws_db.cli.output import print_frame, print_rows, say, warn

if TYPE_CHECKING:
    import pandas as pd

SHOWN_PER_TABLE = 20


class Kind(StrEnum):
    scenario = "scenario"
    inventory = "inventory"


KindOption = Annotated[Kind | None, typer.Option(help="Needed only if a scenario and an inventory share the name.")]
_REF = "NAME for its newest version, NAME@3, or a run id for the inputs that the run had."


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return list(frame.astype(object).where(frame.notna(), None).to_dict("records"))


@app.command("list", epilog=example("list"))
def list_scenarios(form: FormatOption = Format.table, db: DbOption = None) -> None:
    """List the scenarios and inventories."""
    listed = vaws_db.open(db)._list_rows()
    if form != Format.table or not listed.rows:
        return print_rows(listed.columns, listed.rows, form)
    columns = dict(zip(listed.columns, zip(*listed.rows, strict=True), strict=True))
    columns["content_hash"] = tuple(content_hash[:12] for content_hash in columns["content_hash"])
    if not any(columns["parent"]):
        del columns["parent"], columns["retrofit_cost"]
    if set(columns["kind"]) == {Kind.scenario}:
        del columns["kind"]
    headers = ["name" if name == "scenario" and "kind" in columns else name for name in columns]
    print_rows(headers, zip(*columns.values(), strict=True), form)


def _log_line(row: dict[str, Any]) -> str:
    """The line for a version, or the indented line for one of its runs."""
    when = f"{row['created_at']:%Y-%m-%d %H:%M} UTC"
    if row["run_id"] is None:
        parts = [f"{row['scenario']}@{row['version']}", when, row["content_hash"][:12]]
        if row["parent"]:
            parts.append(f"from {row['parent']}, ${row['retrofit_cost']:,.0f}")
        return "  ".join([*parts, row["message"]]).rstrip()
    size = f"{row['n_models']:,} {'models' if row['kind'] == Kind.scenario else 'realisations'}"
    parts = [size, f"seed {row['seed']}", f"engine {row['engine_version']}"]
    if row["source"] != "drawn":
        parts.append(row["source"])
    parts += [f"{name}={value}" for name, value in json.loads(row["overrides"]).items()]
    return f"  run {row['run_id']}  {when}  {', '.join(parts)}"


@app.command(epilog=example("log housetype1c"))
def log(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A scenario or an inventory.")],
    kind: KindOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """List the versions of a scenario, and their runs."""
    frame = vaws_db.open(db).log(name, kind=kind)
    if form != Format.table:
        return print_frame(frame, form)
    for row in _records(frame):
        say(_log_line(row))


@app.command(epilog=example("show housetype1c@2", "show 7"))
def show(
    ref: Annotated[str, typer.Argument(metavar="REF", help=_REF)],
    kind: KindOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Summarise a version or a run.

    It prints the origin, the settings, the sizes of the tables, the warnings and any description.
    """
    frame = vaws_db.open(db).show(ref, kind=kind)
    if form != Format.table:
        return print_frame(frame, form)
    for section, rows in frame.groupby("section", sort=False):
        say(f"[{section}]")
        if section == "description":
            say(indent(rows["value"].item().expandtabs().rstrip(), "  "))
            continue
        width = rows["key"].str.len().max()
        for key, value in zip(rows["key"], rows["value"], strict=True):
            say(f"  {key:<{width}}  {value}".rstrip())


@app.command(epilog=example("diff housetype1c@1 housetype1c@2", "diff 7 9"))
def diff(
    old: Annotated[str, typer.Argument(metavar="A", help=_REF)],
    new: Annotated[str, typer.Argument(metavar="B", help="The same, for the other side.")],
    everything: Annotated[
        bool, typer.Option("--all", help=f"Print more than {SHOWN_PER_TABLE} lines of a table. CSV and JSON always do.")
    ] = False,
    kind: KindOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Show the settings and cells that differ."""
    frame = vaws_db.open(db).diff(old, new, kind=kind)
    if form != Format.table or (everything and len(frame)):
        return print_frame(frame, form)
    if frame.empty:
        return say("No differences")
    tables = frame.groupby("table_name", sort=False)
    print_frame(tables.head(SHOWN_PER_TABLE), form)
    for table, count in tables.size().items():
        if count > SHOWN_PER_TABLE:
            say(f"... and {count - SHOWN_PER_TABLE:,} more in {table}: --all prints them")


@app.command(epilog=example("checkout housetype1c@2 as_reported/"))
def checkout(
    ref: Annotated[str, typer.Argument(metavar="REF", help=_REF)],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    force: Annotated[bool, typer.Option("--force", help="Replace the input files in DIR. Other files stay.")] = False,
    kind: KindOption = None,
    form: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Write a version back as a VAWS folder."""
    written = vaws_db.open(db).checkout(ref, folder, force=force, kind=kind)
    warn(written.warnings)
    if form == Format.table:
        inputs = f"run {ref}" if ref.isdigit() else f"{written.scenario}@{written.version}"
        say(f"Wrote the inputs of {inputs} to {folder}")
    else:
        rows = ((written.scenario, written.version, str(file)) for file in written.files)
        print_rows(["scenario", "version", "file"], rows, form)
