"""The formats that `export` writes. To add one, write its module in this package and give it a row in `FORMATS`.

The command line reads this table for its help, so this file imports no heavy library.
"""

import os
from pathlib import Path
from typing import NamedTuple

from vaws_db.errors import VawsError


class ExportFormat(NamedTuple):
    """A format's module has the function `write(request: Request) -> Written`, and is imported only when it is used."""

    module: str  # in vaws_db.export
    endings: tuple[str, ...]  # that its file may have; none if it is always a folder
    options: tuple[str, ...] = ()  # that it takes, among those that only some formats do


FORMATS = {
    "h5": ExportFormat("results_h5", (".h5", ".hdf5"), ("--no-loads",)),
    "csv": ExportFormat("table_files", (".csv",), ("--table",)),
    "parquet": ExportFormat("table_files", (".parquet",), ("--table",)),
    "xlsx": ExportFormat("xlsx", (".xlsx",), ("--table",)),
    "duckdb": ExportFormat("small_database", (".duckdb",)),
    "hazimp": ExportFormat("hazimp", (".xml",)),
    "pelicun": ExportFormat("pelicun", ()),
    "climada": ExportFormat("climada", (".xlsx",), ("--gust-factor",)),
    "oasis": ExportFormat("oasis", ()),
}
_ENDINGS_OF_OTHER_COMMANDS = (".json", ".html", ".htm", ".png", ".svg", ".pdf")


def check_options(to: str, options: list[str]) -> None:
    """Refuse a format that does not exist, and any of the options given that it does not take."""
    if to not in FORMATS:
        raise VawsError(f"'{to}' is not one of the formats: {', '.join(FORMATS)}")
    for option in options:
        if option not in FORMATS[to].options:
            takers = [name for name, form in FORMATS.items() if option in form.options]
            raise VawsError(f"{option} goes with {', '.join(takers)} only, not with {to}")


def check_ending(target: Path, to: str) -> None:
    """Refuse a file name that ends like another format's, since other programs go by the ending."""
    ending = target.suffix.lower()
    own_endings = FORMATS[to].endings
    known = ending in _ENDINGS_OF_OTHER_COMMANDS or any(ending in form.endings for form in FORMATS.values())
    if known and ending not in own_endings and not os.path.isdir(target):
        advice = f"end the name in {own_endings[0]}" if own_endings else "give a folder"
        raise VawsError(f"cannot write {target} as {to}: {target.suffix} is the ending of another format; {advice}")
