"""Reading a TOML file, with the line of each key: tomllib does not keep them."""

import re
import tomllib
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vaws_db.inputs.columns import BadValue, Column, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.text_files import read_lines

Keys = tuple[str | int, ...]  # the way down to a value: names, and positions in arrays of tables

# The commonest slips in a line that is not TOML, with what to do about each.
_SLIPS = (
    (re.compile("[“”‘’]"), "Use straight quotes"),
    (re.compile(r"^[^=]+=\s*(True|False|TRUE|FALSE)\b"), "Write true and false in small letters"),
    (
        re.compile(r"^[^#]*[=,\[]\s*[-+]?(\.\d|\d+\.(?!\d))"),
        "Write a digit on each side of a decimal point, as in 0.5",
    ),
    (re.compile(r"^[^=#]*(=\s*\{[^=#]*)?\w\"?\s*:"), "Write = after a key, not a colon"),
    (re.compile(r"^[^=]+=\s*(?!(true|false)\b)[A-Za-z]"), "Put text in double quotes"),
    (
        re.compile(r"^[^=]+=\s*(\$\s*\d|[-+]?[\d.]+( \d|\s*[^\d\s.#_eE]))"),
        "Write a number with a decimal point, and without commas or a unit",
    ),
)


def _advice(line: str) -> str:
    """A sentence to add to the error of a line that is not TOML, or nothing."""
    return next((f". {advice}" for pattern, advice in _SLIPS if pattern.search(line)), "")


def _dotted(text: str) -> Keys:
    """The parts of a key such as `set."main.no_models"`; none if it is not a key."""
    keys: list[str] = []
    with suppress(tomllib.TOMLDecodeError):
        table = tomllib.loads(f"{text} = 0")
        while isinstance(table, dict) and table:
            key, table = next(iter(table.items()))
            keys.append(key)
    return tuple(keys)


def _key_lines(lines: list[str]) -> dict[Keys, int]:
    """The line on which each key, and each table that holds it, first stands."""
    found: dict[Keys, int] = {}
    array_lengths: Counter[str | int] = Counter()  # how many [[name]] tables there have been so far
    table: Keys = ()
    in_text = False  # inside a string of several lines
    for number, line in enumerate(lines, 1):
        header = None if in_text else re.match(r"\s*(?P<brackets>\[\[?)(?P<name>[^\]]+)\]", line)
        entry = None if in_text else re.match(r"(?P<name>[^=#]+)=", line)
        keys: Keys = ()
        if header and (named := _dotted(header["name"])):
            first, *rest = named
            if header["brackets"] == "[[" and not rest:
                array_lengths[first] += 1
            table = (first, array_lengths[first] - 1, *rest) if array_lengths[first] else named
            keys = table
        elif entry:
            keys = (*table, *_dotted(entry["name"]))
        for end in range(len(keys)):
            found.setdefault(keys[: end + 1], number)
        if (line.count('"""') + line.count("'''")) % 2 == 1:
            in_text = not in_text
    return found


@dataclass
class Section:
    """A table of the file. What is wrong with a value is reported, and the value then reads as None."""

    file: str
    values: dict[str, Any]
    keys: Keys
    lines: dict[Keys, int]
    problems: Problems

    def line(self, key: str) -> int | None:
        """The line of the key, or else that of the nearest table that holds it."""
        way = (*self.keys, key) if key in self.values else (*self.keys, *key.split("."))
        return next((self.lines[way[:end]] for end in range(len(way), 0, -1) if way[:end] in self.lines), None)

    def error(self, key: str, value: object, message: str) -> None:
        self.problems.error(self.file, self.line(key), key, value, message)

    def allow(self, *known: str) -> None:
        for key in self.values:
            if key not in known:
                self.problems.unknown(self.file, self.line(key), None, key, f"is not one of {', '.join(known)}", known)

    def value(self, column: Column, required: bool = False) -> Any:
        given = self.values.get(column.name)
        if given is None and required:
            self.error(column.name, None, "is missing")
        elif given is None:
            return column.default
        elif isinstance(given, bool) or not isinstance(given, str if column.kind is str else int | float):
            wanted = "text in quotes" if column.kind is str else "a number, without quotes or a unit"
            self.error(column.name, given, f"must be {wanted}")
        elif not spelled(given).strip():
            self.error(column.name, None, "is empty")
        else:
            try:
                return column.parse(spelled(given).strip())
            except BadValue as error:
                self.error(column.name, given, str(error) + (f" ({column.description})" if column.description else ""))
        return None

    def table(self, key: str) -> "Section":
        given = self.values.get(key, {})
        if not isinstance(given, dict):
            self.error(key, given, f"must be a table, such as {key} = {{ name = value }}")
        return Section(
            self.file, given if isinstance(given, dict) else {}, (*self.keys, key), self.lines, self.problems
        )

    def tables(self, key: str) -> list["Section"]:
        given = self.values.get(key, [])
        if not isinstance(given, list) or not all(isinstance(item, dict) for item in given):
            self.error(key, None, f"must be written as [[{key}]], with two brackets")
            return []
        return [
            Section(self.file, item, (*self.keys, key, i), self.lines, self.problems) for i, item in enumerate(given)
        ]

    def flat(self) -> dict[str, Any]:
        """The values by dotted name, since `main.no_models` without quotes is a table within a table."""
        found: dict[str, Any] = {}
        for key, value in self.values.items():
            inner = self.table(key).flat() if isinstance(value, dict) else {}
            named = {f"{key}.{name}": item for name, item in inner.items()} or {key: value}
            for name, item in named.items():
                if name in found:
                    self.error(key, name, "is given twice")
                found[name] = item
        return found


def read_toml(path: Path, problems: Problems) -> Section | None:
    lines = read_lines(path, problems)
    return None if lines is None else parse_toml(path.name, lines, problems)


def parse_toml(file: str, lines: list[str], problems: Problems) -> Section | None:
    """The top table of these lines, or None after reporting why they are not TOML. `file` names them in problems."""
    try:
        return Section(file, tomllib.loads("\n".join(lines)), (), _key_lines(lines), problems)
    except (ValueError, RecursionError) as error:
        at = re.search(r" \(at line (\d+), column \d+\)", str(error))
        line = int(at[1]) if at else None
        shown = lines[line - 1].strip() if line else None
        cause = str(error).replace(at[0], "") if at else str(error)
        problems.error(file, line, None, shown, f"is not valid TOML: {cause}{_advice(shown or '')}")
        return None
