"""A run as `compare` needs it, and what must be said about setting it beside another."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.analysis.annual_loss import doubts
from vaws_db.analysis.hazard import Hazard
from vaws_db.errors import VawsError
from vaws_db.store.catalogue import Run, Version, scalar
from vaws_db.store.runs import RunRef, find_run
from vaws_db.store.versions import SCENARIO

MATTERS = 0.02  # of the annual loss
FEWEST_COHORTS = 4  # an interval from the scatter between fewer would be too erratic to use
_COHORT = 1000  # the engine's, which is too slow to import here
_SIZE = ("main.no_models", "main.random_seed")


@dataclass(frozen=True)
class ComparedRun:
    run: Run
    version: Version
    lineage: list[tuple[str, int]]  # the version, its parent, and so on
    settings: dict[str, str]
    replace_cost: float
    speeds: np.ndarray
    di: np.ndarray  # by speed and model

    def __str__(self) -> str:
        return f"run {self.run.run_id} ({self.version.ref})"

    @property
    def grid(self) -> str:
        return f"{len(self.speeds)} speeds from {self.speeds[0]:g} to {self.speeds[-1]:g} m/s"

    @property
    def feeds_on_itself(self) -> bool:
        """Whether the damage to a cohort drives the debris that strikes it."""
        return (self.settings["options.debris"], self.settings["options.debris_vulnerability"]) == ("True", "False")

    @property
    def units(self) -> int:
        """The independent parts that an interval is taken over: the models, or else the cohorts if there are enough."""
        cohorts = -(-self.run.n_models // _COHORT)
        by_cohort = self.feeds_on_itself and cohorts >= FEWEST_COHORTS and self.run.source != "imported"
        return cohorts if by_cohort else self.run.n_models


def _lineage(sql: DuckDBPyConnection, version: Version) -> list[tuple[str, int]]:
    query = "SELECT name, version, parent_scenario, parent_version FROM vaws_store.versions WHERE kind = 'scenario'"
    parents = {row[:2]: row[2:] for row in sql.execute(query).fetchall() if row[2] is not None}
    lineage = [(version.name, version.version)]
    while lineage[-1] in parents:
        lineage.append(parents.pop(lineage[-1]))
    return lineage


def read_run(sql: DuckDBPyConnection, ref: RunRef) -> ComparedRun:
    run, version = find_run(sql, SCENARIO, ref)
    of_run, of_version = f"WHERE run_id = {run.run_id:d}", f"WHERE version_id = {version.version_id:d}"
    speeds = np.sort(sql.execute(f"SELECT wind_speed FROM vaws_store.run_speeds {of_run}").fetchnumpy()["wind_speed"])
    rows = sql.execute(f"SELECT model, wind_speed, di FROM vaws_store.house_results {of_run}").fetchnumpy()
    di = np.full((len(speeds), run.n_models), np.nan)
    if di.size and len(rows["di"]) == di.size:
        di[np.searchsorted(speeds, np.asarray(rows["wind_speed"]) - 1e-10), rows["model"]] = rows["di"]
    if not di.size or np.isnan(di).any():
        raise VawsError(f"run {run.run_id} has lost rows: `vawsdb doctor` says which")
    settings = dict(
        sql.execute(f"SELECT section || '.' || key, value FROM vaws_store.settings {of_version}").fetchall()
    )
    replace_cost = scalar(sql, f"SELECT replace_cost FROM vaws_store.house_data {of_version}")
    return ComparedRun(run, version, _lineage(sql, version), settings | run.changed_settings, replace_cost, speeds, di)


def why_unpaired(sql: DuckDBPyConnection, base: Run, other: Run) -> str | None:
    """None if model i of one run is model i of the other."""
    if base.n_models != other.n_models:
        return f"{other.n_models:,} models against {base.n_models:,}"
    if base.seed != other.seed:
        return f"seed {other.seed} against {base.seed}"
    if base.source == other.source == "drawn":
        return None
    sites = (
        "SELECT model, wind_direction, profile_index, terrain_height_multiplier::FLOAT, shielding_multiplier::FLOAT "
        "FROM vaws_store.house_samples WHERE run_id ="
    )
    differ = scalar(sql, f"SELECT count(*) FROM ({sites} {base.run_id:d} EXCEPT {sites} {other.run_id:d})")
    return "houses taken from a file" if differ else None


def mismatches(base: ComparedRun, other: ComparedRun, priced: bool) -> Iterator[str]:
    """What else, besides a retrofit, the difference between two runs may be due to."""
    if not np.array_equal(base.speeds, other.speeds):
        loss = ", and each annual loss is taken over its own speeds" if priced else ""
        yield (
            f"{other} has {other.grid} and the base has {base.grid}. The curves are interpolated where they "
            f"overlap{loss}. Damage depends on the steps, so part of the difference comes from them"
        )
    if base.replace_cost != other.replace_cost:
        yield (
            f"{other} has a replace_cost of ${other.replace_cost:,.0f} and the base ${base.replace_cost:,.0f}: "
            "each damage index is a share of its own"
        )
    overridden = sorted({*base.run.changed_settings, *other.run.changed_settings} - {*_SIZE})
    if unlike := [name for name in overridden if base.settings.get(name) != other.settings.get(name)]:
        yield f"{other} and the base differ in their --set values, so the difference includes {', '.join(unlike)}"
    if base.run.engine_version != other.run.engine_version:
        yield f"{other} is from engine {other.run.engine_version} and the base from {base.run.engine_version}"
    if other.run.source == "samples" and other.version.version_id != base.version.version_id:
        yield f"{other} took its strengths and pressures from {other.run.source_file}, so edits to them had no effect"
    if base.lineage[0] not in other.lineage:
        nearest = dict(reversed(base.lineage))
        for name, number in dict(reversed(other.lineage[1:])).items():
            if (own := nearest.get(name, number)) != number:
                yield (
                    f"{other} was derived from {name}@{number} but the base rests on {name}@{own}, so the difference "
                    "includes what changed between those: derive it again"
                )
                break


def range_warnings(run: ComparedRun, hazard: Hazard, loss_ratio: float) -> Iterator[str]:
    """Where the run's speeds, or the hazard's, stop short of a part of the annual loss that matters."""
    mean_di = run.di.mean(axis=1)
    below, above, extrapolated = doubts(hazard, run.speeds, mean_di)

    def dollars(ratio: float) -> str:
        return f"${ratio * run.replace_cost:,.2f}" + (f" ({ratio / loss_ratio:.0%})" if loss_ratio else "")

    if below > MATTERS * loss_ratio:
        yield (
            f"{run} has damage at its first speed, {run.speeds[0]:g} m/s. Lower speeds could add up to "
            f"{dollars(below)} to its annual loss: lower main.wind_speed_min"
        )
    if above > MATTERS * loss_ratio:
        yield (
            f"{run} stops at {run.speeds[-1]:g} m/s with a mean damage index of {mean_di[-1]:.2f}. Higher speeds could "
            f"add up to {dollars(above)} to its annual loss: raise main.wind_speed_max"
        )
    if extrapolated > MATTERS * loss_ratio:
        yield (
            f"{dollars(extrapolated)} of the annual loss of {run} comes from speeds outside the {hazard.knots[0]:g} to "
            f"{hazard.knots[-1]:g} m/s of the hazard curve, where it is extrapolated: add rows to it"
        )
