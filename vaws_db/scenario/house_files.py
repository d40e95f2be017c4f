"""How each file of input/house becomes rows.

A reader gives the rows of each table that its file holds, or None after reporting why the file cannot be read.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import dropwhile, zip_longest
from pathlib import Path

from vaws_db.inputs.columns import BadValue, Column, columns_of, is_number, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import Row, key_columns, row_type
from vaws_db.inputs.table_reader import Layout, Record, Table, header_key, read_rows, read_table
from vaws_db.scenario import limits
from vaws_db.scenario.tables import DIRECTIONS, TABLES

Tables = dict[str, list[Row]]

_OUTLINE = r"[xy]?\d*(coord(inate)?s?)?\d*|unnamed:\d+"
_OPENING = re.compile("window|door|glass|glaz|louvre|skylight|shutter|vent", re.IGNORECASE)
_NAME = ("id", "zone", "zone_name", "coverage", "coverage_name")
_COEFFICIENT = ("coefficent", "inf factor", "coeff", "factor")
_ALIASES: dict[str, dict[str, tuple[str, ...]]] = {
    "connections": {"conn_name": ("name",), "type_name": ("conn_type",), "section": ("edge",)},
    "water_ingress_costing_data": {"water_ingress": ("%WI", "X.WI")},
    "damage_factorings": {"child_group": ("FactorByGroup",)},
    "influences": {"conn_name": ("connection",), "source": ("zone", "connection"), "coefficient": _COEFFICIENT},
    "influence_patches": {
        "failed_conn_name": ("damaged connection", "failed connection"),
        "conn_name": ("connection", "target connection"),
        "source": ("zone", "connection"),
        "coefficient": _COEFFICIENT,
    },
}


def _columns(name: str) -> dict[str, Column]:
    return columns_of(TABLES[name])


def _row(table_name: str, line: int, **cells: object) -> Row:
    return row_type(TABLES[table_name])(**cells, line=line)


def _rows(name: str, table: Table) -> list[Row]:
    """A row for each record of a file whose columns are those of its table."""
    columns = _columns(name).values()
    return [
        _row(name, record.line, **{column.name: table.value(record, column) for column in columns})
        for record in table.records
    ]


def _plain(name: str, path: Path, problems: Problems) -> Tables | None:
    layout = Layout(list(_columns(name)), _ALIASES.get(name, {}), most_rows=limits.ROWS.get(name))
    table = read_table(path, layout, problems)
    return {name: _rows(name, table)} if table else None


def _factorings(path: Path, problems: Problems) -> Tables | None:
    name = "damage_factorings"
    columns = ["parent_group", "child_group"]
    header = "ParentGroup,FactorByGroup"
    layout = Layout(columns, _ALIASES[name], by_position=columns, names_only=True, usual_header=header)
    table = read_table(path, layout, problems)
    return {name: _rows(name, table)} if table else None


def _coverages(path: Path, problems: Problems) -> Tables | None:
    layout = Layout(list(_columns("coverages")), optional=("repair_type",), most_rows=limits.COVERAGES)
    table = read_table(path, layout, problems)
    if table is None:
        return None
    if table.records and "repair_type" not in table.columns:
        _default_repair_types(table)
    return {"coverages": _rows("coverages", table)}


def _default_repair_types(table: Table) -> None:
    """Fill in the column that VAWS 2.3 to 3.0 lacked, as its later folders have it."""
    descriptions: dict[str, set[str]] = {"full": set(), "partial": set()}
    for record in table.records:
        description = record.cells["description"]
        repair_type = "full" if _OPENING.search(description or record.cells["coverage_type"]) else "partial"
        record.cells["repair_type"] = repair_type
        descriptions[repair_type].add(description or record.cells["coverage_type"])
    openings, cladding = (", ".join(sorted(descriptions[kind])[:8]) or "none here" for kind in ("full", "partial"))
    message = (
        f"is missing, as in VAWS 2.3 to 3.0. It is taken as full for openings ({openings}) and as partial for wall "
        f"cladding ({cladding})"
    )
    table.problems.warn(table.file, table.header.number, "column repair_type", None, message)


def _groups(path: Path, problems: Problems) -> Tables | None:
    columns = [*_columns("conn_groups"), "patch_dist"]
    layout = Layout(columns, optional=("damage_dist", "patch_dist"), most_rows=limits.GROUPS)
    table = read_table(path, layout, problems)
    if table is None:
        return None
    if table.records and "damage_dist" not in table.columns:
        if "patch_dist" not in table.columns:
            problems.error(table.file, table.header.number, "column damage_dist", None, "is missing")
            return None
        _read_patch_dist(table)
    return {"conn_groups": _rows("conn_groups", table)}


def _read_patch_dist(table: Table) -> None:
    """Turn the older files' patch_dist into the damage_dist and dist_dir that it meant."""
    message = (
        "stands in for damage_dist, so every group passes load on. "
        "VAWS 3.5.3 passes none on with this file, and its results will differ"
    )
    table.problems.warn(table.file, table.header.number, "column patch_dist", None, message)
    for record in table.records:
        record.cells["damage_dist"] = "1"
        if table.value(record, Column("patch_dist", int, ge=0, le=1)):
            record.cells["dist_dir"] = "patch"


def _outlined(name: str, outlines: str, path: Path, problems: Problems) -> Tables | None:
    """A file whose rows end in the x, y pairs of an outline. Those go into the table `outlines`."""
    layout = Layout(
        list(_columns(name)), _ALIASES.get(name, {}), ("wall_dir",), tail=_OUTLINE, most_rows=limits.ROWS[name]
    )
    table = read_table(path, layout, problems)
    if table is None:
        return None
    rows = _rows(name, table)
    (key,) = key_columns(TABLES[name])
    y_first = [header_key(header)[:1] for header in table.tail_headers[:2]] == ["y", "x"]
    vertices = []
    for row, record in zip(rows, table.records, strict=True):
        numbers = [table.parse(cell, _columns(outlines)["x"], record.line, "coords") for cell in record.tail]
        if None in numbers:
            continue
        for vertex, (x, y) in enumerate(zip_longest(numbers[::2], numbers[1::2])):
            if y_first and y is not None:
                x, y = y, x
            vertices.append(_row(outlines, record.line, vertex=vertex, x=x, y=y, **{key: getattr(row, key)}))
    return {name: rows, outlines: vertices}


def _by_direction(name: str, value_column: str, path: Path, problems: Problems) -> Tables | None:
    """A file with a name and then a value for each wind direction."""
    layout = Layout(["name", *DIRECTIONS], {"name": _NAME}, by_position=["name"], most_rows=limits.ZONES)
    table = read_table(path, layout, problems)
    if table is None:
        return None
    columns = _columns(name)
    rows = []
    for record in table.records:
        owner = table.value(record, columns["name"])
        for direction in DIRECTIONS:
            value = table.parse(record.cells[direction], columns[value_column], record.line, direction)
            rows.append(_row(name, record.line, name=owner, wind_dir=direction, **{value_column: value}))
    return {name: rows}


def _pairs(
    table: Table, record: Record, columns: dict[str, Column], coefficient_first: bool
) -> list[tuple[str | None, float | None]]:
    """The (source, coefficient) pairs of a row. All are in the order that the header gives for the first."""
    found = [(record.cells["source"], record.cells["coefficient"])]
    if coefficient_first:
        tail = list(dropwhile(lambda cell: not cell, record.tail))
        found += zip_longest(tail[1::2], tail[::2], fillvalue="")
    else:
        found += zip_longest(record.tail[::2], record.tail[1::2], fillvalue="")
    pairs: list[tuple[str | None, float | None]] = []
    for source, coefficient in found:
        if source and not coefficient:
            table.problems.error(table.file, record.line, "column source", source, "has no coefficient")
            pairs.append((source, None))
        elif source or coefficient:
            name = table.parse(source, columns["source"], record.line)
            pairs.append((name, table.parse(coefficient, columns["coefficient"], record.line)))
    return pairs


def _influences(name: str, connection_columns: tuple[str, ...], path: Path, problems: Problems) -> Tables | None:
    """A file whose rows name one or two connections, and then any number of sources with their coefficients."""
    columns = _columns(name)
    in_file = [*connection_columns, "source", "coefficient"]
    layout = Layout(in_file, _ALIASES[name], by_position=in_file, tail=".*")
    table = read_table(path, layout, problems)
    if table is None:
        return None
    places = layout.match(table.header.cells)
    coefficient_first = "coefficient" in places and places["coefficient"] < places.get("source", 0)
    rows = []
    for record in table.records:
        connections = {column: table.value(record, columns[column]) for column in connection_columns}
        pairs = _pairs(table, record, columns, coefficient_first)
        if not pairs:
            first = connections[connection_columns[0]]
            problems.warn(table.file, record.line, None, first, "has no sources on this line, which sets nothing")
        for source, coefficient in pairs:
            rows.append(_row(name, record.line, source=source, coefficient=coefficient, **connections))
    return {name: rows}


def _walls(path: Path, problems: Problems) -> Tables | None:
    name = "front_facing_walls"
    in_file = ["wind_dir", "wall_name"]
    layout = Layout(in_file, {"wind_dir": ("direction",)}, by_position=in_file, tail=".*", names_only=True)
    table = read_table(path, layout, problems)
    if table is None:
        return None
    columns = _columns(name)
    rows = []
    for record in table.records:
        direction = table.value(record, columns["wind_dir"])
        for cell in filter(None, (record.cells["wall_name"], *record.tail)):
            wall = table.parse(cell, columns["wall_name"], record.line)
            rows.append(_row(name, record.line, wind_dir=direction, wall_name=wall))
    return {name: rows}


def _footprint(path: Path, problems: Problems) -> Tables | None:
    layout = Layout(["x", "y"], {"x": ("x_coord",), "y": ("y_coord",)}, by_position=["x", "y"])
    table = read_table(path, layout, problems)
    if table is None:
        return None
    columns = _columns("footprint")
    rows = []
    for vertex, record in enumerate(table.records):
        x = table.value(record, columns["x"])
        y = table.value(record, columns["y"])
        rows.append(_row("footprint", record.line, vertex=vertex, x=x, y=y))
    return {"footprint": rows}


def _note(table: Table, line: int, key: str, cells: list[str]) -> Row:
    """A row of house_data.csv that the model does not use. A number in it gets its one spelling."""
    columns = _columns("house_notes")
    value = table.parse(",".join(cells), columns["value"], line)
    if value and is_number(value):
        with suppress(BadValue):  # a note is free text
            value = spelled(Column("value", float).parse(value, table.marks))
    return _row("house_notes", line, key=table.parse(key.lower(), columns["key"], line), value=value)


def _house_data(path: Path, problems: Problems) -> Tables | None:
    """A file without a header, whose rows are a key and its value."""
    read = read_rows(path, Layout(()), problems)
    if read is None:
        return None
    lines, marks = read
    table = Table(path.name, set(), [], [], marks, problems)
    columns = _columns("house_data")
    known = {header_key(name): column for name, column in columns.items()}
    values: dict[str, float | None] = {}
    notes: list[Row] = []
    for line, (key, *cells) in lines:
        column = known.get(header_key(key))
        if column is None:
            is_heading = not cells or key.startswith("#") or [cell.lower() for cell in cells] == ["value"]
            if values or notes or not is_heading:
                notes.append(_note(table, line, key, cells))
        elif column.name in values:
            problems.error(path.name, line, "column key", key, "is repeated")
        elif len(cells) > 1:
            values[column.name] = None
            message = "is more than one value. Is a comma splitting a number in two?"
            problems.error(path.name, line, column.name, ",".join(cells), message)
        else:
            values[column.name] = table.parse("".join(cells), column, line)
    for name in columns.keys() - values.keys():
        problems.unknown(path.name, None, None, name, "is missing", [row.key for row in notes if row.key])
    house = _row("house_data", 0, **{name: values.get(name) for name in columns})
    return {"house_data": [house], "house_notes": notes}


# By the name of the file, without .csv.
READERS: dict[str, Callable[[Path, Problems], Tables | None]] = {
    "house_data": _house_data,
    "conn_groups": _groups,
    "conn_types": partial(_plain, "conn_types"),
    "connections": partial(_outlined, "connections", "connection_outlines"),
    "influences": partial(_influences, "influences", ("conn_name",)),
    "influence_patches": partial(_influences, "influence_patches", ("failed_conn_name", "conn_name")),
    "zones": partial(_outlined, "zones", "zone_outlines"),
    "zones_cpe_mean": partial(_by_direction, "zones_cpe_mean", "cpe"),
    "zones_cpe_str_mean": partial(_by_direction, "zones_cpe_str_mean", "cpe"),
    "zones_cpe_eave_mean": partial(_by_direction, "zones_cpe_eave_mean", "cpe"),
    "zones_edge": partial(_by_direction, "zones_edge", "edge"),
    "coverages": _coverages,
    "coverage_types": partial(_plain, "coverage_types"),
    "coverages_cpe": partial(_by_direction, "coverages_cpe", "cpe"),
    "front_facing_walls": _walls,
    "footprint": _footprint,
    "damage_costing_data": partial(_plain, "damage_costing_data"),
    "damage_factorings": _factorings,
    "water_ingress_costing_data": partial(_plain, "water_ingress_costing_data"),
}
