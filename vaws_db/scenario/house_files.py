"""How each file of a scenario folder becomes rows. A reader gives the rows of each table that its file holds."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import dropwhile, zip_longest
from pathlib import Path

from vaws_db.inputs.columns import BadValue, Column, columns_of, is_number, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import Row, row_type
from vaws_db.inputs.table_reader import Layout, Record, Table, header_key, read_rows, read_table
from vaws_db.inputs.text_files import folded
from vaws_db.scenario import limits
from vaws_db.scenario.tables import DEBRIS_TYPES, DIRECTIONS, TABLES

Tables = dict[str, list[Row]]

_OUTLINE = r"[xy]?\d*(coord(inate)?s?)?\d*|unnamed:\d+"
_NAME = ("id", "zone", "zone_name", "coverage", "coverage_name")
_COEFFICIENT = ("coefficent", "inf factor", "coeff", "factor")
_ALIASES: dict[str, dict[str, tuple[str, ...]]] = {
    "connections": {"conn_name": ("name",), "type_name": ("conn_type",), "section": ("edge",)},
    "water_ingress_costing_data": {"water_ingress": ("%WI",)},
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


def _rows(name: str, table: Table) -> list[Row]:
    make, columns = row_type(TABLES[name]), _columns(name).values()
    return [make(*(table.value(record, column) for column in columns), record.line) for record in table.records]


def _plain(name: str, path: Path, problems: Problems) -> Tables | None:
    columns = list(_columns(name))
    by_position = columns if name == "damage_factorings" else ()
    layout = Layout(columns, _ALIASES.get(name, {}), by_position=by_position, most_rows=limits.ROWS.get(name))
    table = read_table(path, layout, problems)
    return {name: _rows(name, table)} if table else None


def _groups(path: Path, problems: Problems) -> Tables | None:
    columns = [*_columns("conn_groups"), "patch_dist"]
    layout = Layout(columns, optional=("damage_dist", "patch_dist"), most_rows=limits.GROUPS)
    table = read_table(path, layout, problems)
    if table and table.records and "damage_dist" not in table.columns:
        if "patch_dist" not in table.columns:
            problems.error(table.file, table.header.number, "column damage_dist", None, "is missing")
            return None
        message = (
            "stands in for damage_dist, so every group passes load on. "
            "VAWS 3.5.3 passes none on with this file, and its results will differ"
        )
        problems.warn(table.file, table.header.number, "column patch_dist", None, message)
        for record in table.records:
            record.cells["damage_dist"] = "1"
            if table.value(record, Column("patch_dist", int, ge=0, le=1)):
                record.cells["dist_dir"] = "patch"
    return {"conn_groups": _rows("conn_groups", table)} if table else None


def _outlined(name: str, outlines: str, path: Path, problems: Problems) -> Tables | None:
    layout = Layout(
        list(_columns(name)), _ALIASES.get(name, {}), ("wall_dir",), tail=_OUTLINE, most_rows=limits.ROWS[name]
    )
    table = read_table(path, layout, problems)
    if table is None:
        return None
    rows, make, columns = _rows(name, table), row_type(TABLES[outlines]), _columns(outlines)
    y_first = [header_key(header)[:1] for header in table.tail_headers[:2]] == ["y", "x"]
    vertices = []
    for row, record in zip(rows, table.records, strict=True):
        numbers = [table.parse(cell, columns["x"], record.line, "coords") for cell in record.tail]
        if None not in numbers:
            for i, (x, y) in enumerate(zip_longest(numbers[::2], numbers[1::2])):
                vertices.append(make(row[0], i, *((y, x) if y_first and y is not None else (x, y)), record.line))
    return {name: rows, outlines: vertices}


def _by_direction(name: str, path: Path, problems: Problems) -> Tables | None:
    layout = Layout(["name", *DIRECTIONS], {"name": _NAME}, by_position=["name"], most_rows=limits.ZONES)
    table = read_table(path, layout, problems)
    if table is None:
        return None
    make, (key, _, value) = row_type(TABLES[name]), _columns(name).values()
    rows = []
    for record in table.records:
        owner = table.value(record, key)
        rows += [make(owner, d, table.parse(record.cells[d], value, record.line, d), record.line) for d in DIRECTIONS]
    return {name: rows}


def _pairs(
    table: Table, record: Record, columns: dict[str, Column], coefficient_first: bool
) -> list[tuple[str | None, float | None]]:
    """The (source, coefficient) pairs of a row. All are in the order that the header gives for the first."""
    tail = list(dropwhile(lambda cell: not cell, record.tail)) if coefficient_first else record.tail
    found = [(record.cells["source"], record.cells["coefficient"])]
    found += [(b, a) if coefficient_first else (a, b) for a, b in zip_longest(tail[::2], tail[1::2], fillvalue="")]
    pairs: list[tuple[str | None, float | None]] = []
    for source, coefficient in found:
        if source and not coefficient:
            table.problems.error(table.file, record.line, "column source", source, "has no coefficient")
            pairs.append((source, None))
        elif source or coefficient:
            name = table.parse(source, columns["source"], record.line)
            pairs.append((name, table.parse(coefficient, columns["coefficient"], record.line)))
    return pairs


def _influences(name: str, path: Path, problems: Problems) -> Tables | None:
    make, columns = row_type(TABLES[name]), _columns(name)
    layout = Layout(list(columns), _ALIASES[name], by_position=list(columns), tail=".*")
    table = read_table(path, layout, problems)
    if table is None:
        return None
    places = layout.match(table.header.cells)
    coefficient_first = "coefficient" in places and places["coefficient"] < places.get("source", 0)
    rows = []
    for record in table.records:
        keys = [table.value(record, column) for column in list(columns.values())[:-2]]
        pairs = _pairs(table, record, columns, coefficient_first)
        if not pairs:
            problems.warn(table.file, record.line, None, keys[0], "has no sources on this line, which sets nothing")
        rows += [make(*keys, source, coefficient, record.line) for source, coefficient in pairs]
    return {name: rows}


def _walls(path: Path, problems: Problems) -> Tables | None:
    make, columns = row_type(TABLES["front_facing_walls"]), _columns("front_facing_walls")
    layout = Layout(list(columns), {"wind_dir": ("direction",)}, by_position=list(columns), tail=".*")
    table = read_table(path, layout, problems)
    if table is None:
        return None
    rows = []
    for record in table.records:
        direction = table.value(record, columns["wind_dir"])
        walls = [cell for cell in (record.cells["wall_name"], *record.tail) if cell]
        rows += [make(direction, table.parse(wall, columns["wall_name"], record.line), record.line) for wall in walls]
    return {"front_facing_walls": rows}


def _footprint(path: Path, problems: Problems) -> Tables | None:
    make, columns = row_type(TABLES["footprint"]), _columns("footprint")
    table = read_table(path, Layout(["x", "y"], {"x": ("x_coord",), "y": ("y_coord",)}, by_position="xy"), problems)
    if table is None:
        return None
    points = ((table.value(r, columns["x"]), table.value(r, columns["y"]), r.line) for r in table.records)
    return {"footprint": [make(vertex, *point) for vertex, point in enumerate(points)]}


def _house_data(path: Path, problems: Problems) -> Tables | None:
    columns, notes = _columns("house_data"), _columns("house_notes")
    read = read_rows(path, Layout(()), problems)
    if read is None:
        return None
    lines, marks = read
    table = Table(path.name, set(), [], [], marks, problems)
    known = {header_key(name): column for name, column in columns.items()}
    values: dict[str, float | None] = {}
    extras: list[Row] = []
    for line, (key, *cells) in lines:
        column = known.get(header_key(key))
        if column is None:
            is_heading = not cells or key.startswith("#") or [cell.lower() for cell in cells] == ["value"]
            if is_heading and not values and not extras:
                continue
            value = table.parse(",".join(cells), notes["value"], line)
            if value and is_number(value):
                with suppress(BadValue):  # a note is free text
                    value = spelled(Column("value", float).parse(value, marks))
            extras.append(row_type(TABLES["house_notes"])(table.parse(key.lower(), notes["key"], line), value, line))
        elif column.name in values:
            problems.error(path.name, line, "column key", key, "is repeated")
        elif len(cells) > 1:
            values[column.name] = None
            message = "is more than one value. Is a comma splitting a number in two?"
            problems.error(path.name, line, column.name, ",".join(cells), message)
        else:
            values[column.name] = table.parse("".join(cells), column, line)
    for name in columns.keys() - values.keys():
        problems.unknown(path.name, None, None, name, "is missing", [row.key for row in extras if row.key])
    return {"house_data": [row_type(TABLES["house_data"])(*map(values.get, columns))], "house_notes": extras}


def _debris(path: Path, problems: Problems) -> Tables | None:
    make, columns = row_type(TABLES["debris"]), _columns("debris")
    layout = Layout(["Region name"], {"Region name": ("region", "parameter")}, tail=".*")
    table = read_table(path, layout, problems)
    if table is None or not table.records:
        return {"debris": []} if table else None
    measures = list(columns)[2:]
    names = {header_key(f"{kind}_{m}"): f"{kind}_{m}" for kind in DEBRIS_TYPES for m in measures}
    records: dict[str, Record] = {}
    for record in table.records:
        label = record.cells["Region name"]
        name = names.get(header_key(label))
        if name is None:
            message = "is not a known row, and is ignored"
            problems.unknown(table.file, record.line, None, label, message, names.values(), "warning")
        elif records.setdefault(name, record) is not record:
            problems.error(table.file, record.line, None, label, f"repeats line {records[name].line}")
        for cell, header in zip_longest(record.tail, table.tail_headers):
            if cell and not header:
                problems.error(table.file, record.line, None, cell, "is in a column that names no region")
    if missing := [name for name in names.values() if name not in records]:
        problems.error(table.file, None, None, None, f"lacks the rows {', '.join(missing)}")
        return None
    rows = []
    for i, header in enumerate(table.tail_headers):
        for kind in DEBRIS_TYPES if header else ():
            found = [(records[f"{kind}_{m}"], columns[m]) for m in measures]
            values = [table.parse("".join(r.tail[i : i + 1]), column, r.line, header) for r, column in found]
            region = table.parse(header.lower().capitalize(), columns["region_name"], table.header.number)
            rows.append(make(region, kind, *values, found[0][0].line))
    return {"debris": rows}


def read_profile(path: Path, problems: Problems) -> list[Row] | None:
    make, columns = row_type(TABLES["gust_envelope_profiles"]), _columns("gust_envelope_profiles")
    table = read_table(path, Layout(["height"], by_position=["height"], tail=".*"), problems)
    if table is None:
        return None
    if not table.records:
        problems.warn(table.file, None, None, None, "has no heights, and is ignored")
    count = max([1, *(len(record.tail) for record in table.records)])
    rows = []
    for record in table.records:
        name, height = table.parse(folded(path.name), columns["file_name"], 0), table.value(record, columns["height"])
        if len(record.tail) < count:
            message = f"has {len(record.tail)} multipliers, and needs one for each of {count} profiles"
            problems.error(table.file, record.line, "column height", record.cells["height"], message)
        for index, cell in zip_longest(range(1, count + 1), record.tail):
            multiplier = None if cell is None else table.parse(cell, columns["multiplier"], record.line, str(index + 1))
            rows.append(make(name, index, height, multiplier, record.line))
    return rows


READERS: dict[str, Callable[[Path, Problems], Tables | None]] = {
    "house_data": _house_data,
    "conn_groups": _groups,
    "connections": partial(_outlined, "connections", "connection_outlines"),
    "zones": partial(_outlined, "zones", "zone_outlines"),
    "front_facing_walls": _walls,
    "footprint": _footprint,
    "debris": _debris,
    **{name: partial(_influences, name) for name in ("influences", "influence_patches")},
    **{
        name: partial(_by_direction, name)
        for name in TABLES
        if "wind_dir" in _columns(name) and "name" in _columns(name)
    },
    **{name: partial(_plain, name) for name in ("conn_types", "coverages", "coverage_types", "damage_factorings")},
    **{name: partial(_plain, name) for name in ("damage_costing_data", "water_ingress_costing_data")},
}
