"""The commands that one command suggests for the next step."""

import re
from pathlib import Path


def _word(value: object) -> str:
    """The value as one word of a command. Where it needs quotes they are double, which every system's shell reads."""
    return str(value) if re.fullmatch(r"[\w./\\:-]+", str(value)) else f'"{value}"'


def command_to_paste(*words: object, database: Path) -> str:
    """A command to paste where the user stands. It names the database unless that is the usual one."""
    if database != Path("vaws.duckdb").resolve():
        words = (*words, "--db", database)
    return "  vawsdb " + " ".join(map(_word, words))
