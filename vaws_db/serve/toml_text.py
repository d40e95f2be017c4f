"""Writing a form as a TOML file, so that the file's own reader checks it and its problems lead back to the fields."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from vaws_db.serve.forms import Remark

if TYPE_CHECKING:
    from vaws_db.inputs.problems import Problem

_NUMBER = re.compile(r"[+-]?(0|[1-9]\d{0,17})(\.\d+)?([eE][+-]?\d{1,3})?", re.ASCII)
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


class Typed(str):
    """Text from a field for a number. It is written as a number if TOML would read it as one."""


def _spelled(value: Any) -> str:
    if isinstance(value, Typed) and _NUMBER.fullmatch(value):
        return value
    if isinstance(value, Mapping):
        pairs = (f"{key if _BARE_KEY.fullmatch(key) else _spelled(key)} = {_spelled(v)}" for key, v in value.items())
        return f"{{ {', '.join(pairs)} }}"
    # JSON spells texts, numbers, truth values and lists as TOML does, but leaves this control character bare.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the values of nested tables under dotted keys."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


class TomlText:
    """A TOML file with one key on a line. It remembers which field each line came from."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._fields: dict[int, str] = {}

    def __str__(self) -> str:
        return "".join(f"{line}\n" for line in self._lines)

    def heading(self, text: str, field: str | None = None) -> None:
        if self._lines:
            self._lines.append("")
        self._line(text, field)

    def add(self, key: str, value: Any, field: str | None = None) -> None:
        """Add a key, unless its value is None or empty."""
        if value is not None and value not in ("", {}, []):
            self._line(f"{key} = {_spelled(value)}", field)

    def _line(self, text: str, field: str | None) -> None:
        self._lines.append(text)
        if field is not None:
            self._fields[len(self._lines)] = field

    def remarks(self, problems: Iterable[Problem], file: str | None = None) -> list[Remark]:
        """Put each problem beside the fields of its lines. With `file`, the lines of other files lead to no field."""
        remarks = []
        for problem in problems:
            lines = (problem.line, *problem.other_lines) if file in (None, problem.file) else (None,)
            remarks += [Remark.of(problem, self._fields.get(line or 0)) for line in lines]
        return remarks
