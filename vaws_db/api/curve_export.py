"""Reading a run's curves for a risk tool."""

import numpy as np
from duckdb import DuckDBPyConnection

from vaws_db.export.loss_curves import DamageState, LossCurve
from vaws_db.store.catalogue import Run, Version
from vaws_db.store.runs import read_rows


def loss_curve(sql: DuckDBPyConnection, run: Run, version: Version) -> LossCurve:
    """The mean of the houses at each speed, not a curve fitted to it."""
    points = read_rows(sql, "vulnerability", run)
    states = sql.execute(
        "SELECT curve, param1, param2, failure FROM curve_fits "
        "JOIN (SELECT DISTINCT state, threshold FROM fragility WHERE run_id = $1) ON state = curve "
        "WHERE run_id = $1 AND method = 'MLE' ORDER BY threshold",
        [run.run_id],
    ).fetchall()
    label = f"{version.ref} (run {run.run_id})"
    provenance = (
        f"{label}, content hash {version.content_hash}, {run.n_models} houses, seed {run.seed}, "
        f"overrides {run.overrides}, engine {run.engine_version}"
    )
    speeds, mean, sd = (np.ma.filled(points[name], np.nan) for name in ("wind_speed", "mean_di", "sd_di"))
    return LossCurve(
        run.run_id, version.name, label, provenance, speeds, mean, sd, tuple(map(DamageState._make, states))
    )
