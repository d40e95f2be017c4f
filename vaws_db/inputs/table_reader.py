"""The one reader of delimited tables: it finds the delimiter, the header and the columns, and types the cells."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from vaws_db.errors import suggestion
from vaws_db.inputs.columns import BadValue, Column, DecimalMarks, is_failed_formula, is_number
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.row_numbers import Line as Line
from vaws_db.inputs.row_numbers import counts_rows, trimmed, without_row_numbers
from vaws_db.inputs.text_files import read_lines

DELIMITERS = (",", ";", "\t")
HEADER_WITHIN = 30  # rows
NO_HEADER = Line(0, [])
_NUMBER_WITH_UNIT = re.compile(r"[-+(\u2212]?\.?\d[\d.,]* ?\S{0,3}")


@dataclass(frozen=True)
class Layout:
    """How a file's columns are recognised. Case, spaces, hyphens and underscores in headers do not count."""

    columns: Sequence[str]
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    optional: Sequence[str] = ()
    by_position: Sequence[str] = ()  # taken from their place in `columns` under any header; if all, under none too
    tail: str | None = None  # a pattern for the headers of further cells that rows may have
    most_rows: int | None = None
    starts_with_measure: bool = False  # such as heights, which may well be 1, 2, 3
    names_only: bool = False  # no cell is a number, so a header cannot be told from data by its looks
    usual_header: str | None = None  # if given, warn when a row that may be data is read as the header

    @property
    def required(self) -> list[str]:
        return [name for name in self.columns if name not in self.optional]

    def match(self, header: Sequence[str]) -> dict[str, int]:
        """The position of each column that the header names. A column's own name wins over an alias."""
        keys = [_without_punctuation(cell) for cell in header]
        spellings = [(name, name) for name in self.columns]
        spellings += [(name, alias) for name, aliases in self.aliases.items() for alias in aliases]
        found: dict[str, int] = {}
        for name, spelling in spellings:
            wanted = _without_punctuation(spelling)
            free = [i for i, key in enumerate(keys) if key == wanted and i not in found.values()]
            if free and name not in found:
                found[name] = free[0]
        return found

    def unnamed_column_is_own(self, header: Line, body: list[Line]) -> bool:
        """Whether an unnamed first column of whole numbers is the table's first column, and not row numbers."""
        if not self.columns or self.columns[0] not in self.by_position:
            return False
        second_column = self.match(header.cells[1:2])
        if second_column:
            return self.columns[0] not in second_column
        return self.starts_with_measure or not counts_rows([row.cells[0] for row in body])


class Record(NamedTuple):
    line: int
    cells: dict[str, str]  # by column; empty for an optional column that the file lacks
    tail: list[str]


@dataclass
class Table:
    file: str
    columns: set[str]  # those that the file has
    tail_headers: list[str]
    records: list[Record]
    marks: DecimalMarks
    problems: Problems
    header: Line = NO_HEADER

    def parse(self, text: str, column: Column, line: int, label: str | None = None) -> Any:
        """The cell's value, or None after reporting what is wrong with it."""
        try:
            return column.parse(text, self.marks)
        except BadValue as error:
            self.problems.error(self.file, line, f"column {label or column.name}", text or None, str(error))
            return None

    def value(self, record: Record, column: Column) -> Any:
        return self.parse(record.cells[column.name], column, record.line)


@lru_cache(maxsize=1000)
def header_key(text: str) -> str:
    return re.sub(r"[\s_\-]+", "", text.lower())


@lru_cache(maxsize=1000)
def _without_punctuation(text: str) -> str:
    """R saves a header with a dot for each such mark."""
    return re.sub(r"[.,|()]", "", header_key(text))


class _UnclosedQuote(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


def _split(lines: list[str], delimiter: str, first: int) -> Iterator[Line]:
    """The rows that hold anything. `first` is the number of the first line. Raises _UnclosedQuote."""
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    number = first
    try:
        for row in reader:
            if row and row[-1].endswith("\n") and reader.line_num == len(lines):
                raise _UnclosedQuote(number)
            cells = trimmed([cell.strip() for cell in row])
            if any(cell.strip(",;") for cell in cells):
                yield Line(number, cells)
            number = first + reader.line_num
    except csv.Error:
        raise _UnclosedQuote(number) from None


def _fitness(lines: list[str], delimiter: str, layout: Layout) -> tuple[int, int, int]:
    """How well a delimiter splits the file: columns recognised, rows with several cells, then numeric cells."""
    try:
        rows = list(islice(_split(lines, delimiter, 1), HEADER_WITHIN))
    except _UnclosedQuote:
        return (-1, 0, 0) if delimiter != "," else (0, len(lines), 0)
    named = max((len(layout.match(row.cells)) for row in rows if len(row.cells) > 1), default=0)
    # Splitting `3;0,9` at commas leaves the true delimiter inside a cell.
    clean = [row for row in rows if len(row.cells) > 1 and not any(";" in c or "\t" in c for c in row.cells)]
    return named, len(clean), sum(is_number(cell) for row in rows for cell in row.cells)


def read_rows(path: Path, layout: Layout, problems: Problems) -> tuple[list[Line], DecimalMarks] | None:
    """Every row of a file, split into cells, and the file's decimal marks. None after reporting why not."""
    lines = read_lines(path, problems)
    if lines is None:
        return None
    declared = re.fullmatch(r'"?sep=([^\w"])"?[,; \t]*', lines[0].lstrip(), re.IGNORECASE)
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda mark: _fitness(lines, mark, layout))
    try:
        rows = list(_split(lines[1:], delimiter, 2) if declared else _split(lines, delimiter, 1))
    except _UnclosedQuote as error:
        message = "has a quote that is never closed, or a cell that is far too long"
        problems.error(path.name, error.line, None, None, message)
        return None
    rows = without_row_numbers(rows, layout.unnamed_column_is_own)
    return rows, DecimalMarks.from_cells((cell for row in rows for cell in row.cells), delimiter)


def _find_header(file: str, rows: list[Line], layout: Layout, problems: Problems) -> tuple[Line, list[Line]]:
    """The header, which is empty if the file has none that we know, and the rows of data."""
    needs_header = not set(layout.required) <= set(layout.by_position)
    scores = [len(layout.match(row.cells)) for row in rows[:HEADER_WITHIN]]
    best = max(range(len(scores)), key=lambda i: (scores[i], len(rows[i].cells) > 1, -i))
    # In a file that needs no header, one known word further down is somebody's name.
    if scores[best] > 1 or (scores[best] and (needs_header or best < 2)):
        _report_rows_above(file, rows[:best], layout, problems)
        return rows[best], rows[best + 1 :]
    if needs_header:
        return rows[0], rows[1:]
    start = 0
    while start < len(rows) and _is_title(rows[start], start, layout):
        start += 1
    if start:
        *titles, unknown_header = rows[:start]
        _report_rows_above(file, titles, layout, problems)
        if layout.usual_header and len(unknown_header.cells) > 1:
            message = f"is read as the header, as VAWS does. If it is data, put {layout.usual_header} above it"
            problems.warn(file, unknown_header.number, None, ",".join(unknown_header.cells), message)
    return NO_HEADER, rows[start:]


def _report_rows_above(file: str, rows: list[Line], layout: Layout, problems: Problems) -> None:
    """Rows above the header are skipped, so the user must hear of any that is wide enough to be data."""
    for row in rows:
        filled = [cell for cell in row.cells if cell]
        if len(filled) < max(len(layout.required), 2) or _is_comment(row):
            continue
        if any(map(is_number, filled)) and len(filled) > 2:
            problems.error(file, row.number, None, ",".join(filled), "looks like data, but is above the header")
        else:
            problems.warn(file, row.number, None, ",".join(filled), "is above the header, so it is read as a title")


def _is_comment(row: Line) -> bool:
    return row.cells[0].startswith("#") and not is_failed_formula(row.cells[0])


def _is_title(row: Line, position: int, layout: Layout) -> bool:
    """Whether a row at the top of a file without a known header comes before the data."""
    if _is_comment(row):
        return True
    if all(is_failed_formula(cell) or _NUMBER_WITH_UNIT.fullmatch(cell) for cell in row.cells):
        return False  # bad data, which must be reported and not skipped
    if len(row.cells) == 1:
        return not is_number(row.cells[0])
    if layout.names_only:  # as in VAWS, the first row is the header, unless it starts with a wind direction
        starts_with_direction = layout.columns[0] == "wind_dir" and len(row.cells[0]) <= 2
        return position == 0 and not starts_with_direction
    return not any(is_number(cell) for cell in row.cells)


def _place_columns(file: str, header: Line, layout: Layout, problems: Problems) -> dict[str, int] | None:
    """The position of each column in the file, or None after reporting those that are missing."""
    places = layout.match(header.cells)
    for position, name in enumerate(layout.columns):
        if name in layout.by_position and name not in places and position not in places.values():
            places[name] = position
    missing = [name for name in layout.required if name not in places]
    spare = [cell for i, cell in enumerate(header.cells) if cell and i not in places.values()]
    if len(missing) > max(2, len(layout.required) / 2):
        message = f"is not the header: it needs the columns {', '.join(layout.required)}"
        problems.error(file, header.number, None, ",".join(header.cells), message)
    else:
        for name in missing:
            problems.error(file, header.number, f"column {name}", None, f"is missing{suggestion(name, spare)}")
    return None if missing else places


def _ignored_columns(file: str, header: Line, placed: set[int], layout: Layout, problems: Problems) -> set[int]:
    """Report the headers that name neither a column nor the tail, and give their positions."""
    ignored = set()
    for position, cell in enumerate(header.cells):
        if not cell or position in placed or (layout.tail and re.fullmatch(layout.tail, header_key(cell))):
            continue
        ignored.add(position)
        if layout.match([cell]):
            problems.error(file, header.number, None, cell, "repeats a column, so it is unclear which one counts")
        else:
            message = "is not a known column, and is ignored"
            problems.unknown(file, header.number, None, cell, message, layout.columns, "warning")
    return ignored


def read_table(path: Path, layout: Layout, problems: Problems) -> Table | None:
    """The file's records, or None after reporting why it cannot be read. A file without data has no records."""
    read = read_rows(path, layout, problems)
    if read is None:
        return None
    rows, marks = read
    file = path.name
    if not rows:
        problems.warn(file, None, None, None, "is empty: it has not even a header")
    header, body = _find_header(file, rows, layout, problems) if rows else (NO_HEADER, [])
    if not body and not any(is_number(cell) for cell in header.cells):
        return Table(file, set(), [], [], marks, problems)
    if layout.most_rows is not None and len(body) > layout.most_rows:
        problems.error(file, None, None, None, f"has {len(body):,} rows, past the limit of {layout.most_rows:,}")
        return None
    places = _place_columns(file, header, layout, problems)
    if places is None:
        return None

    not_in_tail = set(places.values())
    not_in_tail |= _ignored_columns(file, header, not_in_tail, layout, problems)
    records = []
    for number, cells in body:
        named = dict.fromkeys(layout.columns, "")
        named |= {name: cells[position] for name, position in places.items() if position < len(cells)}
        tail = trimmed([cell for i, cell in enumerate(cells) if i not in not_in_tail])
        if tail and layout.tail is None:
            message = "is in a column without a header. Is a decimal comma splitting a number in two?"
            problems.error(file, number, None, next(cell for cell in tail if cell), message)
        records.append(Record(number, named, tail))
    tail_headers = [cell for i, cell in enumerate(header.cells) if i not in not_in_tail]
    return Table(file, set(places), tail_headers, records, marks, problems, header)
