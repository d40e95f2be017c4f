"""The questions that integrity checks ask of a scenario that may be broken."""

from collections.abc import Collection
from dataclasses import dataclass

from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import Scenario, file_of


@dataclass
class Checker:
    """A table that is known to be unusable gives None for its names, so that its fault is not reported again."""

    scenario: Scenario
    problems: Problems

    def names(self, table: str, column: str = "name") -> set[str] | None:
        if table in self.scenario.unread:
            return None
        return {getattr(row, column) for row in self.scenario[table]} - {None}

    def error(self, table: str, row: Row, column: str, message: str) -> None:
        self.problems.error(file_of(table), row.line, f"column {column}", getattr(row, column), message)

    def warn(self, table: str, row: Row, column: str, message: str) -> None:
        self.problems.warn(file_of(table), row.line, f"column {column}", getattr(row, column), message)

    def needs(self, table: str, why: str = "") -> None:
        """Report an error unless the table has rows."""
        if not self.scenario[table] and table not in self.scenario.unread:
            state = "is missing" if table in self.scenario.absent else "has no rows"
            self.problems.error(file_of(table), None, None, None, state + (f", and {why}" if why else ""))
            self.scenario.unread.add(table)

    def refers(self, table: str, column: str, known: Collection[str] | None, what: str) -> None:
        """Each name in the column must be one of `known`."""
        if known is None:
            return
        for row in self.scenario[table]:
            name = getattr(row, column)
            if name and name not in known:
                self.problems.unknown(file_of(table), row.line, f"column {column}", name, f"is not {what}", known)

    def setting_refers(self, setting: str, known: Collection[str] | None, what: str) -> None:
        name = self.scenario.settings[setting]
        if name is not None and known is not None and name not in known:
            self.problems.unknown(*self.scenario.settings.place(setting), name, f"is not {what}", known)
