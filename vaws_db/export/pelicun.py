"""Fragility curves and loss functions for pelicun."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.analysis.curves import lognormal
from vaws_db.analysis.shared_dispersion import StateCurve, with_shared_dispersion, worst_crossing
from vaws_db.export.loss_curves import LossCurve, curve_ids, curve_warnings, listed, loss_curves, on_shared_grid
from vaws_db.export.request import Request, Written
from vaws_db.runs.speed_definition import speed_definition
from vaws_db.store.extract import check_still_stored

FILES = ("fragility.csv", "loss_repair.csv", "fragility.json", "loss_repair.json")
TOP_SPEED = 150.0  # m/s. To pelicun, a demand past the last speed is an error

# pelicun takes the highest state that is exceeded, so its curves must keep their order at any speed that it is given.
_ANY_SPEED = np.linspace(0.1, TOP_SPEED, 1500)
_NEGLIGIBLE = 1e-12

# The demand is directional, because pelicun multiplies any other by 1.2.
_DEMAND = {"Demand-Type": "Peak Gust Wind Speed", "Demand-Unit": "mps", "Demand-Offset": 0, "Demand-Directional": 1}


class Fragility(NamedTuple):
    """The fragility curves of one run, as they are exported."""

    states: list[str]  # the mildest first
    curves: dict[str, StateCurve]  # by state; a state that could not be fitted has none
    method: str  # how they were fitted, in words
    warnings: list[str]


def _largest_misfit(curves: list[StateCurve], speeds: np.ndarray, shares: np.ndarray) -> float:
    fitted = np.array([lognormal(speeds, curve.median, curve.dispersion) for curve in curves])
    return float(np.abs(fitted - shares).max())


def _fragility(sql: DuckDBPyConnection, loss: LossCurve) -> Fragility:
    """The stored maximum likelihood fits, or a fit with one dispersion if those cross."""
    stored = sql.execute(
        """
        SELECT state, param1, param2, failure, list(probability ORDER BY wind_speed)
        FROM fragility f JOIN curve_fits c ON c.run_id = f.run_id AND c.curve = f.state AND c.method = 'MLE'
        WHERE f.run_id = ? GROUP BY state, threshold, param1, param2, failure ORDER BY threshold""",
        [loss.run_id],
    ).fetchall()
    states = []
    curves = []
    shares = []
    warnings = []
    for state, median, dispersion, failure, shares_by_speed in stored:
        states.append(state)
        if failure:
            warnings.append(
                f"{loss.label} has no fragility curve for '{state}' ({failure}), so its row of fragility.csv is "
                "marked Incomplete and pelicun will skip it. Its loss function is whole"
            )
        else:
            curves.append(StateCurve(state, median, dispersion))
            shares.append(shares_by_speed)

    method = "Each damage state is fitted on its own, by maximum likelihood."
    if crossing := worst_crossing(curves, _ANY_SPEED, _NEGLIGIBLE):
        curves = with_shared_dispersion(curves, loss.speeds, np.array(shares))
        shared = f"one shared dispersion, {curves[0].dispersion:.3f}"
        method = f"The damage states are fitted together with {shared}, because separate fits would cross."
        misfit = _largest_misfit(curves, loss.speeds, np.array(shares))
        warnings.append(
            f"the separate fragility fits of {loss.label} cross: {crossing}. So fragility.csv has a fit with {shared}, "
            f"which is within {misfit:.2f} of the simulated shares"
        )
    return Fragility(states, {curve.state: curve for curve in curves}, method, warnings)


def _fragility_row(name: str, fragility: Fragility) -> dict[str, Any]:
    row = {"ID": name, "Incomplete": int(len(fragility.curves) < len(fragility.states)), **_DEMAND}
    for number, state in enumerate(fragility.states, 1):
        curve = fragility.curves.get(state)
        row[f"LS{number}-Family"] = "lognormal" if curve else None
        row[f"LS{number}-Theta_0"] = curve.median if curve else None
        row[f"LS{number}-Theta_1"] = curve.dispersion if curve else None
    return row


def _fragility_notes(loss: LossCurve, fragility: Fragility) -> dict[str, Any]:
    limit_states = {}
    for number, state in enumerate(fragility.states, 1):
        limit_states[f"LS{number}"] = {f"DS{number}": {"Description": state}}
    return {"Description": loss.provenance, "Comments": fragility.method, "LimitStates": limit_states}


def _loss_row(name: str, curve: LossCurve) -> dict[str, Any]:
    speeds = curve.speeds
    losses = curve.mean
    if speeds[-1] < TOP_SPEED:
        speeds = np.append(speeds, TOP_SPEED)
        losses = np.append(losses, losses[-1])
    function = f"{listed(losses, ',')}|{listed(speeds, ',')}"
    return {"ID": f"{name}-Cost", "Incomplete": 0, **_DEMAND, "DV-Unit": "loss_ratio", "LossFunction-Theta_0": function}


def _write_rows(path: Path, rows: list[dict[str, Any]]) -> None:
    pd.DataFrame(rows).to_csv(path, index=False, lineterminator="\n")


def _write_notes(path: Path, request: Request, notes: dict[str, Any]) -> None:
    general = {"_GeneralInformation": {"Description": f"Wind speed is {speed_definition(request.plans)}."}}
    path.write_text(json.dumps(general | notes, indent=2) + "\n", encoding="utf-8", newline="\n")


def write(request: Request) -> Written:
    own_curves = loss_curves(request)
    names = curve_ids(own_curves)
    losses = dict(zip(names, on_shared_grid(own_curves), strict=True))
    with request.file.reading() as sql:
        check_still_stored(sql, [plan.run for plan in request.plans])
        fragilities = {name: _fragility(sql, curve) for name, curve in zip(names, own_curves, strict=True)}

    with request.folder(FILES) as paths:
        _write_rows(paths["fragility.csv"], [_fragility_row(name, fragilities[name]) for name in names])
        _write_rows(paths["loss_repair.csv"], [_loss_row(name, losses[name]) for name in names])
        fragility_notes = {name: _fragility_notes(losses[name], fragilities[name]) for name in names}
        _write_notes(paths["fragility.json"], request, fragility_notes)
        loss_notes = {name: {"Description": losses[name].provenance} for name in names}
        _write_notes(paths["loss_repair.json"], request, loss_notes)

    warnings = curve_warnings(own_curves)
    for fragility in fragilities.values():
        warnings += fragility.warnings
    return Written([request.target / name for name in FILES], warnings)
