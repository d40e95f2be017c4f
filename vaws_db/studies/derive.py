"""Making a new scenario from a stored one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import by_name, option_value
from vaws_db.inputs.columns import spelled
from vaws_db.inputs.differences import Difference, row_differences
from vaws_db.inputs.problems import Problems
from vaws_db.scenario.canonical import make_canonical
from vaws_db.scenario.checks import check_scenario
from vaws_db.scenario.edits import Edits, change_settings, recorded, strengthen
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import SETTINGS
from vaws_db.scenario.strengthened_coverages import change_coverages
from vaws_db.scenario.tables import TABLES
from vaws_db.store.catalogue import Version
from vaws_db.store.database_file import DatabaseFile, Transaction
from vaws_db.store.lineage import ancestor_names
from vaws_db.store.scratch import edit_with_sql
from vaws_db.store.versions import (
    SCENARIO,
    Content,
    StoredVersion,
    VersionRef,
    checked_name,
    find_version,
    read_scenario,
    store_version,
    versions_of,
)
from vaws_db.studies.values import COST

_MOST_ROWS_SHOWN = 8  # of each table, in saying what changed


class Derived(NamedTuple):
    """A checked scenario that is not yet stored."""

    version: Version
    scenario: Scenario
    warnings: list[str]

    def store(self, transaction: Transaction) -> tuple[Version, bool]:
        """Store it, unless the newest version of its name is the same. It also says whether it was stored."""
        content = Content(self.scenario.settings.texts(), self.scenario.tables)
        return store_version(transaction, SCENARIO, self.version, content, self.warnings)


def _edited(original: Scenario, edits: Sequence[Edits], problems: Problems) -> Scenario:
    """A copy with the settings, connection strengths and SQL of each edit in turn, and then all edits to coverages."""
    scenario = Scenario(original.settings, dict(original.tables))
    for each in edits:
        change_settings(scenario, each, problems)
        strengthen(scenario, each, problems)
        for text in each.sql:
            edit_with_sql(scenario, text, each.place("sql"), problems)
            if problems.has_errors:
                return scenario
    if any(each.sql for each in edits):
        make_canonical(scenario, problems)
    change_coverages(scenario, edits, problems)
    return scenario


def derived(parent: Version, original: Scenario, name: str, edits: Sequence[Edits], cost: float) -> Derived:
    """Apply `edits` to the parent's scenario, under the same checks as an import."""
    problems = Problems()
    scenario = _edited(original, edits, problems)
    if not problems.has_errors:
        check_scenario(scenario, problems)
    problems.raise_errors(name)
    version = Version(
        kind=SCENARIO.name,
        name=name,
        parent_scenario=parent.name,
        parent_version=parent.version,
        retrofit_cost=parent.retrofit_cost + cost,
        edits=recorded(edits),
    )
    return Derived(version, scenario.ordered(), problems.warnings())


def _from_to(old: object, new: object) -> str:
    return f"from {spelled(old) or 'nothing'} to {spelled(new) or 'nothing'}"


def _row_changes(table: str, differences: Iterator[Difference]) -> list[str]:
    """A line for each row of the table that differs, up to a limit."""
    by_row: dict[str, list[str]] = {}
    for difference in differences:
        words = difference.change  # a whole row is added or removed
        if difference.column_name:
            words = f"{difference.column_name} {_from_to(difference.old, difference.new)}"
        by_row.setdefault(difference.row_key, []).append(words)
    lines = [f"{table} {key}".strip() + f": {', '.join(words)}" for key, words in by_row.items()]
    if len(lines) > _MOST_ROWS_SHOWN + 1:
        lines[_MOST_ROWS_SHOWN:] = [f"{table}: {len(lines) - _MOST_ROWS_SHOWN:,} more rows, which `diff` lists"]
    return lines


def _what_changed(old: Scenario, new: Scenario) -> tuple[str, ...]:
    """A line for each setting and row that differs, with its values before and after."""
    changed = [name for name in SETTINGS if old.settings[name] != new.settings[name]]
    lines = [f"{name}: {_from_to(old.settings[name], new.settings[name])}" for name in changed]
    for name, table in TABLES.items():
        if old[name] != new[name]:
            lines += _row_changes(name, row_differences(name, table, old[name], new[name]))
    return tuple(lines)


def check_name_in_use(sql: DuckDBPyConnection, parent: Version, name: str) -> list[str]:
    """Warnings about giving a new version to a name that is in use. It refuses the name of a parent of the base."""
    earlier = versions_of(sql, SCENARIO, name)
    if not earlier or name == parent.name:
        return []
    # The house would become a retrofit of its own retrofit, and carry its cost into every comparison.
    if name in ancestor_names(sql, parent):
        raise VawsError(
            f"{parent.ref} was derived from '{name}', so '{name}' cannot be derived from it: "
            "give the base first and then the new name, or choose another name"
        )
    if earlier[-1].parent_scenario != parent.name:
        return [f"'{name}' has meant {earlier[-1].ref}, which was not derived from {parent.name}"]
    return []


def derive(
    file: DatabaseFile,
    base: VersionRef,
    name: str,
    *,
    settings: Mapping[str, Any] | None = None,
    strengthen: Mapping[str, float | str] | None = None,
    protect: Mapping[str, float | str] | None = None,
    sql: str | Sequence[str] = (),
    cost: float = 0.0,
    message: str = "",
) -> StoredVersion:
    """Store an edited copy of `base` as the next version of `name`. `Database.derive` describes the arguments."""
    name = checked_name(name)
    cost = option_value(COST, cost)
    edits = Edits(
        set=by_name("settings", settings, "{'options.debris': False}"),
        strengthen=by_name("strengthen", strengthen, "{'batten': 2}"),
        protect=by_name("protect", protect, "{'window': 110}"),
        sql=(sql,) if isinstance(sql, str) else tuple(sql),
    )
    with file.reading() as connection:
        parent = find_version(connection, SCENARIO, base)
        original = read_scenario(connection, parent)
    new = derived(parent, original, name, [edits], cost)
    new.version.message = message
    with file.writing() as transaction:
        find_version(transaction.sql, SCENARIO, parent.ref)  # it may have been removed meanwhile
        warnings = [*new.warnings, *check_name_in_use(transaction.sql, parent, name)]
        stored, created = new.store(transaction)
    if stored.content_hash == parent.content_hash:
        warnings.append(f"{stored.ref} has the same inputs as {parent.ref}")
    changes = _what_changed(original, new.scenario)
    return StoredVersion(stored.name, stored.version, stored.content_hash, created, tuple(warnings), changes)
