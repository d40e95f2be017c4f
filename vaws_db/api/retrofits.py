"""Deriving, comparing and sweeping retrofits."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vaws_db.api.base import PathText, Verbs

if TYPE_CHECKING:
    from vaws_db.api.comparison import Comparison


class Retrofits(Verbs):
    def compare(
        self,
        base: int | str,
        *others: int | str,
        region: str | None = None,
        hazard: PathText | None = None,
        site_factor: float | None = None,
        discount: float | None = None,
        life: float | None = None,
    ) -> Comparison:
        """Compare runs with a base run. Each is a run id, or a scenario for its newest run.

        With an AS/NZS 1170.2 `region`, or a `hazard` file of return_period,wind_speed, it also gives the annual loss
        and what each saving is worth. The defaults are a `site_factor` of 1, a `discount` of 0.04 and a `life` of 50.
        """
        from vaws_db.api.comparison import compare_runs
        from vaws_db.api.economics import economics_of

        warnings: list[str] = []
        economics = economics_of(region, hazard, site_factor, discount, life, warnings)
        with self._file.reading() as sql:
            return compare_runs(sql, [base, *others], economics, warnings)
