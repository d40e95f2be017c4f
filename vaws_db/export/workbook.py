"""Writing frames as the sheets of an xlsx workbook."""

import math
import re
from collections.abc import Iterable, Mapping
from datetime import datetime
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


def sheet_names(wanted: Iterable[str]) -> list[str]:
    """Names that Excel accepts, distinct whatever their case."""
    names, taken = [], {"history"}  # Excel keeps that one for itself
    for name in wanted:
        base, copies = re.sub(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]", "_", name), 1
        while True:
            suffix = f" ({copies})" if copies > 1 else ""
            # Excel counts a name in UTF-16 units.
            stem = base.encode("utf-16-le")[: 2 * (MAX_SHEET_NAME - len(suffix))].decode("utf-16-le", "ignore")
            safe = (re.sub(r"^'|'$", "_", stem) or "Sheet") + suffix
            if safe.casefold() not in taken:
                break
            copies += 1
        taken.add(safe.casefold())
        names.append(safe)
    return names


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if len(text) > MAX_TEXT:
        raise VawsError(f"sheet {sheet.name}, row {row + 1}: a text is past Excel's limit of {MAX_TEXT:,} characters")
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would copy it into the file as XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _write_sheet(sheet: Any, frame: pd.DataFrame, bold: Any, dated: Any) -> None:
    sheet.freeze_panes(1, 0)
    for column, (name, values) in enumerate(frame.items()):
        longest = max((len(str(value)) for value in values[:200] if isinstance(value, str | datetime)), default=0)
        sheet.set_column(column, column, min(max(len(str(name)), longest, 10) + 2, 60))
        _write_text(sheet, 0, column, str(name), bold)
    for row, values in enumerate(frame.itertuples(index=False, name=None), 1):
        for column, value in enumerate(values):
            if isinstance(value, bool | np.bool_):
                sheet.write_boolean(row, column, bool(value))
            elif isinstance(value, int | np.integer) and abs(int(value)) >= 10**15:  # a seed would lose its last digits
                _write_text(sheet, row, column, str(value))
            elif isinstance(value, float | int | np.number) and math.isfinite(value):
                sheet.write_number(row, column, value)
            elif pd.isna(value) is True:
                continue
            elif isinstance(value, datetime):
                sheet.write_datetime(row, column, value, dated)
            else:
                _write_text(sheet, row, column, str(value))


def write_workbook(path: Path, sheets: Mapping[str, pd.DataFrame]) -> None:
    """One sheet per frame, without its index. Text is never a formula, and a missing value is an empty cell.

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
                bold, dated = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
                for name, frame in zip(sheet_names(sheets), sheets.values(), strict=True):
                    _write_sheet(book.add_worksheet(name), frame, bold, dated)
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps
        except FileSizeError as error:
            raise VawsError("the workbook would be larger than an xlsx file can be") from error
