"""Reading a table of gust speeds against one other quantity, from a file as people save it or from a frame.

Headers are recognised by their words. Titles, comments and footnotes are read too, since they may give the unit.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from vaws_db.inputs.columns import POINTS, BadValue, Column, DecimalMarks, is_failed_formula, is_number, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.table_reader import Layout, Line, header_key, read_rows
from vaws_db.studies.speed_words import (
    METRES_PER_SECOND,
    as_unit,
    names_another_unit,
    says_averaged,
    speaks_of_gusts,
    units_declared_in,
    units_in,
    words,
)

FRAME = "the given frame"  # what messages call a table that is not a file

_SPEED = Column("wind_speed", float, ge=0, le=1000)
_SPEED_WORDS = re.compile(r"speed|gust|velocit|wspd|\bwinds?\b|return level|^(v|vr|vmax|vsit|ws|wsp|spd)\b")
_BESIDE_THE_SPEED = re.compile(
    r"upper|lower|\b(low|high|lo|hi|ci|lcl|ucl|conf\w*|bounds?|sd|std|se|err\w*|[pq]\d+|percentile"
    r"|dir|direction|factor|ratio|multiplier|units?|type|height|duration)\b|%"
)
_NUMBER_THEN_REST = re.compile(r"([-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?)[ -]?(.*)")
_QUANTITY = re.compile(r"[-+−]?[.,]?\d[\d.,eE+-]* ?(%|[a-zA-Z/]+|(in|:|/) ?[\d,]+( ?[a-z]+)?)?")


class Partner(NamedTuple):
    """The quantity that the speeds are tabled against."""

    name: str  # its plainest header
    is_header: Callable[[str], bool]  # whether the `words` of a header name it
    spellings: str  # other headers to suggest, such as "ARI or AEP"


class Speeds(NamedTuple):
    values: list[float]  # m/s, one for each row
    unit_is_named: bool
    notes: list[str]  # what was converted or chosen


def number_and_rest(cell: str) -> tuple[str, str]:
    """A cell such as `97.2 km/h` in two parts. One that does not start with a number is all in the first."""
    parts = _NUMBER_THEN_REST.fullmatch(cell)
    return (parts[1], parts[2]) if parts else (cell, "")


def _cell(row: Line, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _is_comment(row: Line) -> bool:
    return row.cells[0].startswith(("#", "//")) and not is_failed_formula(row.cells[0])


def _is_quantity(cell: str) -> bool:
    return _QUANTITY.fullmatch(cell) is not None or is_failed_formula(cell)


@dataclass
class SpeedTable:
    file: str
    header: Line
    speed_column: int
    partner_columns: list[int]  # at least one
    marks: DecimalMarks
    problems: Problems
    subheaders: list[Line] = field(default_factory=list)  # between the header and the data, such as a row of units
    rows: list[Line] = field(default_factory=list)  # the data
    remarks: list[Line] = field(default_factory=list)  # titles, comments and footnotes

    def cell(self, row: Line, column: int) -> str:
        return _cell(row, column)

    def heading(self, column: int) -> str:
        """A column's header, with what stands under it in a row of units."""
        return " ".join(_cell(row, column) for row in (self.header, *self.subheaders)).strip()

    def error(self, row: Line, column: int, message: str) -> None:
        """Report what is wrong with a cell."""
        label = f"column {self.header.cells[column].lstrip('# ')}"
        self.problems.error(self.file, row.number, label, _cell(row, column) or None, message)

    def number(self, row: Line, column: int, allowed: Column, text: str | None = None) -> float | None:
        """The value of a cell, or of the part of it in `text`. It is None after reporting what is wrong."""
        try:
            return float(allowed.parse(_cell(row, column) if text is None else text, self.marks))
        except BadValue as error:
            self.error(row, column, str(error))
            return None

    def speeds(self) -> Speeds | None:
        """The gust speed of each row in m/s, or None after reporting why the speeds cannot be used."""
        if self._refuse_averages():
            return None
        own_units = [self._unit_of_row(row) for row in self.rows]
        named = self._named_units({unit for unit in own_units if unit}, each_row_has_one=all(own_units))
        if named is None:
            return None
        values = []
        for row, own_unit in zip(self.rows, own_units, strict=True):
            number, rest = number_and_rest(_cell(row, self.speed_column))
            value = self.number(row, self.speed_column, _SPEED, number if as_unit(rest) else None)
            if value is not None:
                values.append(value * METRES_PER_SECOND[own_unit or min(named, default="m/s")])
        if len(values) < len(self.rows):
            return None
        converted = " and ".join(sorted(named - {"m/s"}))
        notes = [f"The speeds in {self.file} were converted from {converted} to m/s."] if converted else []
        return Speeds(values, bool(named), notes)

    def _texts_beside(self, row: Line) -> list[str]:
        """The cells of a row of data that are neither numbers nor in the two columns that are read."""
        read = (self.speed_column, *self.partner_columns)
        return [cell for i, cell in enumerate(row.cells) if cell and i not in read and not _is_quantity(cell)]

    def _refuse_averages(self) -> bool:
        heading = self.heading(self.speed_column)
        texts = [(self.header.number, heading, True)]
        texts += [(row.number, ", ".join(row.cells), False) for row in self.remarks]
        for row in self.rows:
            texts += [(row.number, cell, not speaks_of_gusts(heading)) for cell in self._texts_beside(row)]
        for line, text, describes_the_speed in texts:
            if says_averaged(text, describes_the_speed=describes_the_speed):
                message = "calls the speed a mean or sustained wind, which is not a gust: give the peak gusts at 10 m"
                self.problems.error(self.file, line, None, text, message)
                return True
        return False

    def _unit_of_row(self, row: Line) -> str | None:
        """The unit after the row's speed, or else in a column of units."""
        _, rest = number_and_rest(_cell(row, self.speed_column))
        return next(filter(None, map(as_unit, [rest, *self._texts_beside(row)])), None)

    def _named_units(self, of_rows: set[str], each_row_has_one: bool) -> set[str] | None:
        """The unit of the speeds, if any is named. Only rows that each have their own can have several."""
        heading = self.heading(self.speed_column)
        if names_another_unit(heading):
            self.error(self.header, self.speed_column, f"is not in one of {', '.join(METRES_PER_SECOND)}")
            return None
        of_heading = units_in(heading)
        named = of_heading | of_rows
        if len(named) > 1 and (of_heading or not each_row_has_one):
            self.error(self.header, self.speed_column, f"is given in both {' and '.join(sorted(named))}: keep one")
            return None

        remarks = [(row.number, ", ".join(row.cells)) for row in self.remarks]
        remarks += [(row.number, cell) for row in self.rows for cell in self._texts_beside(row)]
        of_remarks = {unit: (line, text) for line, text in remarks for unit in units_declared_in(text)}
        if named.isdisjoint(of_remarks) and len(named) + len(of_remarks) > 1 and of_remarks:
            unit, (line, text) = of_remarks.popitem()
            others = " and ".join(sorted({*named, *of_remarks}))
            message = f"names {unit}, but the file also names {others}: give one unit, in the header of the speeds"
            self.problems.error(self.file, line, None, text, message)
            return None
        if not named and not of_remarks:
            for line, text in remarks:
                if units_in(text) - {"m/s"}:
                    message = "mentions a unit, but the speeds are read as m/s: give their unit in their header"
                    self.problems.warn(self.file, line, None, text, message)
        return named or set(of_remarks)


def _frame_rows(frame: pd.DataFrame) -> list[Line]:
    """A frame as the rows of a file, whose line 1 is its first row of data."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    cells = [frame.columns, *frame.itertuples(index=False)]
    return [Line(number, [spelled(cell).strip() for cell in row] or [""]) for number, row in enumerate(cells)]


def _split_at_spaces(rows: list[Line]) -> list[Line]:
    """The rows of a table whose columns are set apart by spaces, as numpy.savetxt writes. Others stay as they are."""
    numeric = [row for row in rows if len(row.cells) == 1 and all(map(is_number, row.cells[0].split()))]
    widths = {len(row.cells[0].split()) for row in numeric}
    if len(numeric) < 2 or len(widths) > 1 or widths == {1}:
        return rows

    def split(row: Line) -> Line:
        text = ", ".join(row.cells).lstrip("# ")
        for cells in (re.split(r"\s{2,}", text), re.split(r"\s+(?![(\[])", text)):
            if len(cells) in widths:
                return Line(row.number, ["# " * _is_comment(row) + cells[0], *cells[1:]])
        return row

    return [split(row) for row in rows]


def _turned(rows: list[Line], partner: Partner) -> list[Line]:
    """The rows of a table that runs across the page, with its headers at the left. Others stay as they are."""
    across = [row for row in rows if len(row.cells) > 2 and all(map(_is_quantity, filter(None, row.cells[1:])))]
    headers = [row.cells[0] for row in across]
    if not _is_header(Line(0, headers), partner):
        return rows
    line = across[-1].number
    width = max(len(row.cells) for row in across)
    turned = [Line(line, [_cell(row, column) for row in across]) for column in range(width)]
    return [row for row in rows if row not in across] + turned


def _names_the_speed(header: str, partner: Partner) -> bool:
    plain = words(header)
    return not partner.is_header(plain) and bool(_SPEED_WORDS.search(plain) or units_in(header))


def _is_header(row: Line, partner: Partner) -> bool:
    has_partner = any(partner.is_header(words(cell)) for cell in row.cells)
    return has_partner and any(_names_the_speed(cell, partner) for cell in row.cells)


def _header_position(rows: list[Line], partner: Partner) -> int | None:
    """The row nearest to the data that names both columns. A comment or a row of units is the last choice."""
    found: list[int] = []
    for position, row in enumerate(rows):
        if found and sum(map(_is_quantity, row.cells)) > 1:
            break
        if _is_header(row, partner) and not any(map(is_number, row.cells)):
            found.append(position)

    def preference(position: int) -> tuple[bool, bool, int]:
        return not any(map(as_unit, rows[position].cells)), not _is_comment(rows[position]), position

    return max(found, key=preference, default=None)


def _without_remarks(header: Line, below: list[Line], partner: Partner) -> tuple[Line, list[Line]]:
    """The header, and apart from it any text at its right that has nothing under it."""
    width = max((len(row.cells) for row in below), default=0)
    kept = Line(header.number, header.cells[:width])
    if not _is_header(kept, partner):
        return header, []
    return kept, [Line(header.number, [cell]) for cell in header.cells[width:] if cell]


def _speed_columns(header: Line, partner: Partner) -> list[int]:
    """The columns that may be the gust speed. Each rule narrows the choice, unless it would leave nothing."""
    columns = [i for i, cell in enumerate(header.cells) if _names_the_speed(cell, partner)]
    rules: list[Callable[[str], object]] = [
        lambda cell: not _BESIDE_THE_SPEED.search(words(cell)),
        lambda cell: not says_averaged(cell, describes_the_speed=True),
    ]
    for rule in rules:
        columns = [i for i in columns if rule(header.cells[i])] or columns
    if not any(speaks_of_gusts(header.cells[i]) for i in columns):
        columns = [i for i in columns if header_key(header.cells[i]) == "windspeed"] or columns
    units = [units_in(header.cells[i]) for i in columns]
    first_words = {words(header.cells[i]).partition(" ")[0] for i in columns}
    if len(first_words) == 1 and all(units) and units.count({"m/s"}) == 1:  # one speed, in several units
        return [columns[units.index({"m/s"})]]
    return columns


def _is_data(row: Line, columns: list[int]) -> bool:
    """Whether a row below the header is data, good or bad, and not a remark."""
    cells = [_cell(row, column) for column in columns]
    return not _is_comment(row) and (any(map(_is_quantity, cells)) or all(cell[:1].isdigit() for cell in cells))


def _stray_numbers(header: Line, above: list[Line], data: list[Line]) -> Iterator[tuple[int, str, str]]:
    """The line, text and fault of each number that has no header. A first column of row numbers needs none."""
    for row in above:
        if len(row.cells) > 1 and all(map(is_number, row.cells)):
            yield row.number, ",".join(row.cells), "looks like data, but is above the header"
    for row in data:
        for column, cell in enumerate(row.cells):
            if column > 0 and not _cell(header, column) and is_number(cell):
                yield row.number, cell, "is in a column without a header. Is a comma splitting a number in two?"


def _table(file: str, rows: list[Line], marks: DecimalMarks, partner: Partner, problems: Problems) -> SpeedTable | None:
    position = _header_position(rows, partner)
    if position is None:
        message = f"needs a header that names the columns {partner.name} (or {partner.spellings}) and wind_speed"
        first = next((row for row in rows if len(row.cells) > 1), Line(0, []))
        problems.error(file, first.number, None, ",".join(first.cells) or None, f"is not a header: the table {message}")
        return None
    below = rows[position + 1 :]
    header, beside_header = _without_remarks(rows[position], below, partner)
    speed_column, *rivals = _speed_columns(header, partner)
    for rival in rivals:
        message = f"is a second column of speeds beside '{header.cells[speed_column]}': keep only the site's gusts"
        problems.error(file, header.number, None, header.cells[rival], message)
    partner_columns = [i for i, cell in enumerate(header.cells) if partner.is_header(words(cell))]

    table = SpeedTable(file, header, speed_column, partner_columns, marks, problems)
    table.remarks += [*rows[:position], *beside_header]
    is_data = [_is_data(row, [speed_column, *partner_columns]) for row in below]
    for i, row in enumerate(below):
        is_text = _is_comment(row) or len(row.cells) == 1
        if is_data[i] or (table.rows and not _is_comment(row) and any(is_data[i:])):
            table.rows.append(row)
        elif table.rows or is_text:
            table.remarks.append(row)
        else:
            table.subheaders.append(row)
            if speed_column > 0:  # it may be a sentence that a comma has split
                table.remarks.append(Line(row.number, row.cells[:1]))
    strays = list(_stray_numbers(header, rows[:position], table.rows))
    for line, text, message in strays:
        problems.error(file, line, None, text, message)
    return None if rivals or strays else table


def read_speed_table(source: Path | pd.DataFrame, partner: Partner, problems: Problems) -> SpeedTable | None:
    """The table in a file or a frame, or None after reporting why it cannot be read."""
    if isinstance(source, pd.DataFrame):
        return _table(FRAME, _frame_rows(source), POINTS, partner, problems)
    # With this layout a first column is kept even under an empty cell, which a row of units may have there.
    layout = Layout((partner.name, _SPEED.name), by_position=(partner.name,), starts_with_measure=True)
    read = read_rows(source, layout, problems)
    if read is None:
        return None
    rows, marks = read
    return _table(source.name, _turned(_split_at_spaces(rows), partner), marks, partner, problems)
