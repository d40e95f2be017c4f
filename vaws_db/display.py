"""How a result shows itself in a terminal and in a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class Shown:
    """A result that prints as one line, and shows as a table in a notebook. Declare it with `repr=False`."""

    def _headline(self) -> str:
        raise NotImplementedError

    def _table(self) -> pd.DataFrame:
        raise NotImplementedError

    def __repr__(self) -> str:
        count = len(self._warnings())
        warned = f"; {count} warning{'s' * (count > 1)} in .warnings" if count else ""
        return f"<{type(self).__name__}: {self._headline()}{warned}>"

    def _warnings(self) -> Sequence[str]:
        return getattr(self, "warnings", ())

    def _repr_html_(self) -> str:
        headline = f"<p><strong>{escape(self._headline())}</strong></p>"
        table = self._table().to_html(index=False, na_rep="", max_rows=60, escape=True)
        notes = [*getattr(self, "notes", ()), *(f"Warning: {warning}" for warning in self._warnings())]
        return headline + table + "".join(f"<p>{escape(note)}</p>" for note in notes)
