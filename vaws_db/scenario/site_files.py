"""How the files that describe the site become rows: debris.csv and the gust profiles."""

from itertools import pairwise, zip_longest
from pathlib import Path

from vaws_db.inputs.columns import columns_of, is_number
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.row_numbers import counts_rows
from vaws_db.inputs.rows import Row, key_columns, row_type
from vaws_db.inputs.table_reader import Layout, Record, Table, header_key, read_table
from vaws_db.inputs.text_files import folded
from vaws_db.scenario.limits import HIGHEST_USUAL_MULTIPLIER
from vaws_db.scenario.tables import DEBRIS_TYPES, Debris, GustProfile

# debris.csv has a row for each type and measure, such as Rod_mass_mean, and a column for each region.
DEBRIS_MEASURES = [name for name in columns_of(Debris) if name not in key_columns(Debris)]
_LABEL = "Region name"


def _debris_records(table: Table) -> dict[str, Record] | None:
    """The file's rows by their labels, or None after reporting those that are missing."""
    labels = [f"{kind}_{measure}" for kind in DEBRIS_TYPES for measure in DEBRIS_MEASURES]
    by_key = {header_key(label): label for label in labels}
    records: dict[str, Record] = {}
    for record in table.records:
        given = record.cells[_LABEL]
        label = by_key.get(header_key(given))
        if label is None:
            message = "is not a known row, and is ignored"
            table.problems.unknown(table.file, record.line, None, given, message, labels, "warning")
        elif label in records:
            table.problems.error(table.file, record.line, None, given, f"repeats line {records[label].line}")
        else:
            records[label] = record
        for cell, region in zip_longest(record.tail, table.tail_headers):
            if cell and not region:
                table.problems.error(table.file, record.line, None, cell, "is in a column that names no region")
    if missing := [label for label in labels if label not in records]:
        table.problems.error(table.file, None, None, None, f"lacks the rows {', '.join(missing)}")
        return None
    return records


def _debris_row(table: Table, records: dict[str, Record], position: int, kind: str) -> Row:
    """One type of debris, in the region at this position among the file's regions."""
    columns = columns_of(Debris)
    header = table.tail_headers[position]
    values = {}
    for measure in DEBRIS_MEASURES:
        record = records[f"{kind}_{measure}"]
        cell = record.tail[position] if position < len(record.tail) else ""
        values[measure] = table.parse(cell, columns[measure], record.line, header)
    region = table.parse(header.lower().capitalize(), columns["region_name"], table.header.number)
    return row_type(Debris)(region_name=region, debris_type=kind, line=records[f"{kind}_ratio"].line, **values)


def read_debris(path: Path, problems: Problems) -> dict[str, list[Row]] | None:
    table = read_table(path, Layout([_LABEL], {_LABEL: ("region", "parameter")}, tail=".*"), problems)
    if table is None:
        return None
    if not table.records:
        return {"debris": []}
    records = _debris_records(table)
    if records is None:
        return None
    regions = [position for position, header in enumerate(table.tail_headers) if header]
    return {"debris": [_debris_row(table, records, position, kind) for position in regions for kind in DEBRIS_TYPES]}


def _starts_with_row_numbers(records: list[Record]) -> bool:
    """Whether the first column counts the rows, and the second holds heights: it rises past any real multiplier."""
    if len(records) < 2 or not counts_rows([record.cells["height"] for record in records]):
        return False
    if not all(len(record.tail) > 1 and is_number(record.tail[0]) and record.tail[0].isascii() for record in records):
        return False
    heights = [float(record.tail[0].replace(",", ".")) for record in records]
    return all(low < high for low, high in pairwise(heights)) and heights[-1] > HIGHEST_USUAL_MULTIPLIER


def read_profile(path: Path, problems: Problems) -> list[Row] | None:
    """A row for each height and each of the file's profiles, or None after reporting why it cannot be read."""
    layout = Layout(["height"], by_position=["height"], tail=".*", starts_with_measure=True)
    table = read_table(path, layout, problems)
    if table is None:
        return None
    records = table.records
    if not records:
        problems.warn(table.file, None, None, None, "has no heights, and is ignored")
    if _starts_with_row_numbers(records):
        records = [Record(record.line, {"height": record.tail[0]}, record.tail[1:]) for record in records]
    make = row_type(GustProfile)
    columns = columns_of(GustProfile)
    profiles = max([1, *(len(record.tail) for record in records)])
    rows = []
    for record in records:
        name = table.parse(folded(path.name), columns["file_name"], 0)
        height = table.value(record, columns["height"])
        if len(record.tail) < profiles:
            message = f"has {len(record.tail)} multipliers, and needs one for each of {profiles} profiles"
            problems.error(table.file, record.line, "column height", record.cells["height"], message)
        for index, cell in zip_longest(range(1, profiles + 1), record.tail):
            multiplier = None if cell is None else table.parse(cell, columns["multiplier"], record.line, str(index + 1))
            rows.append(
                make(file_name=name, profile_index=index, height=height, multiplier=multiplier, line=record.line)
            )
    return rows
