"""Writing frames as the sheets of an xlsx workbook."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError, FileSizeError

from vaws_db.errors import VawsError

# Excel's limits.
MAX_ROWS = 1_048_575  # below the header
MAX_COLUMNS = 16_384
MAX_TEXT = 32_767
MAX_SHEET_NAME = 31


def _shortened(text: str, length: int) -> str:
    """The start of the text. Excel counts a length in UTF-16 units, of which some characters take two."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")


def _spellings(name: str) -> Iterator[str]:
    """Names for a sheet that Excel accepts: the plainest first, and then ones that end in (2), (3) and so on."""
    allowed = re.sub(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]", "_", name)
    for copy in count(1):
        suffix = f" ({copy})" if copy > 1 else ""
        stem = _shortened(allowed, MAX_SHEET_NAME - len(suffix))
        yield (re.sub(r"^'|'$", "_", stem) or "Sheet") + suffix


def sheet_names(wanted: Iterable[str]) -> list[str]:
    """Names that Excel accepts, and that are distinct whatever their case."""
    names = []
    taken = {"history"}  # Excel keeps that one for itself
    for name in wanted:
        free = next(spelling for spelling in _spellings(name) if spelling.casefold() not in taken)
        taken.add(free.casefold())
        names.append(free)
    return names


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if len(text) > MAX_TEXT:
        raise VawsError(f"sheet {sheet.name}, row {row + 1}: a text is past Excel's limit of {MAX_TEXT:,} characters")
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would copy it into the file as XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _write_cell(sheet: Any, row: int, column: int, value: Any, date_style: Any) -> None:
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value))
    elif isinstance(value, int | np.integer) and abs(int(value)) >= 10**15:  # a seed would lose its last digits
        _write_text(sheet, row, column, str(value))
    elif isinstance(value, float | int | np.number) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif pd.isna(value) is True:  # of a list, it gives an array
        return
    elif isinstance(value, datetime):
        sheet.write_datetime(row, column, value, date_style)
    else:
        _write_text(sheet, row, column, str(value))


def _column_width(name: str, values: pd.Series) -> int:
    """A width in characters that fits the header and the texts of the first rows."""
    texts = [str(value) for value in values[:200] if isinstance(value, str | datetime)]
    longest = max(len(text) for text in [name, *texts])
    return min(max(longest, 10) + 2, 60)


def _write_sheet(sheet: Any, frame: pd.DataFrame, header_style: Any, date_style: Any) -> None:
    sheet.freeze_panes(1, 0)
    for column, (name, values) in enumerate(frame.items()):
        sheet.set_column(column, column, _column_width(str(name), values))
        _write_text(sheet, 0, column, str(name), header_style)
    for row, cells in enumerate(frame.itertuples(index=False, name=None), 1):
        for column, value in enumerate(cells):
            _write_cell(sheet, row, column, value, date_style)


def write_workbook(path: Path, sheets: Mapping[str, pd.DataFrame]) -> None:
    """Write one sheet per frame, without its index. Text is never a formula, and a missing value is an empty cell.

    A frame that Excel cannot hold is refused. The names that the sheets get are `sheet_names(sheets)`.
    """
    for name, frame in sheets.items():
        for size, limit, what in ((len(frame), MAX_ROWS, "rows"), (frame.shape[1], MAX_COLUMNS, "columns")):
            if size > limit:
                raise VawsError(f"the sheet {name} would have {size:,} {what}, past Excel's limit of {limit:,}")
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "remove_timezone": True}
        try:
            with Workbook(str(path), options) as book:
                header_style = book.add_format({"bold": True})
                date_style = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
                for name, frame in zip(sheet_names(sheets), sheets.values(), strict=True):
                    _write_sheet(book.add_worksheet(name), frame, header_style, date_style)
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps
        except FileSizeError as error:
            raise VawsError("the workbook would be larger than an xlsx file can be") from error
