"""Making a new scenario from a stored one."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import by_name, option_value
from vaws_db.inputs.problems import Problems
from vaws_db.scenario.canonical import make_canonical
from vaws_db.scenario.checks import check_scenario
from vaws_db.scenario.edits import Edits, change_settings, strengthen
from vaws_db.scenario.scenario import Scenario
from vaws_db.store.catalogue import Version
from vaws_db.store.database_file import DatabaseFile, Transaction
from vaws_db.store.scratch import edit_with_sql
from vaws_db.store.versions import (
    SCENARIO,
    Content,
    StoredVersion,
    ancestor_names,
    checked_name,
    find_version,
    read_scenario,
    store_version,
    versions_of,
)
from vaws_db.studies.values import COST


class Derived(NamedTuple):
    """A checked scenario that is not yet stored."""

    version: Version
    scenario: Scenario
    warnings: list[str]

    def store(self, transaction: Transaction) -> tuple[Version, bool]:
        content = Content(self.scenario.settings.texts(), self.scenario.tables)
        return store_version(transaction, SCENARIO, self.version, content, self.warnings)


def _edited(original: Scenario, edits: Sequence[Edits], problems: Problems) -> Scenario:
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
    return scenario


def derived(parent: Version, original: Scenario, name: str, edits: Sequence[Edits], cost: float) -> Derived:
    """Apply `edits` in turn to the parent's scenario, under the same checks as an import."""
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
        edits=json.dumps([each.record() for each in edits if each.record()], ensure_ascii=False),
    )
    return Derived(version, scenario.ordered(), problems.warnings())


def derive(
    file: DatabaseFile,
    base: str,
    name: str,
    *,
    settings: Mapping[str, Any] | None = None,
    strengthen: Mapping[str, float | str] | None = None,
    sql: str | Sequence[str] = (),
    cost: float = 0.0,
    message: str = "",
) -> StoredVersion:
    """Store an edited copy of the scenario `base` as the next version of `name`.

    `settings` are by `section.key`. `strengthen` has a factor by group, connection type or glob of types. `sql`
    edits the rows of the input tables. `cost` is in dollars, and adds to the retrofit cost of the base.
    """
    name, cost = checked_name(name), option_value(COST, cost)
    settings = by_name("settings", settings, "{'options.debris': False}")
    strengthen = by_name("strengthen", strengthen, "{'batten': 2}")
    edits = Edits(settings, strengthen, (sql,) if isinstance(sql, str) else tuple(sql))
    with file.reading() as connection:
        parent = find_version(connection, SCENARIO, base)
        original = read_scenario(connection, parent)
    new = derived(parent, original, name, [edits], cost)
    new.version.message, warnings = message, list(new.warnings)
    with file.writing() as transaction:
        find_version(transaction.sql, SCENARIO, parent.ref)  # it may have been removed meanwhile
        for newest in versions_of(transaction.sql, SCENARIO, name)[-1:]:
            # The house would become a retrofit of its own retrofit, and carry its cost into every comparison.
            if name != parent.name and name in ancestor_names(transaction.sql, parent):
                raise VawsError(
                    f"{parent.ref} was derived from '{name}', so '{name}' cannot be derived from it: "
                    "give the base first and then the new name, or choose another name"
                )
            if name != parent.name and newest.parent_scenario != parent.name:
                warnings.append(f"'{name}' has meant {newest.ref}, which was not derived from {parent.name}")
        stored, created = new.store(transaction)
    if stored.content_hash == parent.content_hash:
        warnings.append(f"{stored.ref} has the same inputs as {parent.ref}")
    return StoredVersion(stored.name, stored.version, stored.content_hash, created, tuple(warnings))
