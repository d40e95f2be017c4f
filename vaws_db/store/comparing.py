"""Reading what a comparison needs to know about stored runs."""

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.scenario.settings import Settings
from vaws_db.store.catalogue import Run, Version, scalar
from vaws_db.store.versions import setting_texts


def settings_of_run(sql: DuckDBPyConnection, run: Run) -> Settings:
    """The settings of the run's version, with the run's overrides."""
    return Settings.from_texts(setting_texts(sql, run.version_id) | run.changed_settings)


def replace_cost_of(sql: DuckDBPyConnection, version: Version) -> float:
    """The cost of replacing the version's house, in dollars."""
    query = f"SELECT replace_cost FROM vaws_store.house_data WHERE version_id = {version.version_id:d}"
    return float(scalar(sql, query))


def damage_of(sql: DuckDBPyConnection, run: Run) -> tuple[np.ndarray, np.ndarray]:
    """The run's speeds, and its damage index by speed and model. It refuses a run that has lost rows."""
    of_run = f"WHERE run_id = {run.run_id:d}"
    speeds = np.sort(sql.execute(f"SELECT wind_speed FROM vaws_store.run_speeds {of_run}").fetchnumpy()["wind_speed"])
    rows = sql.execute(f"SELECT model, wind_speed, di FROM vaws_store.house_results {of_run}").fetchnumpy()
    di = np.full((len(speeds), run.n_models), np.nan)
    if di.size and len(rows["di"]) == di.size:
        steps = np.searchsorted(speeds, np.asarray(rows["wind_speed"]) - 1e-10)
        di[steps, rows["model"]] = rows["di"]
    if not di.size or np.isnan(di).any():
        raise VawsError(f"run {run.run_id} has lost rows: `vawsdb doctor` says which")
    return speeds, di


def have_same_sites(sql: DuckDBPyConnection, first: Run, second: Run) -> bool:
    """Whether each model of one run has the wind direction, gust profile and shielding of that model in the other."""
    sites = (
        "SELECT model, wind_direction, profile_index, terrain_height_multiplier::FLOAT, shielding_multiplier::FLOAT "
        "FROM vaws_store.house_samples WHERE run_id ="
    )
    return not scalar(sql, f"SELECT count(*) FROM ({sites} {first.run_id:d} EXCEPT {sites} {second.run_id:d})")
