"""A stored run as `compare` needs it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.runs.origin import run_label, shares_debris
from vaws_db.scenario.limits import COHORT
from vaws_db.scenario.settings import Settings
from vaws_db.store.catalogue import Run, Version
from vaws_db.store.comparing import damage_of, have_same_sites, replace_cost_of, settings_of_run
from vaws_db.store.lineage import Ancestor, lineage_of
from vaws_db.studies.assumptions import MeanCurve

FEWEST_COHORTS = 4  # an interval from the scatter between fewer would be too erratic to use


@dataclass(frozen=True)
class ComparedRun:
    run: Run
    version: Version
    lineage: list[Ancestor]  # the version, its parent, and so on
    settings: Settings  # with the run's overrides
    replace_cost: float
    speeds: np.ndarray
    di: np.ndarray  # by speed and model

    def __str__(self) -> str:
        return run_label(self.run, self.version)

    @cached_property
    def mean_curve(self) -> MeanCurve:
        return MeanCurve(str(self), self.settings, self.replace_cost, self.speeds, self.di.mean(axis=1))

    @property
    def grid(self) -> str:
        """The run's speeds, in words."""
        return f"{len(self.speeds)} speeds from {self.speeds[0]:g} to {self.speeds[-1]:g} m/s"

    @property
    def units(self) -> int:
        """The number of independent parts that an interval is taken over.

        They are the models, unless those share their debris and there are enough cohorts to take those instead.
        """
        cohorts = math.ceil(self.run.n_models / COHORT)
        by_cohort = shares_debris(self.settings) and cohorts >= FEWEST_COHORTS and self.run.source != "imported"
        return cohorts if by_cohort else self.run.n_models


def read_run(sql: DuckDBPyConnection, run: Run, version: Version) -> ComparedRun:
    speeds, di = damage_of(sql, run)
    return ComparedRun(
        run=run,
        version=version,
        lineage=lineage_of(sql, version),
        settings=settings_of_run(sql, run),
        replace_cost=replace_cost_of(sql, version),
        speeds=speeds,
        di=di,
    )


def why_unpaired(sql: DuckDBPyConnection, base: Run, other: Run) -> str | None:
    """Why model i of one run is not model i of the other, or None if it is."""
    if base.n_models != other.n_models:
        return f"{other.n_models:,} models against {base.n_models:,}"
    if base.seed != other.seed:
        return f"seed {other.seed} against {base.seed}"
    if base.source == other.source == "drawn" or have_same_sites(sql, base, other):
        return None
    return "houses taken from a file"
