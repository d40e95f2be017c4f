"""The queries behind `list` and `log`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.user_sql import PlainRows, plain_rows

if TYPE_CHECKING:
    import pandas as pd

_NEWEST_VERSIONS = """
WITH own_runs AS (
    SELECT kind, name, count(*) AS runs FROM vaws_store.runs r JOIN vaws_store.versions USING (version_id)
    WHERE NOT r.removed GROUP BY ALL
)
SELECT name AS scenario, kind, version, count(*) OVER (PARTITION BY kind, name) AS versions, coalesce(runs, 0) AS runs,
    content_hash, parent_scenario || '@' || parent_version AS parent, retrofit_cost, created_at, message
FROM vaws_store.versions LEFT JOIN own_runs USING (kind, name) WHERE NOT removed
QUALIFY version = max(version) OVER (PARTITION BY kind, name)
ORDER BY kind <> 'scenario', kind, name
"""
_LOG = """
SELECT name AS scenario, version, run_id, coalesce(r.created_at, v.created_at) AS created_at, content_hash,
    parent_scenario || '@' || parent_version AS parent, retrofit_cost, edits, message,
    n_models, seed, overrides, engine_version, source, kind
FROM vaws_store.versions v JOIN (
    SELECT * FROM vaws_store.runs WHERE NOT removed UNION ALL BY NAME SELECT version_id FROM vaws_store.versions
) r USING (version_id)
WHERE NOT v.removed AND kind = ? AND name = ? AND version = coalesce(?, version)
ORDER BY version, run_id NULLS FIRST
"""


def newest_versions(file: DatabaseFile) -> pd.DataFrame:
    """The newest version of each name, with its counts of versions and runs."""
    with file.reading() as sql:
        return sql.execute(_NEWEST_VERSIONS).df()


def newest_version_rows(file: DatabaseFile) -> PlainRows:
    """The same rows as `newest_versions` gives, without pandas."""
    return plain_rows(file, _NEWEST_VERSIONS)


def versions_and_runs(sql: DuckDBPyConnection, kind: str, name: str, version: int | None) -> pd.DataFrame:
    """A row for each version of a name, or for the one given, and after it a row for each of its runs."""
    return sql.execute(_LOG, [kind, name, version]).df()


def kind_of_run(sql: DuckDBPyConnection, run_id: int) -> str | None:
    """Whether a run is of a scenario or of an inventory. None if there is no such run."""
    query = f"SELECT kind FROM vaws_store.runs JOIN vaws_store.versions USING (version_id) WHERE run_id = {run_id:d}"
    row = sql.execute(query).fetchone()
    return None if row is None else row[0]
