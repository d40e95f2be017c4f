"""Asking the database in SQL."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from vaws_db.api.base import Verbs
from vaws_db.store.user_sql import frame

if TYPE_CHECKING:
    import pandas as pd


class Querying(Verbs):
    def sql(self, text: str, params: Sequence[Any] | Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Run read-only SQL. `params` are the values of its `?` or `$name` placeholders."""
        with self._file.reading() as sql:
            return frame(sql, text, params)
