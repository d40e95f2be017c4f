"""The curves that were fitted to a run: as lines for its charts, as tables, and where they cross."""

import numpy as np
import pandas as pd

from vaws_db.analysis.curves import FORMS, named_parameters
from vaws_db.analysis.shared_dispersion import StateCurve, worst_crossing
from vaws_db.charts.contents import Curves
from vaws_db.charts.page import Table

METHODS = {"MLE": "Maximum likelihood", "OLS": "Least squares"}
_POINTS = 161  # along a fitted line
_LOGNORMAL = "Lognormal: Φ(ln(V / median) / dispersion), where V is the gust speed."
_WEIBULL = "Weibull: 1 − exp(−(V / scale)^shape)."


def vulnerability_fits(curves: Curves) -> pd.DataFrame:
    return curves.fits[curves.fits.curve == "vulnerability"]


def fragility_fits(curves: Curves) -> pd.DataFrame:
    return curves.fits[curves.fits.curve != "vulnerability"]


def fitted_lines(curves: Curves, fits: pd.DataFrame) -> pd.DataFrame:
    """Points along each of `fits` that succeeded: state, method, line (its form and parameters), wind_speed, value."""
    run_speeds = curves.subject.vulnerability.wind_speed
    speeds = np.linspace(run_speeds.min(), run_speeds.max(), _POINTS)
    rows = []
    for fit in fits[fits.failure.isna()].itertuples():
        place, steepness = named_parameters(fit.form, fit.param1, fit.param2)
        line = f"{fit.form.capitalize()} ({place}, {steepness})"
        values = FORMS[fit.form](speeds, fit.param1, fit.param2)
        rows += [(fit.curve, METHODS[fit.method], line, *point) for point in zip(speeds, values, strict=True)]
    return pd.DataFrame(rows, columns=["state", "method", "line", "wind_speed", "value"])


def _standard_errors(form: str, param1: float, param2: float, sigma1: float, sigma2: float) -> tuple[float, float]:
    """The standard errors of `named_parameters`. A Weibull's are converted from the stored ones, to first order."""
    if form == "weibull":
        scale, shape = named_parameters(form, param1, param2)
        return scale.value * sigma2, shape.value**2 * sigma1
    return sigma1, sigma2


def _parameters(fit: pd.Series) -> list[tuple[str, str]]:
    """For each of a fit's two parameters, its name and its value with the standard error."""
    if pd.notna(fit.failure):
        return [("", "–"), ("", "–")]
    parameters = named_parameters(fit.form, fit.param1, fit.param2)
    errors = _standard_errors(fit.form, fit.param1, fit.param2, fit.sigma1, fit.sigma2)
    texts = []
    for parameter, error in zip(parameters, errors, strict=True):
        plus_or_minus = f" ± {error:.2g}" if np.isfinite(error) else ""
        texts.append((parameter.name, f"{parameter.value:#.4g}{plus_or_minus}"))
    return texts


def _table(title: str, rows: list[dict[str, str]], fits: pd.DataFrame, forms: str) -> Table:
    """A table with one of `rows` for each of `fits`. `forms` gives the fitted equations, for the caption."""
    frame = pd.DataFrame(rows)
    if fits.failure.notna().any():
        frame["Not fitted, because"] = list(fits.failure.fillna(""))
    return Table(title, frame, caption=f"{forms} The figure after ± is the standard error.")


def vulnerability_table(curves: Curves) -> Table:
    fits = vulnerability_fits(curves)
    rows = []
    for _, fit in fits.iterrows():
        place, steepness = (f"{name} {value}".strip() for name, value in _parameters(fit))
        rows.append({"Form": fit.form.capitalize(), "Position (m/s)": place, "Steepness": steepness})
    return _table("Vulnerability fits", rows, fits, f"{_LOGNORMAL} {_WEIBULL} Both are fitted by least squares.")


def fragility_table(curves: Curves) -> Table:
    fits = fragility_fits(curves)
    rows = []
    for _, fit in fits.iterrows():
        median, dispersion = (value for _, value in _parameters(fit))
        method = METHODS[fit.method]
        rows.append({"State": fit.curve, "Method": method, "Median (m/s)": median, "Dispersion": dispersion})
    return _table("Fragility fits", rows, fits, _LOGNORMAL)


def crossing_note(curves: Curves) -> str:
    """Sentences that say where the fitted fragility curves cross, or "" if they do not."""
    thresholds = curves.fragility.groupby("state").threshold.first()
    fits = fragility_fits(curves)
    fits = fits[fits.failure.isna()].sort_values("curve", key=lambda states: states.map(thresholds))
    speeds = curves.subject.vulnerability.wind_speed.to_numpy()
    sentences = []
    for method, name in METHODS.items():
        states = [StateCurve(fit.curve, fit.param1, fit.param2) for fit in fits[fits.method == method].itertuples()]
        if crossing := worst_crossing(states, speeds):
            sentences.append(f"The curves fitted by {name.lower()} cross: {crossing}.")
    if sentences:
        sentences.append(
            "That is impossible, so use the points there. It happens because each state is fitted on its own. "
            "The export to pelicun fits one shared dispersion, so that its curves keep their order."
        )
    return " ".join(sentences)
