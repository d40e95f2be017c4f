"""Deriving, comparing and sweeping retrofits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import PathText, Progress, Verbs, by_name

if TYPE_CHECKING:
    from vaws_db.history.importing import StoredVersion
    from vaws_db.store.runs import RunRef
    from vaws_db.studies.compare import Comparison
    from vaws_db.studies.ranking import Study


class Retrofits(Verbs):
    def derive(
        self,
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
        from vaws_db.history.importing import StoredVersion
        from vaws_db.scenario.edits import Edits
        from vaws_db.store.versions import (
            SCENARIO,
            ancestor_names,
            checked_name,
            find_version,
            read_scenario,
            versions_of,
        )
        from vaws_db.studies.derive import derived
        from vaws_db.studies.economics import option_value
        from vaws_db.studies.values import COST

        name, cost = checked_name(name), option_value(COST, cost)
        settings = by_name("settings", settings, "{'options.debris': False}")
        strengthen = by_name("strengthen", strengthen, "{'batten': 2}")
        edits = Edits(settings, strengthen, (sql,) if isinstance(sql, str) else tuple(sql))
        with self._file.reading() as connection:
            parent = find_version(connection, SCENARIO, base)
            original = read_scenario(connection, parent)
        new = derived(parent, original, name, [edits], cost)
        new.version.message, warnings = message, list(new.warnings)
        with self._file.writing() as transaction:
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

    def compare(
        self,
        base: RunRef,
        *others: RunRef,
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
        from vaws_db.studies.compare import compare_runs
        from vaws_db.studies.economics import economics_of

        warnings: list[str] = []
        economics = economics_of(region, hazard, site_factor, discount, life, warnings)
        with self._file.reading(all_cores=True) as sql:
            return compare_runs(sql, [base, *others], economics, warnings)

    def sweep(
        self,
        path: PathText,
        *,
        budget: float | None = None,
        threads: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> Study:
        """Run every variant of a study file that is not yet stored, and rank them.

        `budget` replaces the file's.
        `workers` starts a local Dask cluster, and `scheduler` is an existing one's address.
        """
        from vaws_db.runs.machines import Machines
        from vaws_db.studies.economics import option_value
        from vaws_db.studies.sweep import sweep
        from vaws_db.studies.values import BUDGET

        machines, budget = Machines(threads, workers, scheduler), option_value(BUDGET, budget)
        return sweep(self._file, Path(path).expanduser(), budget, machines, progress or Progress())

    def study(self, name: str, *, budget: float | None = None) -> Study:
        """The ranking of a study's last complete sweep, from the database alone. `budget` replaces the stored one."""
        from vaws_db.store.studies import find_study
        from vaws_db.studies.economics import option_value
        from vaws_db.studies.ranking import rank_study
        from vaws_db.studies.values import BUDGET

        with self._file.reading(all_cores=True) as sql:
            record = find_study(sql, name)
            return rank_study(sql, record if budget is None else replace(record, budget=option_value(BUDGET, budget)))
