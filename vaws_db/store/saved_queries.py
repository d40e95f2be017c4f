"""The files of `queries/`.

A file starts with a comment: its question, then an explanation, then a line `-- @param NAME  what it is` per
parameter. Its SQL reads a parameter with getvariable('NAME'), which is NULL unless it was given.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from duckdb import DuckDBPyConnection

from vaws_db.bundled import bundled
from vaws_db.errors import VawsError, suggestion
from vaws_db.store.user_sql import frame

if TYPE_CHECKING:
    import pandas as pd


class SavedQuery(NamedTuple):
    name: str
    question: str
    parameters: tuple[str, ...]
    text: str

    def set_parameters(self, sql: DuckDBPyConnection, values: Mapping[str, str | int | None]) -> None:
        """Set the connection's variables, which the query's text then reads."""
        for name, value in values.items():
            if name not in self.parameters:
                raise VawsError(f"query {self.name} has no parameter '{name}': it has {', '.join(self.parameters)}")
            if value == "":
                raise VawsError(f"the parameter {name} needs a value")
            sql.execute(f'SET VARIABLE "{name}" = ?', [value])

    def run(self, sql: DuckDBPyConnection, values: Mapping[str, str | int | None]) -> pd.DataFrame:
        """The query's rows. The parameters stay set in the connection."""
        self.set_parameters(sql, values)
        try:
            return frame(sql, self.text)
        except VawsError as error:
            # The user did not write this SQL, so DuckDB's kind of error and its quotation of the line are no help.
            cause, _, _ = str(error).removeprefix("Invalid Input Error: ").partition("\n\nLINE")
            raise VawsError(f"query {self.name}: {cause}") from error


def saved_queries() -> dict[str, SavedQuery]:
    """Every saved query, by name."""
    queries = {}
    for file in sorted(bundled("queries").glob("*.sql")):
        text = file.read_text(encoding="utf-8")
        question = text.splitlines()[0].removeprefix("-- ")
        parameters = tuple(re.findall(r"^-- @param (\w+)", text, re.MULTILINE))
        queries[file.stem] = SavedQuery(file.stem, question, parameters, text)
    return queries


def find_query(name: str) -> SavedQuery:
    """The query with this name, which may end in .sql."""
    queries = saved_queries()
    query = queries.get(name.removesuffix(".sql"))
    if query is None:
        raise VawsError(f"there is no query '{name}'{suggestion(name, queries)}")
    return query
