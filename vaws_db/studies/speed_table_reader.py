"""Finding a table of gust speeds in a file as people save it, or in a frame. Headers are recognised by their words."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from vaws_db.inputs.columns import POINTS, DecimalMarks, is_failed_formula, is_number, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.row_numbers import counts_rows
from vaws_db.inputs.table_reader import Layout, Line, header_key, read_rows
from vaws_db.studies.speed_table import SPEED, SpeedTable, cell_of, is_quantity
from vaws_db.studies.speed_words import as_unit, says_averaged, speaks_of_gusts, units_in, words

FRAME = "the given frame"  # what messages call a table that is not a file

# These patterns are matched against the `words` of a header.
_SPEED_WORDS = re.compile(
    r"speed|gust|velocit|wspd|\bwinds?\b|return level|^(v|vr|v[123]s|vdes|vmax|vsit|ws|wsp|spd)\b"
)
_BESIDE_THE_SPEED = re.compile(
    r"upper|lower|\b(low|high|lo|hi|ci|lcl|ucl|conf\w*|bounds?|sd|std|se|err\w*|[pq]\d+|percentile"
    r"|dir|direction|factor|ratio|multiplier|units?|type|height|duration)\b|%"
)


class Partner(NamedTuple):
    """The quantity that the speeds are tabled against."""

    name: str  # its plainest header
    is_header: Callable[[str], bool]  # whether the `words` of a header name it
    spellings: str  # other headers to suggest, such as "ARI or AEP"


def _is_comment(row: Line) -> bool:
    return row.cells[0].startswith(("#", "//")) and not is_failed_formula(row.cells[0])


def _frame_rows(frame: pd.DataFrame) -> list[Line]:
    """A frame as the rows of a file, whose line 1 is its first row of data."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    cells = [frame.columns, *frame.itertuples(index=False)]
    return [Line(number, [spelled(cell).strip() for cell in row] or [""]) for number, row in enumerate(cells)]


def _split_row_at_spaces(row: Line, width: int) -> Line:
    """The row in `width` cells, if its spaces allow that. A unit in brackets stays with the word before it."""
    text = ", ".join(row.cells).lstrip("# ")
    comment_mark = "# " if _is_comment(row) else ""
    for separator in (r"\s{2,}", r"\s+(?![(\[])"):
        first, *others = re.split(separator, text)
        if 1 + len(others) == width:
            return Line(row.number, [comment_mark + first, *others])
    return row


def _split_at_spaces(rows: list[Line]) -> list[Line]:
    """The rows of a table whose columns are set apart by spaces, as numpy.savetxt writes. Others stay as they are."""
    numeric = [row for row in rows if len(row.cells) == 1 and all(map(is_number, row.cells[0].split()))]
    widths = {len(row.cells[0].split()) for row in numeric}
    if len(numeric) < 2 or len(widths) > 1 or widths == {1}:
        return rows
    (width,) = widths
    return [_split_row_at_spaces(row, width) for row in rows]


def _transposed(rows: list[Line], partner: Partner) -> list[Line]:
    """The rows of a table that runs across the page, with its headers at the left. Others stay as they are."""
    across = [row for row in rows if len(row.cells) > 2 and all(is_quantity(cell) for cell in row.cells[1:] if cell)]
    headers = [row.cells[0] for row in across]
    if not _is_header(Line(0, headers), partner):
        return rows
    line = across[-1].number
    width = max(len(row.cells) for row in across)
    transposed = [Line(line, [cell_of(row, column) for row in across]) for column in range(width)]
    return [row for row in rows if row not in across] + transposed


def _names_the_speed(header: str, partner: Partner) -> bool:
    plain = words(header)
    return not partner.is_header(plain) and bool(_SPEED_WORDS.search(plain) or units_in(header))


def _is_header(row: Line, partner: Partner) -> bool:
    has_partner = any(partner.is_header(words(cell)) for cell in row.cells)
    return has_partner and any(_names_the_speed(cell, partner) for cell in row.cells)


def _header_position(rows: list[Line], partner: Partner) -> int | None:
    """The row nearest to the data that names both columns. A comment or a row of units is the last choice."""
    candidates: list[int] = []
    for position, row in enumerate(rows):
        starts_the_data = sum(map(is_quantity, row.cells)) > 1
        if candidates and starts_the_data:
            break
        if _is_header(row, partner) and not any(map(is_number, row.cells)):
            candidates.append(position)

    def preference(position: int) -> tuple[bool, bool, int]:
        is_row_of_units = any(map(as_unit, rows[position].cells))
        return not is_row_of_units, not _is_comment(rows[position]), position

    return max(candidates, key=preference, default=None)


def _report_no_header(file: str, rows: list[Line], partner: Partner, problems: Problems) -> None:
    needed = f"needs a header that names the columns {partner.name} (or {partner.spellings}) and wind_speed"
    first = next((row for row in rows if len(row.cells) > 1), None)
    if first is None:
        problems.error(file, None, None, None, needed)
    else:
        problems.error(file, first.number, None, ",".join(first.cells), f"is not a header: the table {needed}")


def _without_row_names(header: Line, below: list[Line]) -> list[Line]:
    """The rows without the numbers 1, 2, 3 that R's write.table puts before them, under no header at all."""
    one_cell_longer = all(len(row.cells) == len(header.cells) + 1 for row in below)
    if not one_cell_longer or not counts_rows([row.cells[0] for row in below]):
        return below
    return [Line(row.number, row.cells[1:]) for row in below]


def _split_off_remarks(header: Line, below: list[Line], partner: Partner) -> tuple[Line, list[Line]]:
    """The header itself, and each text at its right that has nothing under it."""
    width = max((len(row.cells) for row in below), default=0)
    kept = Line(header.number, header.cells[:width])
    if not _is_header(kept, partner):
        return header, []
    return kept, [Line(header.number, [cell]) for cell in header.cells[width:] if cell]


def _speed_columns(header: Line, partner: Partner) -> list[int]:
    """The columns that may be the gust speed. Each rule narrows the choice, unless it would leave nothing."""
    names = header.cells
    columns = [i for i, name in enumerate(names) if _names_the_speed(name, partner)]
    columns = [i for i in columns if not _BESIDE_THE_SPEED.search(words(names[i]))] or columns
    columns = [i for i in columns if not says_averaged(names[i], describes_the_speed=True)] or columns
    if not any(speaks_of_gusts(names[i]) for i in columns):
        columns = [i for i in columns if header_key(names[i]) == "windspeed"] or columns

    first_words = {words(names[i]).partition(" ")[0] for i in columns}
    is_one_speed_in_several_units = len(first_words) == 1 and all(units_in(names[i]) for i in columns)
    in_metres_per_second = [i for i in columns if units_in(names[i]) == {"m/s"}]
    if is_one_speed_in_several_units and len(in_metres_per_second) == 1:
        return in_metres_per_second
    return columns


def _looks_like_data(row: Line, columns: list[int]) -> bool:
    """Whether a row below the header is data, good or bad, and not a remark."""
    cells = [cell_of(row, column) for column in columns]
    return not _is_comment(row) and (any(map(is_quantity, cells)) or all(cell[:1].isdigit() for cell in cells))


def _sort_rows(table: SpeedTable, below_header: list[Line]) -> None:
    """Add each row to the table's subheaders, data or remarks. Text among the data counts as bad data."""
    columns = [table.speed_column, *table.partner_columns]
    data_lines = [position for position, row in enumerate(below_header) if _looks_like_data(row, columns)]
    first = min(data_lines, default=len(below_header))
    last = max(data_lines, default=-1)
    for position, row in enumerate(below_header):
        if first <= position <= last and not _is_comment(row):
            table.rows.append(row)
        elif position > first or _is_comment(row) or len(row.cells) == 1:
            table.remarks.append(row)
        else:
            table.subheaders.append(row)
            if table.speed_column > 0:  # it may be a sentence that a comma has split
                table.remarks.append(Line(row.number, row.cells[:1]))


def _report_stray_numbers(table: SpeedTable, above_header: list[Line]) -> bool:
    """Report each number without a header, and say whether there was one. Row numbers at the left need none."""
    strays = [
        (row.number, ",".join(row.cells), "looks like data, but is above the header")
        for row in above_header
        if len(row.cells) > 1 and all(map(is_number, row.cells))
    ]
    for row in table.rows:
        for column, cell in enumerate(row.cells):
            if column > 0 and not cell_of(table.header, column) and is_number(cell):
                message = "is in a column without a header. Is a comma splitting a number in two?"
                strays.append((row.number, cell, message))
    for line, text, message in strays:
        table.problems.error(table.file, line, None, text, message)
    return bool(strays)


def _table(file: str, rows: list[Line], marks: DecimalMarks, partner: Partner, problems: Problems) -> SpeedTable | None:
    position = _header_position(rows, partner)
    if position is None:
        _report_no_header(file, rows, partner, problems)
        return None
    above = rows[:position]
    below = _without_row_names(rows[position], rows[position + 1 :])
    header, beside = _split_off_remarks(rows[position], below, partner)

    speed_column, *rivals = _speed_columns(header, partner)
    for rival in rivals:
        message = f"is a second column of speeds beside '{header.cells[speed_column]}': keep only the site's gusts"
        problems.error(file, header.number, None, header.cells[rival], message)
    partner_columns = [i for i, cell in enumerate(header.cells) if partner.is_header(words(cell))]

    table = SpeedTable(file, header, speed_column, partner_columns, marks, problems, remarks=[*above, *beside])
    _sort_rows(table, below)
    has_strays = _report_stray_numbers(table, above)
    return None if rivals or has_strays else table


def read_speed_table(source: Path | pd.DataFrame, partner: Partner, problems: Problems) -> SpeedTable | None:
    """The table in a file or a frame, or None after reporting why it cannot be read."""
    if isinstance(source, pd.DataFrame):
        return _table(FRAME, _frame_rows(source), POINTS, partner, problems)
    # With this layout a first column is kept even under an empty cell, which a row of units may have there.
    layout = Layout((partner.name, SPEED.name), by_position=(partner.name,), starts_with_measure=True)
    read = read_rows(source, layout, problems)
    if read is None:
        return None
    rows, marks = read
    return _table(source.name, _transposed(_split_at_spaces(rows), partner), marks, partner, problems)
