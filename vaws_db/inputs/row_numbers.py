"""Taking out what pandas and R add to a table when they save it: row numbers, made-up headers and NA."""

import re
from collections.abc import Callable
from typing import NamedTuple

_ROW_NUMBER = re.compile(r"[0-9]+")
_MADE_UP_HEADER = re.compile(r"Unnamed: \d+(\.\d+)?|X(\.\d+)?|\.\.\.\d+|")


class Line(NamedTuple):
    number: int
    cells: list[str]  # stripped, without empty ones at the end


def trimmed(cells: list[str]) -> list[str]:
    """The cells without the empty ones at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def counts_rows(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... as pandas numbers rows, or 1, 2, 3, ... as R does."""
    return any(cells == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def _only_numbers_columns(header: Line) -> bool:
    """Whether this is the header that pandas or R writes for a table that it read without one."""
    first, *names = header.cells
    return not first and bool(names) and counts_rows([name.removeprefix("V") for name in names])


def _is_title(row: Line) -> bool:
    return len(row.cells) == 1 or row.cells[0].startswith("#")


def _header_above_row_numbers(rows: list[Line]) -> int | None:
    """The position of the header, if its first column has no name and holds a different whole number in each row.

    Only the first row below any titles can be the header. A later row that starts with a blank or an X is data.
    """
    position = next((i for i, row in enumerate(rows) if not _is_title(row)), None)
    if position is None or not _MADE_UP_HEADER.fullmatch(rows[position].cells[0]):
        return None
    numbers = [row.cells[0] for row in rows[position + 1 :]]
    are_row_numbers = all(map(_ROW_NUMBER.fullmatch, numbers)) and len(set(numbers)) == len(numbers)
    return position if numbers and are_row_numbers else None


def _without_made_up_headers(header: Line) -> Line:
    is_x_a_name = "Y" in header.cells
    cells = [
        "" if _MADE_UP_HEADER.fullmatch(cell) and not (cell == "X" and is_x_a_name) else cell for cell in header.cells
    ]
    return Line(header.number, trimmed(cells))


def without_row_numbers(rows: list[Line], holds_names: Callable[[Line, list[Line]], bool]) -> list[Line]:
    """The rows as they were before pandas or R saved them, however many times that was.

    `holds_names` is given a header and its rows. It says whether an unnamed first column is the table's own.
    """
    while (position := _header_above_row_numbers(rows)) is not None:
        header = rows[position]
        body = rows[position + 1 :]
        has_no_header = _only_numbers_columns(header)
        if not has_no_header and holds_names(header, body):
            break
        headers = [] if has_no_header else [_without_made_up_headers(Line(header.number, header.cells[1:]))]
        body = [Line(row.number, trimmed(["" if cell == "NA" else cell for cell in row.cells[1:]])) for row in body]
        rows = [row for row in (*rows[:position], *headers, *body) if row.cells]
    return rows
