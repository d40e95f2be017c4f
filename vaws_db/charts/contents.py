"""What the charts are drawn from: plain values and frames, which `report/reading.py` fills."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vaws_db.analysis.hazard import Hazard
from vaws_db.scenario.scenario import Scenario


@dataclass(frozen=True)
class Subject:
    """A run that is reported on."""

    label: str  # the shortest name that tells it from the other runs
    run_id: int
    scenario_name: str
    tag: str  # its name inside a sentence, such as `run 3 (straps@1)`
    origin: str  # one line with its version, size, seed and overrides
    n_models: int
    detail: int  # how many of the models have their connections stored
    trace: int  # how many have their loads stored
    warnings: list[str]  # these are repeated wherever its figures are shown
    vulnerability: pd.DataFrame  # wind_speed, mean_di, p05, p95, se_di
    is_derived: bool  # whether its version was derived from another, as a retrofit is
    measures: tuple[str, ...] = ()  # in a study, the names of its measures
    changes: str = ""  # how it differs from the base, in plain words


@dataclass(frozen=True)
class Curves:
    """A run's results against speed, over all its models."""

    subject: Subject
    scenario: Scenario
    fits: pd.DataFrame  # rows of the view curve_fits
    fragility: pd.DataFrame  # state, threshold, wind_speed, probability
    by_speed: pd.DataFrame  # means, shares and percentiles of house_results
    costs: pd.DataFrame  # wind_speed, damage_scenario, and the mean cost
    shares_debris: bool  # whether the houses' damage drives their own debris, so that they are not independent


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
    """The loads that a run traced."""

    subject: Subject
    scenario: Scenario
    models: pd.DataFrame  # model, wind_direction
    traces: pd.DataFrame  # model, conn_name, strength, capacity, and `loads`: one for each speed up to the failure


@dataclass(frozen=True)
class Flights:
    """Sample flights of debris at a house. Lengths are in m, from the house, with x pointing upwind."""

    speeds: list[float]
    direction: str  # where the wind comes from
    items: pd.DataFrame  # pick (a position in `speeds`), type, source_x, source_y, x, y, impact
    sources: np.ndarray  # x and y of each source
    footprint: np.ndarray  # x and y of the house's corners
    boundary_radius: float  # an item that crosses the house hits it only if it lands within this
    reach: float  # no item that lands further away hits the house


@dataclass(frozen=True)
class Compared:
    """Runs beside a base, which comes first. The frames are those of `compare`, with each run's `label`."""

    subjects: list[Subject]
    table: pd.DataFrame  # with a hazard, also `efficient`: whether no option that costs as little loses less
    by_speed: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    hazard: Hazard | None = None
    discount: float = 0.0  # per year
    life: float = 0.0  # years
    best: int | None = None  # the position of the run with the highest net present value within the budget
    close_second: int | None = None  # the position of the next best run, if the lead is within sampling error
    budget: float | None = None
    study: str | None = None
    varied: str = ""  # the settings that this part of a study has
    verdict: str = ""  # with a hazard: the best option, in the words of `sweep`
