"""The vulnerability and fragility curves of a run, and their fits, as the rows that are stored."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vaws_db.analysis.curves import FORMS
from vaws_db.analysis.fits import Fit, fit_least_squares, fit_likelihood

VULNERABILITY = "vulnerability"
_VALUES_AT_ONCE = 1_000_000  # so that a large run needs no copy of all its damage indices

Columns = dict[str, Any]


def _fit_columns(fits: dict[tuple[str, str, str], Fit]) -> Columns:
    """The columns of `curve_fits`, from fits by curve, form and method."""
    return {
        "curve": [curve for curve, _, _ in fits],
        "form": [form for _, form, _ in fits],
        "method": [method for _, _, method in fits],
        **{name: [getattr(fit, name) for fit in fits.values()] for name in Fit._fields},
    }


def summarise(
    speeds: np.ndarray, di: np.ndarray, states: Sequence[str], thresholds: Sequence[float]
) -> dict[str, Columns]:
    """The columns of `vulnerability`, `fragility` and `curve_fits`, from the damage index by speed and model."""
    models = di.shape[1]
    bands = np.array_split(di, min(len(di), 1 + di.size // _VALUES_AT_ONCE))
    mean = di.mean(axis=1)
    variance = np.concatenate([band.var(axis=1) for band in bands])
    p05, p50, p95 = np.hstack([np.percentile(band, [5, 50, 95], axis=1) for band in bands])
    sd = np.ma.masked_array(np.sqrt(variance * models / max(models - 1, 1)), mask=models == 1)

    scatter = models * float(variance.sum())
    fits = {(VULNERABILITY, form, "OLS"): fit_least_squares(form, speeds, mean, models, scatter) for form in FORMS}
    shares = []
    for state, threshold in zip(states, thresholds, strict=True):
        share = np.concatenate([np.count_nonzero(band >= threshold, axis=1) for band in bands]) / models
        fits[state, "lognormal", "OLS"] = fit_least_squares("lognormal", speeds, share)
        fits[state, "lognormal", "MLE"] = fit_likelihood(speeds, share)
        shares.append(share)
    return {
        "vulnerability": {
            "wind_speed": speeds,
            "mean_di": mean,
            "sd_di": sd,
            "se_di": sd / np.sqrt(models),
            "p05": p05,
            "p50": p50,
            "p95": p95,
        },
        "fragility": {
            "state": np.repeat(states, len(speeds)),
            "threshold": np.repeat(thresholds, len(speeds)),
            "wind_speed": np.tile(speeds, len(states)),
            "probability": np.ravel(shares),
        },
        "curve_fits": _fit_columns(fits),
    }
