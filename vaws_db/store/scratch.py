"""Running a user's SQL on a copy of a scenario's tables, in memory, away from the database and from files."""

import re
from collections import defaultdict
from contextlib import closing

import duckdb
import pyarrow as pa

from vaws_db.errors import VawsError
from vaws_db.inputs.columns import BadValue, columns_of, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import Row, cells_of, key_of, row_type
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import TABLES
from vaws_db.store.database_file import passing_on_ctrl_c
from vaws_db.store.locking import OFFLINE

MOST_ROWS = 2_000_000
_EDITING = ("UPDATE", "INSERT", "DELETE", "MERGE_INTO")
_SEALED = {
    **OFFLINE,
    "memory_limit": "1GB",
    "temp_directory": "",
    "threads": "1",  # so that the same SQL always gives the same rows
    "python_enable_replacements": "false",
}

Place = tuple[str, int | None, str | None]  # the file, line and key to name in a problem


def _load(scratch: duckdb.DuckDBPyConnection, name: str, rows: list[Row]) -> None:
    # Whole numbers are held as doubles, so that a fraction is refused afterwards and not rounded on the way in.
    columns = {
        column.name: pa.array(
            [getattr(row, column.name) for row in rows], pa.string() if column.kind is str else pa.float64()
        )
        for column in columns_of(TABLES[name]).values()
    }
    scratch.from_arrow(pa.table(columns)).create(name)


def _read_back(scratch: duckdb.DuckDBPyConnection, name: str, old: list[Row], place: Place, problems: Problems) -> list:
    """The table's rows, with each new or changed cell checked as a file's would be."""
    table = TABLES[name]
    known = {cells_of(row): row for row in old}
    found = scratch.execute(f"FROM {name} LIMIT {MOST_ROWS + 1}").fetchall()
    if len(found) > MOST_ROWS:
        problems.error(*place, None, f"leaves {name} with more than the limit of {MOST_ROWS:,} rows")
        return old

    faults: dict[tuple[str, str], list[str]] = defaultdict(list)

    def checked(values: tuple) -> Row:
        cells = []
        for column, value in zip(columns_of(table).values(), values, strict=True):
            try:
                cells.append(column.parse(spelled(value).strip()))
            except BadValue as error:
                key = ", ".join(map(spelled, key_of(table, row_type(table)(*values))))[:80]
                shown = "NULL" if value is None else repr(spelled(value)[:80])
                faults[column.name, str(error)].append(f"of '{key}' to {shown}" if key else f"to {shown}")
                cells.append(None)
        return row_type(table)(*cells)

    rows = [known.get(values) or checked(values) for values in found]
    for (column_name, cause), (first, *others) in faults.items():
        more = f" (and so in {len(others):,} more)" if others else ""
        problems.error(*place, None, f"sets {name}.{column_name} {first}, which {cause}{more}")
    return rows


def _execute(scratch: duckdb.DuckDBPyConnection, text: str, place: Place, problems: Problems) -> bool:
    """Run the statements. Returns whether there were any, and each of them edited a row."""
    statements = scratch.extract_statements(text)
    if not statements:
        problems.error(*place, None, "has no statement")
    for statement in statements:
        shown = " ".join(statement.query.split())
        if statement.type.name not in _EDITING:
            problems.error(*place, shown, "is not an UPDATE, INSERT, DELETE or MERGE: only rows can be edited")
            return False
        result = scratch.execute(statement)
        gives_count = [column[0] for column in result.description] == ["Count"]  # else it has a RETURNING clause
        first_row = result.fetchone()
        if first_row is None or (gives_count and first_row == (0,)):
            problems.error(*place, shown, "matches no row")
            return False
    return bool(statements)


def _in_words(error: duckdb.Error) -> str:
    """DuckDB's error as one line, without its picture of the statement."""
    if isinstance(error, duckdb.PermissionException):
        return "can reach the scenario's tables only, and no file"
    if isinstance(error, duckdb.CatalogException):  # DuckDB's own suggestion knows only the tables that were loaded
        what_is_missing = str(error).splitlines()[0]
        return f"{what_is_missing} The tables are {', '.join(TABLES)}. Settings are not in a table"
    return " ".join(str(error).partition("\n\n")[0].split())


def edit_with_sql(scenario: Scenario, text: str, place: Place, problems: Problems) -> None:
    """Replace the tables of `scenario` that `text` changes. After an error, do not use the scenario."""
    named = [name for name in TABLES if re.search(rf"\b{name}\b", text, re.IGNORECASE)]
    with closing(duckdb.connect(config=dict(_SEALED))) as scratch:
        for name in named:
            _load(scratch, name, scenario[name])
        scratch.execute("SET enable_progress_bar = false; SET enable_external_access = false")
        scratch.execute("SET lock_configuration = true")
        try:
            with passing_on_ctrl_c():
                succeeded = _execute(scratch, text, place, problems)
        except duckdb.Error as error:
            problems.error(*place, None, _in_words(error))
            return
        except (TypeError, UnicodeError) as error:
            raise VawsError("the SQL is not valid text") from error
        if succeeded:
            for name in named:
                scenario.tables[name] = _read_back(scratch, name, scenario[name], place, problems)
