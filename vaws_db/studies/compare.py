"""Setting runs beside a base run."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.analysis.annual_loss import loss_ratios
from vaws_db.analysis.curves import speed_reaching
from vaws_db.analysis.differences import Interval, damage_at, difference, shared_speeds
from vaws_db.display import Shown
from vaws_db.runs.origin import FEW_HOUSES, SHARED_DEBRIS, caveats_of_runs, run_origin, shares_debris
from vaws_db.scenario.limits import COHORT
from vaws_db.scenario.settings import Settings
from vaws_db.store.catalogue import Run, Version
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import RunRef, find_run, run_id_of
from vaws_db.store.versions import SCENARIO
from vaws_db.studies.assumptions import pricing_notes, range_warnings, step_notes, terrain_warnings
from vaws_db.studies.caveats import SIZE_SETTINGS, mismatches
from vaws_db.studies.compared_run import FEWEST_COHORTS, ComparedRun, read_run, why_unpaired
from vaws_db.studies.economics import Economics, Pricing, PricingOptions, hazard_at, pricing_of

_BY_SPEED = [
    "run_id",
    "scenario",
    "wind_speed",
    "base_di",
    "mean_di",
    "di_saved",
    "di_saved_low",
    "di_saved_high",
    "version",
]
_SHOWN = ["run_id", "scenario", "version", "n_models", "cost", "v50", "aal", "aal_saved", "npv", "bcr"]


@dataclass(frozen=True, repr=False)
class Comparison(Shown):
    """Runs beside a base run. Money is in dollars and speeds in m/s. A saving is the base's value less the run's.

    `table` has the columns run_id, scenario, version, n_models, paired, retrofit_cost, cost (beyond the base's) and
    v50. With a hazard it also has aal, aal_saved, npv, bcr and site_factor. `by_speed` has the columns run_id,
    scenario, version, wind_speed, base_di, mean_di and di_saved. Each saving, NPV and ratio has its 95 % interval in
    two more columns, whose names end in _low and _high.
    """

    table: pd.DataFrame  # a row for each run, with the base first
    by_speed: pd.DataFrame  # a row for each other run and speed
    economics: Economics | None  # the hazard at the base and the discounting; None without a hazard
    notes: tuple[str, ...]  # what was assumed
    warnings: tuple[str, ...]  # why a number may mislead
    runs: tuple[str, ...] = ()  # a line for each run, with its version, size and overrides

    def _headline(self) -> str:
        base, *others = (f"{row.scenario}@{row.version} (run {row.run_id})" for row in self.table.itertuples())
        if len(others) > 3:
            others = [f"{len(others)} runs"]
        compared = f"{', '.join(others)} against {base}" if others else base
        if self.economics is None:
            return compared
        return f"{compared}, whose annual loss is ${self.table['aal'].iloc[0]:,.0f}"

    def _table(self) -> pd.DataFrame:
        return self.table[[name for name in _SHOWN if name in self.table]].round(2)


def _by_speed(base: ComparedRun, other: ComparedRun, paired: bool) -> Iterator[dict[str, Any]]:
    """The rows of `Comparison.by_speed` for one run."""
    for speed in shared_speeds(base.speeds, other.speeds):
        before = damage_at(speed, base.speeds, base.di)
        after = damage_at(speed, other.speeds, other.di)
        saved = difference(before, after, paired, (base.units, other.units))
        yield {
            "run_id": other.run.run_id,
            "scenario": other.version.name,
            "version": other.version.version,
            "wind_speed": speed,
            "base_di": before.mean(),
            "mean_di": after.mean(),
            **_columns("di_saved", saved),
        }


def _columns(name: str, interval: Interval) -> dict[str, float]:
    return {name: interval.mean, f"{name}_low": interval.low, f"{name}_high": interval.high}


def _money(aal: float, saved: Interval, cost: float, economics: Economics) -> dict[str, float]:
    """The columns that a hazard adds to the row of a run. `saved` is its yearly saving."""
    benefits = [yearly * economics.factor for yearly in saved]
    npv = Interval(*(benefit - cost for benefit in benefits))
    bcr = Interval(*(benefit / cost if cost > 0 else math.nan for benefit in benefits))
    return {
        "aal": aal,
        **_columns("aal_saved", saved),
        **_columns("npv", npv),
        **_columns("bcr", bcr),
        "site_factor": economics.hazard.site_factor,
    }


class _Comparer:
    """Collects the rows, notes and warnings. It takes the runs one at a time, so that only two are ever in memory."""

    def __init__(self, sql: DuckDBPyConnection, base: ComparedRun, pricing: Pricing | None) -> None:
        self.sql = sql
        self.base = base
        self.pricing = pricing
        self.rows: list[dict[str, Any]] = []
        self.by_speed: list[dict[str, Any]] = []
        self.settings_of_runs: list[Settings] = []
        self.notes = [
            "Intervals are 95 % and cover the sampling of houses only, not errors in the inputs or the model."
        ]
        # Only the base is named for an unknown terrain. A run in another terrain has its own warning.
        self.warnings = terrain_warnings(base.mean_curve, pricing.hazard) if pricing else []
        self.base_losses = self._losses(base)
        self._add_row(base, paired=True, losses=self.base_losses, saved=Interval(0.0, 0.0, 0.0))

    def _losses(self, run: ComparedRun) -> np.ndarray:
        """The annual loss of each model, after noting any warning about its range of speeds.

        Without a hazard it is each model's summed damage, which serves only to count the houses that differ.
        """
        if self.pricing is None:
            return np.asarray(run.di.sum(axis=0))
        hazard = hazard_at(self.pricing.hazard, run.settings)
        self.warnings += range_warnings(run.mean_curve, hazard)
        return run.replace_cost * loss_ratios(hazard, run.speeds, run.di)

    def _say_how_intervals_are_taken(self, run: ComparedRun) -> None:
        if run.units < run.run.n_models:
            self.notes.append(f"Intervals are taken between cohorts, not houses: {SHARED_DEBRIS}.")
        elif shares_debris(run.settings):
            enough = (FEWEST_COHORTS - 1) * COHORT + 1
            remedy = f". From {enough:,} models on, they are taken between cohorts, which allows for that"
            if run.run.source == "imported":  # its cohorts are not known
                remedy = ""
            self.warnings.append(f"the true intervals may be twice as wide: {SHARED_DEBRIS}{remedy}")

    def _add_row(self, run: ComparedRun, paired: bool, losses: np.ndarray, saved: Interval) -> None:
        mean_di = run.mean_curve.mean_di
        v50 = speed_reaching(run.speeds, mean_di, 0.5)
        if mean_di[0] > 0.5:
            self.warnings.append(f"{run} is past half damage at its first speed, so its true v50 is lower")
        self._say_how_intervals_are_taken(run)
        # To a millionth of a dollar, so that equal costs summed in another order leave no remainder to divide by.
        cost = round(run.version.retrofit_cost - self.base.version.retrofit_cost, 6)
        row = {
            "run_id": run.run.run_id,
            "scenario": run.version.name,
            "version": run.version.version,
            "n_models": run.run.n_models,
            "paired": paired,
            "retrofit_cost": run.version.retrofit_cost,
            "cost": cost,
            "v50": math.nan if v50 is None else v50,
        }
        if self.pricing:
            row |= _money(float(losses.mean()), saved, cost, self.pricing.economics(run.settings))
            if self.rows and cost <= 0:
                self.notes.append(f"There is no benefit-cost ratio for {run}: it costs no more than the base.")
        self.rows.append(row)
        self.settings_of_runs.append(run.settings)

    def _warn_of_few_houses(self, other: ComparedRun, paired: bool, losses: np.ndarray) -> None:
        fewest = min(self.base.run.n_models, other.run.n_models)
        # Paired houses whose losses are equal tell nothing about the size of the saving.
        differing = np.count_nonzero(losses != self.base_losses) if paired else fewest
        if fewest == 1:
            self.warnings.append(f"there is no interval for {other}: that takes at least two models in each run")
        elif 0 < differing < FEW_HOUSES:
            self.warnings.append(f"the interval of {other} rests on only {differing} of the houses: run more models")

    def add(self, other: ComparedRun) -> None:
        """Add the rows of a run, and what must be said about setting it beside the base."""
        base = self.base
        losses = self._losses(other)
        unpaired_by = why_unpaired(self.sql, base.run, other.run)
        paired = unpaired_by is None
        if other.run.run_id == base.run.run_id:
            self.warnings.append(f"{other} is the base itself")
        if paired:
            self.notes.append("Paired runs simulate the same houses, so each house differs only by what was edited.")
        else:
            self.warnings.append(
                f"{other} is not paired with the base ({unpaired_by}), so it gets the unpaired interval"
            )
        self.warnings += mismatches(base, other, self.pricing)
        self._warn_of_few_houses(other, paired, losses)
        self.by_speed += _by_speed(base, other, paired)
        saved = difference(self.base_losses, losses, paired, (base.units, other.units))
        self._add_row(other, paired, losses, saved)


def _overrides_behind_name(ref: RunRef, run: Run, version: Version) -> list[str]:
    """One warning if a scenario's name led to a run that is not of that scenario as it is stored, or else none."""
    changed = [f"{name} = {value}" for name, value in run.changed_settings.items() if name not in SIZE_SETTINGS]
    if not changed or run_id_of(ref) is not None:
        return []
    return [f"the newest run of {version.ref} is run {run.run_id}, which was made with {', '.join(changed)}"]


def compare_runs(
    sql: DuckDBPyConnection, refs: Sequence[RunRef], pricing: Pricing | None, warnings: Sequence[str] = ()
) -> Comparison:
    """Compare the runs with the first of them. `warnings` come first among those of the result."""
    found = [find_run(sql, SCENARIO, ref) for ref in refs]
    base = read_run(sql, *found[0])
    comparer = _Comparer(sql, base, pricing)
    for run, version in found[1:]:
        comparer.add(read_run(sql, run, version))

    notes = comparer.notes
    if pricing:
        notes = [*pricing_notes(pricing, base.settings), *step_notes(comparer.settings_of_runs), *notes]
    all_warnings = list(warnings)
    for ref, (run, version) in zip(refs, found, strict=True):
        all_warnings += _overrides_behind_name(ref, run, version)
    all_warnings += [*caveats_of_runs(sql, found), *comparer.warnings]
    return Comparison(
        table=pd.DataFrame(comparer.rows),
        by_speed=pd.DataFrame(comparer.by_speed, columns=_BY_SPEED),
        economics=pricing.economics(base.settings) if pricing else None,
        notes=tuple(dict.fromkeys(notes)),
        warnings=tuple(dict.fromkeys(all_warnings)),
        runs=tuple(dict.fromkeys(run_origin(run, version) for run, version in found)),
    )


def compare(file: DatabaseFile, refs: Sequence[RunRef], options: PricingOptions) -> Comparison:
    """Check the options, and compare the runs with the first of them."""
    warnings: list[str] = []
    pricing = pricing_of(options, warnings)
    with file.reading(all_cores=True) as sql:
        return compare_runs(sql, refs, pricing, warnings)
