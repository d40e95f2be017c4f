"""A table of gust speeds against one other quantity, and the unit of its speeds. speed_table_reader.py finds it.

Titles, comments and footnotes are kept with the table, since they may give the unit or say that a speed is no gust.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from vaws_db.inputs.columns import BadValue, Column, DecimalMarks, is_failed_formula, is_number
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.table_reader import Line
from vaws_db.studies.speed_words import (
    METRES_PER_SECOND,
    as_unit,
    names_another_unit,
    says_averaged,
    speaks_of_gusts,
    units_declared_in,
    units_in,
)

FASTEST_GUST = 150  # m/s: well above any on record
SPEED = Column("wind_speed", float, ge=0, le=1000)

_NUMBER_THEN_REST = re.compile(r"([-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?)[ -]?(.*)")
_QUANTITY = re.compile(r"[-+−]?[.,]?\d[\d.,eE+-]* ?(%|[a-zA-Z/]+|(in|:|/) ?[\d,]+( ?[a-z]+)?)?")


class Speeds(NamedTuple):
    values: list[float]  # m/s, one for each row
    unit_is_named: bool
    notes: list[str]  # what was converted


class _Text(NamedTuple):
    """Words that stand somewhere in the file."""

    line: int
    text: str


def number_and_rest(cell: str) -> tuple[str, str]:
    """A cell such as `97.2 km/h` in two parts. One that does not start with a number is all in the first."""
    parts = _NUMBER_THEN_REST.fullmatch(cell)
    return (parts[1], parts[2]) if parts else (cell, "")


def cell_of(row: Line, column: int) -> str:
    """The text of a cell, which is empty beyond the end of the row."""
    return row.cells[column] if column < len(row.cells) else ""


def is_quantity(cell: str) -> bool:
    """Whether a cell is meant as a value, such as `40`, `97 km/h`, `2%`, `1 in 100` or `#DIV/0!`."""
    return _QUANTITY.fullmatch(cell) is not None or is_failed_formula(cell)


@dataclass
class SpeedTable:
    """The rows of a file, sorted into header, data and remarks. Its methods report faults to `problems`."""

    file: str
    header: Line
    speed_column: int
    partner_columns: list[int]  # the columns that may hold the other quantity; at least one
    marks: DecimalMarks
    problems: Problems
    subheaders: list[Line] = field(default_factory=list)  # between the header and the data, such as a row of units
    rows: list[Line] = field(default_factory=list)  # the data
    remarks: list[Line] = field(default_factory=list)  # titles, comments and footnotes

    def heading(self, column: int) -> str:
        """A column's header, with what stands under it in a row of units."""
        return " ".join(cell_of(row, column) for row in (self.header, *self.subheaders)).strip()

    def error(self, row: Line, column: int, message: str) -> None:
        """Report what is wrong with a cell."""
        label = f"column {self.header.cells[column].lstrip('# ')}"
        self.problems.error(self.file, row.number, label, cell_of(row, column) or None, message)

    def number(self, row: Line, column: int, allowed: Column, text: str | None = None) -> float | None:
        """The value of a cell, or of the part of it in `text`. It is None after reporting what is wrong."""
        try:
            return float(allowed.parse(cell_of(row, column) if text is None else text, self.marks))
        except BadValue as error:
            self.error(row, column, str(error))
            return None

    def only_column(self, columns: list[int]) -> int:
        """The first of the columns, after reporting each other one as its rival."""
        chosen, *rivals = columns
        for rival in rivals:
            self.error(self.header, rival, f"is a second column beside '{self.header.cells[chosen]}': keep one")
        return chosen

    def speeds(self) -> Speeds | None:
        """The gust speed of each row in m/s, or None after reporting why the speeds cannot be used."""
        if not self._holds_gusts():
            return None
        row_units = [self._unit_of_row(row) for row in self.rows]
        named = self._named_units(row_units)
        if named is None:
            return None
        table_unit = min(named, default="m/s")  # where several are named, every row has its own
        values = []
        for row, row_unit in zip(self.rows, row_units, strict=True):
            number, rest = number_and_rest(cell_of(row, self.speed_column))
            value = self.number(row, self.speed_column, SPEED, number if as_unit(rest) else None)
            if value is not None:
                values.append(value * METRES_PER_SECOND[row_unit or table_unit])
        if len(values) < len(self.rows):
            return None
        converted = " and ".join(sorted(named - {"m/s"}))
        notes = [f"The speeds in {self.file} were converted from {converted} to m/s."] if converted else []
        return Speeds(values, bool(named), notes)

    def _texts_beside(self, row: Line) -> list[str]:
        """The cells of a row of data that are neither numbers nor in the two columns that are read."""
        read = (self.speed_column, *self.partner_columns)
        return [cell for column, cell in enumerate(row.cells) if cell and column not in read and not is_quantity(cell)]

    def _remark_texts(self) -> list[_Text]:
        return [_Text(row.number, ", ".join(row.cells)) for row in self.remarks]

    def _texts_among_the_data(self) -> list[_Text]:
        return [_Text(row.number, cell) for row in self.rows for cell in self._texts_beside(row)]

    def _cells_beside_the_speeds(self) -> list[_Text]:
        """The cells of the data, outside the speed's column, that are not bare numbers. `10 min` is one."""
        return [
            _Text(row.number, cell)
            for row in self.rows
            for column, cell in enumerate(row.cells)
            if column != self.speed_column and not is_number(cell)
        ]

    def _holds_gusts(self) -> bool:
        """False after reporting the first text that calls the speeds a mean or sustained wind."""
        heading = _Text(self.header.number, self.heading(self.speed_column))
        for texts, describes_the_speed in (
            ([heading], True),
            (self._remark_texts(), False),
            (self._cells_beside_the_speeds(), not speaks_of_gusts(heading.text)),
        ):
            for line, text in texts:
                if says_averaged(text, describes_the_speed=describes_the_speed):
                    message = (
                        "calls the speed a mean or sustained wind, which is not a gust: give the peak gusts at 10 m"
                    )
                    self.problems.error(self.file, line, None, text, message)
                    return False
        return True

    def _unit_of_row(self, row: Line) -> str | None:
        """The unit after the row's speed, or else in a column of units."""
        _, after_speed = number_and_rest(cell_of(row, self.speed_column))
        for text in (after_speed, *self._texts_beside(row)):
            if unit := as_unit(text):
                return unit
        return None

    def _named_units(self, row_units: list[str | None]) -> set[str] | None:
        """The units that the file gives its speeds, or None after reporting a conflict between them.

        There is at most one, unless every row has its own.
        """
        heading = self.heading(self.speed_column)
        if names_another_unit(heading):
            self.error(self.header, self.speed_column, f"is not in one of {', '.join(METRES_PER_SECOND)}")
            return None
        of_heading = units_in(heading)
        of_column = of_heading | {unit for unit in row_units if unit}
        if len(of_column) > 1 and (of_heading or not all(row_units)):
            self.error(self.header, self.speed_column, f"is given in both {' and '.join(sorted(of_column))}: keep one")
            return None
        return self._with_units_of_remarks(of_column)

    def _with_units_of_remarks(self, of_column: set[str]) -> set[str] | None:
        """The column's units, or else the one that the remarks give. It is None after reporting a conflict."""
        remarks = [*self._remark_texts(), *self._texts_among_the_data()]
        of_remarks = {unit: remark for remark in remarks for unit in units_declared_in(remark.text)}
        if not of_column and not of_remarks:
            self._warn_of_units_in_passing(remarks)
        if not of_remarks or not of_column.isdisjoint(of_remarks):
            return of_column
        if not of_column and len(of_remarks) == 1:
            return set(of_remarks)
        unit, remark = of_remarks.popitem()
        others = " and ".join(sorted({*of_column, *of_remarks}))
        message = f"names {unit}, but the file also names {others}: give one unit, in the header of the speeds"
        self.problems.error(self.file, remark.line, None, remark.text, message)
        return None

    def _warn_of_units_in_passing(self, remarks: list[_Text]) -> None:
        for line, text in remarks:
            if units_in(text) - {"m/s"}:
                message = "mentions a unit, but the speeds are read as m/s: give their unit in their header"
                self.problems.warn(self.file, line, None, text, message)
