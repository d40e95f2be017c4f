"""A stored calibration as callers get it."""

from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.display import Shown
from vaws_db.store.catalogue import Version
from vaws_db.store.uncertainty import calibration_frames, find_calibration
from vaws_db.store.versions import StoredVersion


@dataclass(frozen=True, repr=False, kw_only=True)
class Calibration(Shown, StoredVersion):
    """A version that was fitted to a target curve. It is accepted wherever a scenario is."""

    parent: str  # the version that the factors were put on, as NAME@3
    target_name: str  # the target's file, with the id of its curve
    factors: dict[str, float]  # the fitted factor of each varied input
    rms_before: float  # the parent's root mean square miss, in damage index
    rms_after: float  # this version's miss, on houses that the fit did not see
    target: pd.DataFrame  # the target's wind_speed, di and houses, and whether each row was `fitted`
    curves: pd.DataFrame  # the mean curves, as wind_speed, di_before and di_after
    notes: tuple[str, ...]  # how the target was read, and what was assumed

    def _headline(self) -> str:
        return f"{self.ref} fitted to {self.target_name}, rms miss {self.rms_before:.3f} to {self.rms_after:.3f}"

    def _table(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.factors.items()), columns=["input", "factor"])


def stored_calibration(sql: DuckDBPyConnection, version: Version) -> Calibration | None:
    """The calibration that made a version, or None if it was made in another way."""
    record = find_calibration(sql, version.version_id)
    if record is None:
        return None
    frames = calibration_frames(sql, version.version_id)
    factors = {row.input: float(row.factor) for row in frames["calibration_factors"].itertuples()}
    return Calibration(
        scenario=version.name,
        version=version.version,
        content_hash=version.content_hash,
        created=False,
        warnings=tuple(record.warnings),
        changes=tuple(f"{named} multiplied by {factor:g}" for named, factor in factors.items()),
        parent=f"{version.parent_scenario}@{version.parent_version}",
        target_name=record.target,
        factors=factors,
        rms_before=record.rms_before,
        rms_after=record.rms_after,
        target=frames["calibration_targets"],
        curves=frames["calibration_curves"],
        notes=tuple(record.notes),
    )
