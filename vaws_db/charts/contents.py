"""What is read from the database for a report or a picture."""

from dataclasses import dataclass

import pandas as pd

from vaws_db.scenario.scenario import Scenario
from vaws_db.store.catalogue import Run, Version


@dataclass(frozen=True)
class Subject:
    """A run that is reported on."""

    label: str  # the shortest name that tells it from the others
    run: Run
    version: Version
    warnings: list[str]
    vulnerability: pd.DataFrame

    @property
    def origin(self) -> str:
        size = f"{self.run.n_models:,} model{'s' * (self.run.n_models != 1)}"
        source = {"imported": f"imported from {self.run.source_file}", "samples": f"taken from {self.run.source_file}"}
        changes = "".join(f", {name} = {value}" for name, value in self.run.changed_settings.items())
        drawn = source.get(self.run.source, f"seed {self.run.seed}")
        return f"Run {self.run.run_id} of {self.version.ref}: {size}, {drawn}{changes}"


@dataclass(frozen=True)
class Curves:
    """A run's results against speed, over all its models."""

    subject: Subject
    scenario: Scenario
    fits: pd.DataFrame
    fragility: pd.DataFrame
    by_speed: pd.DataFrame  # means, shares and percentiles of house_results
    costs: pd.DataFrame  # wind_speed, damage_scenario, and the mean cost


@dataclass(frozen=True)
class Failures:
    """A run's results by connection, over the models whose connections were stored."""

    subject: Subject
    scenario: Scenario
    connections: pd.DataFrame  # conn_name, mean_speed, share_failed, and `speeds`: one for each of `models`
    models: pd.DataFrame  # model, wind_direction
    types: pd.DataFrame  # type_name, share_failed, and the percentiles of `strength` and `capacity`


@dataclass(frozen=True)
class Loads:
    """Traced loads: a row for each model and connection, with `loads` by speed, `strength` and `capacity`."""

    subject: Subject
    models: pd.DataFrame  # model, wind_direction
    traces: pd.DataFrame


@dataclass(frozen=True)
class Details:
    curves: Curves
    failures: Failures
    loads: Loads


@dataclass(frozen=True)
class Compared:
    """Runs beside a base, which comes first. The frames are those of `compare`, with each run's `label`."""

    subjects: list[Subject]
    table: pd.DataFrame  # with a hazard, also `efficient`: whether no option that costs as little loses less
    by_speed: pd.DataFrame
    hazard: str | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    best: int | None = None  # the position of the run with the highest net present value within the budget
    budget: float | None = None
    study: str | None = None
    varied: str = ""  # the settings that this part of a study has
    verdict: str = ""  # a study's best option, in the words of `sweep`
