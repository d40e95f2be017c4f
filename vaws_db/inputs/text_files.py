"""Finding and decoding files as users save them."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from vaws_db.files import reason
from vaws_db.inputs import limits
from vaws_db.inputs.columns import DecimalMarks, spelled
from vaws_db.inputs.problems import Problems

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# What text that was pasted from a page or a document brings along unseen: no-break spaces, and marks of no width.
_UNSEEN = str.maketrans("\u00a0\u2007\u2009\u202f", "    ", "\u00ad\u200b\u200e\u200f\u2060\ufeff")
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2[\x80\x88][\x80-\xbf]")
_OTHER_SCRIPT = re.compile(rb"[\x80-\x9f\xa1-\xff]{3}")  # Western words do not have three accents in a row


def folded(name: str) -> str:
    """A file name without the differences that Windows and macOS ignore."""
    return unicodedata.normalize("NFC", name).lower()


def find(folder: Path | None, name: str, problems: Problems) -> Path | None:
    """The entry of `folder` with this name in any case."""
    if folder is None or not folder.is_dir():
        return None
    matches = sorted(path for path in folder.iterdir() if folded(path.name) == folded(name))
    if len(matches) > 1:
        problems.error(name, None, None, None, f"is ambiguous: there are {' and '.join(p.name for p in matches)}")
    return matches[0] if matches else None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:200]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    if start[0::2].count(0) > len(start) / 4:
        return "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _line_at(data: bytes, position: int) -> int:
    return len(re.findall(rb"\r\n|\r|\n", data[:position].replace(b"\0", b""))) + 1


def read_lines(path: Path, problems: Problems) -> list[str] | None:
    """The lines of a text file, or None after reporting why it cannot be read."""

    def refuse(message: str, line: int | None = None) -> None:
        problems.error(path.name, line, None, None, message)

    try:
        if not path.is_file():
            refuse("is not a file" if path.exists() else "does not exist")
            return None
        if path.stat().st_size > limits.FILE_BYTES:
            refuse(f"is larger than the limit of {limits.FILE_BYTES // 10**6} MB for a file")
            return None
        data = path.read_bytes()
    except OSError as error:
        refuse(f"cannot be read: {reason(error)}")
        return None
    if data.startswith(_WORKBOOKS):
        refuse("is a workbook or an archive, not text. Save it as CSV")
        return None
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        refuse("is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8", _line_at(data, error.start))
        return None
    if encoding == "cp1252" and (odd := _UTF8_LETTER.search(data)):
        refuse("mixes UTF-8 with another encoding. Save it as UTF-8", _line_at(data, odd.start()))
        return None
    if encoding == "cp1252" and (odd := _OTHER_SCRIPT.search(data)):
        message = "is read as Windows-1252, but looks like another code page. If so, save the file as UTF-8"
        problems.warn(path.name, _line_at(data, odd.start()), None, odd[0].decode(encoding), message)
    text = (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_UNSEEN))).rstrip("\x1a")
    lines = re.split(r"\r\r\n|\r\n|\r|\n", text)
    if "\0" in text:
        refuse("holds a NUL byte, so it is damaged or not text", next(i for i, x in enumerate(lines, 1) if "\0" in x))
        return None
    return lines


Lines = list[Sequence[Any]]


def csv_text(lines: Lines) -> str:
    """The rows as CSV from which the table reader gets exactly the same values."""
    names = (cell for line in lines for cell in line if isinstance(cell, str))
    point_is_doubtful = not DecimalMarks.from_cells(names, ",").point

    def written(cell: Any) -> str:
        plain = spelled(cell)
        has_three_decimals = isinstance(cell, float) and plain[-4:-3] == "." and "e" not in plain
        # Beside a name such as `1,5`, the number 1.125 could be read as 1125. A further 0 settles it.
        return f"{plain}0" if point_is_doubtful and has_three_decimals else plain

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(written, line) for line in lines)
    return text.getvalue()
