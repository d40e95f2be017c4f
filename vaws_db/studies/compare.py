"""Setting runs beside a base run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.analysis.annual_loss import loss_ratios
from vaws_db.analysis.curves import speed_reaching
from vaws_db.analysis.differences import Interval, damage_at, difference, shared_speeds
from vaws_db.scenario.settings import Settings
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import RunRef
from vaws_db.studies.caveats import FEWEST_COHORTS, ComparedRun, mismatches, range_warnings, read_run, why_unpaired
from vaws_db.studies.economics import Economics, Pricing, PricingOptions, pricing_of

FEW = 30  # houses: with fewer, the mean of such skewed losses is far from normal
_COUPLED = "with options.debris_vulnerability off, the damage to a cohort of houses drives the debris that they share"
_BY_SPEED = ["run_id", "scenario", "wind_speed", "base_di", "mean_di", "di_saved", "di_saved_low", "di_saved_high"]


@dataclass(frozen=True)
class Comparison:
    """Money is in dollars and speeds in m/s. A saving is the base's value less the run's, bounded at 95 %.

    `table` has a row per run, the base first: run_id, scenario, version, n_models, paired, retrofit_cost, cost (beyond
    the base's) and v50. With a hazard it also has aal, aal_saved, npv and bcr, the last three with _low and _high.
    `by_speed` has a row per other run and speed: run_id, scenario, wind_speed, base_di, mean_di, and di_saved with
    _low and _high.
    """

    table: pd.DataFrame
    by_speed: pd.DataFrame
    economics: Economics | None
    notes: tuple[str, ...]  # what was assumed
    warnings: tuple[str, ...]  # why a number may mislead


def _by_speed(base: ComparedRun, other: ComparedRun, paired: bool) -> list[tuple[Any, ...]]:
    rows = []
    for speed in shared_speeds(base.speeds, other.speeds):
        before, after = damage_at(speed, base.speeds, base.di), damage_at(speed, other.speeds, other.di)
        saved = difference(before, after, paired, (base.units, other.units))
        rows.append((other.run.run_id, other.version.name, speed, before.mean(), after.mean(), *saved))
    return rows


def _money(aal: float, saved: Interval, cost: float, economics: Economics) -> dict[str, float]:
    benefits = [value * economics.factor for value in saved]
    ranges = {
        "aal_saved": saved,
        "npv": [benefit - cost for benefit in benefits],
        "bcr": [benefit / cost if cost > 0 else math.nan for benefit in benefits],
    }
    ends = ("", "_low", "_high")
    return {"aal": aal} | {name + end: x for name, xs in ranges.items() for end, x in zip(ends, xs, strict=True)}


def _assumptions(economics: Economics | None) -> list[str]:
    notes = ["Intervals are 95 % and cover the sampling of houses only, not errors in the inputs or the model."]
    if economics is None:
        return notes
    return [
        f"Hazard: {economics.hazard}. Each year's largest gust strikes an undamaged house.",
        "Damage is linear between a run's speeds, 0 below the first and flat above the last.",
        f"Savings are discounted at {economics.discount * 100:g} % over {economics.life:g} years, "
        f"so $1 a year is worth ${economics.factor:.2f} today.",
        *notes,
    ]


class _Comparer:
    """Takes the runs one at a time, so that only two are ever in memory."""

    def __init__(self, sql: DuckDBPyConnection, base: ComparedRun, economics: Economics | None) -> None:
        self.sql, self.base, self.economics = sql, base, economics
        self.rows: list[dict[str, Any]] = []
        self.by_speed: list[tuple[Any, ...]] = []
        self.notes = _assumptions(economics)
        self.warnings: list[str] = []
        self.base_losses = self._losses(base)
        self._add_row(base, True, self.base_losses, Interval(0.0, 0.0, 0.0))

    def _losses(self, run: ComparedRun) -> np.ndarray:
        """By model: the annual loss, or without a hazard a stand-in that differs wherever the damage does."""
        if self.economics is None:
            return np.asarray(run.di.sum(axis=0))
        ratios = loss_ratios(self.economics.hazard, run.speeds, run.di)
        self.warnings += range_warnings(run, self.economics.hazard, float(ratios.mean()))
        return run.replace_cost * ratios

    def _add_row(self, run: ComparedRun, paired: bool, losses: np.ndarray, saved: Interval) -> None:
        mean_di = run.di.mean(axis=1)
        v50 = speed_reaching(run.speeds, mean_di, 0.5)
        if mean_di[0] > 0.5:
            self.warnings.append(f"{run} is past half damage at its first speed, so its true v50 is lower")
        if run.units < run.run.n_models:
            self.notes.append(f"Intervals are taken between cohorts, not houses: {_COUPLED}.")
        elif run.feeds_on_itself:
            self.warnings.append(
                f"the true intervals may be twice as wide: {_COUPLED}. From {FEWEST_COHORTS},000 models on, they are "
                "taken between cohorts, which allows for that"
            )
        # To a millionth of a dollar, so that equal costs summed in another order leave no remainder to divide by.
        cost = round(run.version.retrofit_cost - self.base.version.retrofit_cost, 6)
        row = {"run_id": run.run.run_id, "scenario": run.version.name, "version": run.version.version}
        row |= {"n_models": run.run.n_models, "paired": paired, "retrofit_cost": run.version.retrofit_cost}
        row |= {"cost": cost, "v50": math.nan if v50 is None else v50}
        if self.economics:
            row |= _money(float(losses.mean()), saved, cost, self.economics)
            if self.rows and cost <= 0:
                self.notes.append(f"There is no benefit-cost ratio for {run}: it costs no more than the base.")
        self.rows.append(row)

    def add(self, other: ComparedRun) -> None:
        base, losses = self.base, self._losses(other)
        unpaired = why_unpaired(self.sql, base.run, other.run)
        if other.run.run_id == base.run.run_id:
            self.warnings.append(f"{other} is the base itself")
        if unpaired:
            self.warnings.append(f"{other} is not paired with the base ({unpaired}), so it gets the unpaired interval")
        else:
            self.notes.append("Paired runs share their houses: model i differs only by what was edited.")
        self.warnings += mismatches(base, other, self.economics is not None)
        fewest = min(base.run.n_models, other.run.n_models)
        if fewest == 1:
            self.warnings.append(f"there is no interval for {other}: that takes at least two models in each run")
        elif 0 < (few := fewest if unpaired else np.count_nonzero(losses != self.base_losses)) < FEW:
            self.warnings.append(f"the interval of {other} rests on only {few} of the houses: run more models")
        self.by_speed += _by_speed(base, other, not unpaired)
        saved = difference(self.base_losses, losses, not unpaired, (base.units, other.units))
        self._add_row(other, not unpaired, losses, saved)


def compare_runs(
    sql: DuckDBPyConnection, refs: Sequence[RunRef], pricing: Pricing | None, warnings: Sequence[str] = ()
) -> Comparison:
    """The first of `refs` is the base."""
    base = read_run(sql, refs[0])
    economics = pricing.economics(Settings.from_texts(base.settings)) if pricing else None
    comparer = _Comparer(sql, base, economics)
    for ref in refs[1:]:
        comparer.add(read_run(sql, ref))
    return Comparison(
        pd.DataFrame(comparer.rows),
        pd.DataFrame(comparer.by_speed, columns=_BY_SPEED),
        economics,
        tuple(dict.fromkeys(comparer.notes)),
        tuple(dict.fromkeys([*warnings, *comparer.warnings])),
    )


def compare(file: DatabaseFile, refs: Sequence[RunRef], options: PricingOptions) -> Comparison:
    """The first of `refs` is the base."""
    warnings: list[str] = []
    pricing = pricing_of(options, warnings)
    with file.reading(all_cores=True) as sql:
        return compare_runs(sql, refs, pricing, warnings)
