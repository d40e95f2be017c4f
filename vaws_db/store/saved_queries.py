"""The files of `queries/`.

A file starts with a comment: its question, then an explanation, then a line `-- @param NAME  what it is` per
parameter. Its SQL reads a parameter with getvariable('NAME'), which is NULL unless it was given.
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from vaws_db.bundled import bundled
from vaws_db.errors import VawsError, suggestion


class SavedQuery(NamedTuple):
    name: str
    question: str
    parameters: tuple[str, ...]
    text: str

    def set_parameters(self, sql: DuckDBPyConnection, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if name not in self.parameters:
                raise VawsError(f"query {self.name} has no parameter '{name}': it has {', '.join(self.parameters)}")
            text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
            if not text.strip():
                raise VawsError(f"the parameter {name} needs a value")
            sql.execute(f'SET VARIABLE "{name}" = ?', [None if value is None else text.strip()])


def saved_queries() -> dict[str, SavedQuery]:
    queries = {}
    for file in sorted(bundled("queries").glob("*.sql")):
        text = file.read_text(encoding="utf-8")
        parameters = tuple(re.findall(r"^-- @param (\w+)", text, re.MULTILINE))
        queries[file.stem] = SavedQuery(file.stem, text.partition("\n")[0].removeprefix("-- "), parameters, text)
    return queries


def find_query(name: str) -> SavedQuery:
    queries = saved_queries()
    if (query := queries.get(name.removesuffix(".sql"))) is None:
        raise VawsError(f"there is no query '{name}'{suggestion(name, queries)}")
    return query
