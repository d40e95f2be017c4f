"""Finding and decoding files as users save them."""

import codecs
import re
import unicodedata
from pathlib import Path

from vaws_db.files import reason
from vaws_db.scenario import limits
from vaws_db.scenario.problems import Problems

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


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
        refuse("is not text in UTF-8, UTF-16 or Windows-1252", data.count(b"\n", 0, error.start) + 1)
        return None
    text = unicodedata.normalize("NFC", text).replace("\ufeff", "").rstrip("\x1a")
    lines = re.split(r"\r\r\n|\r\n|\r|\n", text)
    if "\0" in text:
        refuse("holds a NUL byte, so it is damaged or not text", next(i for i, x in enumerate(lines, 1) if "\0" in x))
        return None
    return lines
