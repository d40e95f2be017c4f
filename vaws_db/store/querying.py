"""Listing and running the saved queries."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import by_name
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.saved_queries import find_query, saved_queries
from vaws_db.store.user_sql import frame

if TYPE_CHECKING:
    import pandas as pd


def queries() -> pd.DataFrame:
    """The name, question and parameters of each saved query. It does not use the database."""
    import pandas as pd

    rows = [(query.name, query.question, ", ".join(query.parameters)) for query in saved_queries().values()]
    return pd.DataFrame(rows, columns=["name", "question", "parameters"])


def query(file: DatabaseFile, name: str, params: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Run a saved query. Each parameter has a default, which the head of the query's file gives."""
    query = find_query(name)
    with file.reading(all_cores=True) as sql:
        query.set_parameters(sql, by_name("params", params, "{'run': 1}"))
        try:
            return frame(sql, query.text)
        except VawsError as error:
            cause = str(error).removeprefix("Invalid Input Error: ").partition("\n\nLINE")[0]
            raise VawsError(f"query {query.name}: {cause}") from error


def query_text(name: str) -> str:
    """The commented SQL of a saved query."""
    return find_query(name).text
