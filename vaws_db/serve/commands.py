"""Writing the command that does what a page does, ready to paste into this machine's shell."""

import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path

_BARE = re.compile(r"[\w./:=+-][\w./:=+@-]*", re.ASCII)
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`!\\]')


def quoted(word: str) -> str:
    """Quote a word for the shell. Double quotes are used where they are safe, since every shell reads them."""
    if _BARE.fullmatch(word):
        return word
    if not _SPECIAL_IN_DOUBLE_QUOTES.search(word):
        return f'"{word}"'
    if os.name == "nt":  # as PowerShell reads it
        return "'" + word.replace("'", "''") + "'"
    return shlex.quote(word)


def _option_words(name: str, value: object) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    if value is None or value is False or value == "":
        return []
    if value is True:
        return [flag]
    if isinstance(value, Mapping):
        value = [f"{key}={item}" for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [word for item in value for word in _option_words(name, item)]
    return [flag, quoted(str(value).removesuffix(".0") if isinstance(value, float) else str(value))]


def command(database: Path, verb: str, *arguments: object, **options: object) -> str:
    """Return a `vawsdb` command line.

    An option that is None, False or empty is left out. A list repeats its option, and a mapping repeats it with
    NAME=VALUE. `--db` is added unless the command would find the database in the folder where the app was started.
    """
    if database != Path("vaws.duckdb").resolve() or "VAWSDB_DB" in os.environ:
        options["db"] = database
    flags = [word for name, value in options.items() for word in _option_words(name, value)]
    words = [quoted(str(argument)) for argument in arguments]
    if any(str(argument).startswith("-") for argument in arguments):  # it would be taken for an option
        return " ".join(["vawsdb", verb, *flags, "--", *words])
    return " ".join(["vawsdb", verb, *words, *flags])
