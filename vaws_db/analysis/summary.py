"""The vulnerability and fragility curves of a run, and their fits, as the rows that are stored."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vaws_db.analysis.curves import FORMS
from vaws_db.analysis.fits import Fit, fit_least_squares, fit_likelihood

VULNERABILITY = "vulnerability"


def summarise(
    speeds: np.ndarray, di: np.ndarray, states: Sequence[str], thresholds: Sequence[float]
) -> dict[str, dict[str, Any]]:
    """Columns by table, from the damage index by speed and model."""
    models = di.shape[1]
    # Speed by speed, so that a large run needs no copy of the whole.
    mean, variance = np.array([(row.mean(), row.var()) for row in di]).T
    p05, p50, p95 = np.array([np.percentile(row, [5, 50, 95]) for row in di]).T
    shares = np.array([[np.count_nonzero(row >= threshold) / models for row in di] for threshold in thresholds])
    sd = np.ma.masked_array(np.sqrt(variance * models / max(models - 1, 1)), models == 1)

    scatter = models * float(variance.sum())
    fits = {(VULNERABILITY, form, "OLS"): fit_least_squares(form, speeds, mean, models, scatter) for form in FORMS}
    for state, share in zip(states, shares, strict=True):
        fits[state, "lognormal", "OLS"] = fit_least_squares("lognormal", speeds, share)
        fits[state, "lognormal", "MLE"] = fit_likelihood(speeds, share)
    fit_rows = [(*which, *fit) for which, fit in fits.items()]
    spread = {"sd_di": sd, "se_di": sd / np.sqrt(models), "p05": p05, "p50": p50, "p95": p95}
    return {
        "vulnerability": {"wind_speed": speeds, "mean_di": mean, **spread},
        "fragility": {
            "state": [state for state in states for _ in speeds],
            "threshold": np.repeat(thresholds, len(speeds)),
            "wind_speed": np.tile(speeds, len(states)),
            "probability": shares.ravel(),
        },
        "curve_fits": dict(zip(("curve", "form", "method", *Fit._fields), zip(*fit_rows, strict=True), strict=True)),
    }
