"""What `run` prints."""

import math

import numpy as np
from houses import full_house

from vaws_db.cli.running import summary
from vaws_db.runs.result import FirstFailure, FittedCurve, RunResult


def printed(top, shares):
    fits = (
        FittedCurve("vulnerability", "lognormal", "OLS", 56.72, 0.1875, None, None, None),
        FittedCurve("vulnerability", "weibull", "OLS", 0.125, math.log(60), None, None, None),
        FittedCurve("slight", "lognormal", "MLE", None, None, None, None, "the curve stays at 0"),
    )
    firsts = tuple(FirstFailure(f"type{i}", share, 41.2345) for i, share in enumerate(shares))
    curve = {"mean_di": np.minimum(np.linspace(0, 2, 61), top).tolist()}
    speeds = {0.1: 23.0, 0.5: 35.0, 0.9: 47.0}
    return summary(RunResult(1, "house", 2, 100, 0, 0.1, speeds, fits, firsts, (), _vulnerability=curve))


def test_parameters_are_named_by_what_they_are():
    text = printed(1.0, [1.0])
    assert "median 56.7 m/s, dispersion 0.188" in text and "scale 60.0 m/s, shape 8" in text and "param" not in text
    assert "not fitted: the curve stays at 0" in text and "type0 (100% of houses, at a median of 41.2 m/s)" in text


def test_a_curve_that_levels_off_near_90_percent_has_no_speed_for_it():
    assert "50% at 35.0 m/s, 90% at 47.0 m/s\n" in printed(1.0, [1.0])
    assert "50% at 35.0 m/s, levels off near 91%\n" in printed(0.91, [1.0])


def test_shares_over_100_percent_are_explained():
    assert "over 100%" in printed(1.0, [0.8, 0.3]) and "over 100%" not in printed(1.0, [0.7, 0.3])


def test_construction_levels_are_named_only_where_they_are_applied(db, tmp_path):
    db.import_scenario(full_house().write(tmp_path / "house"))
    levels = {"levels": "poor, good", "probs": "0.5, 0.5", "mean_factors": "0.5, 1", "cv_factors": "1, 1"}
    overrides = {f"construction_levels.{key}": value for key, value in levels.items()}
    overrides["options.construction_levels"] = True
    assert "\nWith construction levels: poor, good\n" in summary(db.run("house", overrides=overrides))
    assert "construction" not in summary(db.run("house"))
