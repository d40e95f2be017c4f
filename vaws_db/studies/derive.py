"""Making a new scenario from a stored one."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from vaws_db.inputs.problems import Problems
from vaws_db.scenario.canonical import make_canonical
from vaws_db.scenario.checks import check_scenario
from vaws_db.scenario.edits import Edits, change_settings, strengthen
from vaws_db.scenario.scenario import Scenario
from vaws_db.store.catalogue import Version
from vaws_db.store.database_file import Transaction
from vaws_db.store.scratch import edit_with_sql
from vaws_db.store.versions import SCENARIO, Content, store_version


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
