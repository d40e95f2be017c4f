"""What an editor needs: the definitions behind its forms, edits that are checked but not stored, and safe saving."""

import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from vaws_db.analysis.hazard import REGIONS
from vaws_db.bundled import bundled
from vaws_db.errors import VawsError
from vaws_db.generator.house import house_from_text
from vaws_db.generator.keys import KEYS, OPENING_KEYS, Key
from vaws_db.inputs.columns import BadValue, Column, columns_of, spelled
from vaws_db.inputs.problems import Problem, Problems
from vaws_db.inputs.rows import Row, key_columns
from vaws_db.scenario.canonical import make_canonical
from vaws_db.scenario.checks import check_scenario
from vaws_db.scenario.scenario import Scenario, file_of
from vaws_db.scenario.setting_definitions import SETTINGS, Setting
from vaws_db.scenario.tables import DIRECTIONS, TABLES
from vaws_db.store.database_file import DatabaseFile, Transaction
from vaws_db.store.versions import SCENARIO, checked_name, find_version, read_scenario, versions_of
from vaws_db.studies.values import COST

_ORIGIN = "the form"  # stands where a problem would name a file


class TableDefinition(NamedTuple):
    description: str
    columns: Mapping[str, Column]
    keys: tuple[str, ...]  # the columns that name a row, which a cell edit cannot change


@dataclass(frozen=True)
class Definitions:
    """What the checks allow, for building forms."""

    settings: Mapping[str, Setting]
    tables: Mapping[str, TableDefinition]
    house_keys: Mapping[str, Key]
    opening_keys: Mapping[str, Key]
    cost: Column
    directions: tuple[str, ...]
    regions: tuple[str, ...]
    example_house: Mapping[str, Any]  # the bundled description, as TOML reads it
    example_study: Mapping[str, Any]  # the bundled study, likewise


class Cell(NamedTuple):
    """A cell of a version's input tables. `row` counts from 0, in the stored order."""

    table: str
    row: int
    column: str


@dataclass
class Draft:
    """A scenario with edits that are not stored. `settings` and `sql` are the arguments of `derive` that store them."""

    scenario: Scenario | None  # None if there is an error
    problems: list[tuple[str | Cell | None, Problem]]  # each with the setting or the cell that it is about, if any
    settings: dict[str, str] = field(default_factory=dict)
    sql: list[str] = field(default_factory=list)

    @property
    def has_edits(self) -> bool:
        return bool(self.settings or self.sql)


@cache
def definitions() -> Definitions:
    def example(name: str) -> dict[str, Any]:
        return tomllib.loads((bundled("scenarios") / name).read_text(encoding="utf-8"))

    tables = {
        name: TableDefinition(table.__doc__ or "", columns_of(table), key_columns(table))
        for name, table in TABLES.items()
    }
    return Definitions(
        settings=SETTINGS,
        tables=tables,
        house_keys=KEYS,
        opening_keys=OPENING_KEYS,
        cost=COST,
        directions=DIRECTIONS,
        regions=tuple(REGIONS),
        example_house=example("gable_house.toml"),
        example_study=example("gable_house_study.toml"),
    )


def stored_inputs(file: DatabaseFile, ref: str) -> Scenario:
    with file.reading() as sql:
        return read_scenario(sql, find_version(sql, SCENARIO, ref))


def _literal(value: object) -> str:
    """Spell a value in SQL. A long number goes in quotes, or DuckDB would round it on its way through a decimal."""
    text = spelled(value)
    if value is None:
        return "NULL"
    if isinstance(value, str) or len(text) > 15:
        return "'" + text.replace("'", "''") + "'"
    return text


def _update(table: str, row: Row, values: Mapping[str, object]) -> str:
    """Return the statement that gives one row these values."""
    changes = ", ".join(f"{column} = {_literal(value)}" for column, value in values.items())
    conditions = " AND ".join(f"{key} = {_literal(getattr(row, key))}" for key in key_columns(TABLES[table]))
    return f"UPDATE {table} SET {changes}" + (f" WHERE {conditions}" if conditions else "")


def _edit_cells(scenario: Scenario, cells: Mapping[Cell, str], problems: Problems) -> list[str]:
    """Edit the tables of `scenario` in place, and return SQL that does the same.

    An edited row gets its position, counted from 1, as its line. So a problem that has a line leads back to its cell.
    """
    changed: dict[tuple[str, int], dict[str, object]] = defaultdict(dict)
    for cell, text in cells.items():
        columns = columns_of(TABLES[cell.table]) if cell.table in TABLES else {}
        exists = cell.column in columns and 0 <= cell.row < len(scenario[cell.table])
        if not exists or cell.column in key_columns(TABLES[cell.table]):
            raise VawsError(f"{cell.table} has no cell {cell.column} in row {cell.row} that can be edited")
        try:
            value = columns[cell.column].parse(text.strip())
        except BadValue as error:
            problems.error(file_of(cell.table), cell.row + 1, f"column {cell.column}", text or None, str(error))
            continue
        if value != getattr(scenario[cell.table][cell.row], cell.column):
            changed[cell.table, cell.row][cell.column] = value
    statements = []
    for (table, position), values in sorted(changed.items()):
        row = scenario[table][position]
        statements.append(_update(table, row, values))
        scenario.tables[table][position] = row._replace(**values, line=position + 1)
    return statements


def _places(problem: Problem, cells: Mapping[Cell, str]) -> list[str | Cell | None]:
    """Return the setting or the edited cells that a problem is about, else [None]."""
    if problem.column in SETTINGS:
        return [problem.column]
    lines = (problem.line, *problem.other_lines)
    in_rows = [cell for cell in cells if file_of(cell.table) == problem.file and cell.row + 1 in lines]
    return [cell for cell in in_rows if problem.column == f"column {cell.column}"] or [None]


def draft_edits(original: Scenario, settings: Mapping[str, str], texts: Mapping[tuple[str, int, str], str]) -> Draft:
    """Apply a form's texts to a copy of `original`, under the checks of `derive`. Unchanged values are left out."""
    problems = Problems()
    cells = {Cell(*place): text for place, text in texts.items()}
    typed = {name: text for name, text in settings.items() if text.strip() != spelled(original.settings[name])}
    tables = {name: list(rows) for name, rows in original.tables.items()}
    scenario = Scenario(original.settings.changed(typed, problems, _ORIGIN), tables)
    # Another spelling of the same value, such as 20.0 for 20, is no change either.
    changed = {n: text.strip() for n, text in typed.items() if scenario.settings.values.get(n) != original.settings[n]}
    statements = _edit_cells(scenario, cells, problems)
    if not problems.has_errors:
        if statements:
            make_canonical(scenario, problems)
        check_scenario(scenario, problems)
    placed = [(place, problem) for problem in problems.listed() for place in _places(problem, cells)]
    return Draft(None if problems.has_errors else scenario, placed, changed, statements)


def draft_description(text: str) -> tuple[Scenario | None, list[Problem]]:
    """Build the house of a description without storing it. The scenario is None if there is an error."""
    problems = Problems()
    return house_from_text(text, problems), problems.listed()


class ExpectingFile(DatabaseFile):
    """The database, for a save that must not bury a version that its author has not seen.

    Each transaction is refused unless the newest version of `name` is still `newest`. With 0, the name must be free.
    """

    def __init__(self, path: Path, name: str, newest: int) -> None:
        super().__init__(path)
        self._name = checked_name(name)
        self._newest = newest

    @contextmanager
    def writing(self, *arguments: Any, **options: Any) -> Iterator[Transaction]:
        with super().writing(*arguments, **options) as transaction:
            versions = versions_of(transaction.sql, SCENARIO, self._name)
            newest = versions[-1].version if versions else 0
            if newest and not self._newest:
                raise VawsError(f"there is already a scenario '{self._name}': choose another name")
            if newest != self._newest:
                now = f"its newest version is now {newest}" if newest else "it has been removed"
                raise VawsError(
                    f"'{self._name}' has changed since this page was opened: {now}. Nothing was saved. "
                    "Save your edits under another name, or open the scenario again"
                )
            yield transaction
