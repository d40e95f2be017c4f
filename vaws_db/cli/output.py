"""Printing. Results go to stdout; warnings and progress go to stderr."""

from __future__ import annotations

import csv
import json
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, time
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from vaws_db.cli.app import Format
from vaws_db.spreadsheets import inert

if TYPE_CHECKING:
    import pandas as pd

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def _printable(text: str) -> str:
    """The text with its control characters spelled out, so that it cannot command the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def say(text: str = "") -> None:
    """Print a line of the result."""
    print(_printable(text))


def tell(text: str) -> None:
    """Print a line that is not part of the result."""
    print(_printable(text), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {warning}")


def _plain(value: Any) -> Any:
    """A value as JSON can hold it."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str | int):
        return value
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return _plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def _text(value: Any) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _cell(value: Any, style: str | None) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _text(value).replace("\n", " ")
    if style is None and isinstance(value, float):
        style = ".0f" if 1e5 <= abs(value) < 1e15 else ".6g"
    return format(value, style or "")


def _padded_column(name: str, values: list[Any], style: str | None) -> list[str]:
    """A column's heading, rule and cells, all of one width. A column of numbers is aligned to the right."""
    heading = _printable(name)
    cells = [_printable(_cell(value, style)) for value in values]
    width = max(map(len, [heading, *cells]))
    pad = str.rjust if any(type(value) in (int, float) for value in values) else str.ljust
    return [pad(text, width) for text in (heading, "-" * width, *cells)]


def _print_table(columns: Sequence[str], rows: list[list[Any]], styles: Mapping[str, str]) -> None:
    padded = [_padded_column(name, [row[i] for row in rows], styles.get(name)) for i, name in enumerate(columns)]
    for line in zip(*padded, strict=True):
        print("  ".join(line).rstrip())


def print_rows(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], form: Format, styles: Mapping[str, str] | None = None
) -> None:
    """Print rows in any format. `styles` gives a table's format spec by column. CSV and JSON keep every digit."""
    plain = ([_plain(value) for value in row] for row in rows)
    if form == Format.json:
        objects = (json.dumps(dict(zip(columns, row, strict=True)), ensure_ascii=False) for row in plain)
        print("[" + ",\n ".join(objects) + "]")
    elif form == Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(map(inert, columns))
        writer.writerows([inert(_text(value)) for value in row] for row in plain)
    else:
        _print_table(columns, list(plain), styles or {})


def print_frame(frame: pd.DataFrame, form: Format, styles: Mapping[str, str] | None = None) -> None:
    print_rows([str(name) for name in frame.columns], frame.itertuples(index=False, name=None), form, styles)


def print_result(values: Mapping[str, Any], form: Format, text: str) -> None:
    """Print one result: `text` for people, or else `values` as one JSON object or one CSV row."""
    if form == Format.json:
        print(json.dumps(_plain(values), ensure_ascii=False))
    elif form == Format.csv:
        print_rows(list(values), [list(values.values())], form)
    else:
        say(text)
