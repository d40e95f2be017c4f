"""Fragility curves and loss functions for pelicun."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vaws_db.export.loss_curves import LossCurve, curve_ids, listed, on_shared_grid
from vaws_db.scenario.settings import GUST

FILES = ("fragility.csv", "loss_repair.csv", "fragility.json", "loss_repair.json")
TOP_SPEED = 150.0  # m/s. To pelicun, a demand past the last speed is an error

# Directional, because pelicun multiplies any other demand by 1.2.
_DEMAND = {"Demand-Type": "Peak Gust Wind Speed", "Demand-Unit": "mps", "Demand-Offset": 0, "Demand-Directional": 1}


def _fragility(name: str, curve: LossCurve) -> dict[str, Any]:
    row = {"ID": name, "Incomplete": int(any(state.failure for state in curve.states)), **_DEMAND}
    for n, state in enumerate(curve.states, 1):
        row[f"LS{n}-Family"] = None if state.failure else "lognormal"
        row |= {f"LS{n}-Theta_0": state.median, f"LS{n}-Theta_1": state.log_sd}
    return row


def _loss(name: str, curve: LossCurve) -> dict[str, Any]:
    speeds, losses = curve.speeds, curve.mean
    if speeds[-1] < TOP_SPEED:
        speeds, losses = np.append(speeds, TOP_SPEED), np.append(losses, losses[-1])
    function = f"{listed(losses, ',')}|{listed(speeds, ',')}"
    return {"ID": f"{name}-Cost", "Incomplete": 0, **_DEMAND, "DV-Unit": "loss_ratio", "LossFunction-Theta_0": function}


def _limit_states(curve: LossCurve) -> dict[str, Any]:
    return {f"LS{n}": {f"DS{n}": {"Description": state.name}} for n, state in enumerate(curve.states, 1)}


def write_pelicun(paths: Mapping[str, Path], curves: Sequence[LossCurve]) -> list[str]:
    """Write each of `FILES` to its path, and give any warnings."""
    named = dict(zip(curve_ids(curves), on_shared_grid(curves), strict=True))
    for table, row_of in (("fragility", _fragility), ("loss_repair", _loss)):
        rows = pd.DataFrame([row_of(name, curve) for name, curve in named.items()])
        rows.to_csv(paths[f"{table}.csv"], index=False, lineterminator="\n")
        notes: dict[str, Any] = {"_GeneralInformation": {"Description": f"Wind speed is {GUST}."}}
        for name, curve in named.items():
            notes[name] = {"Description": curve.provenance}
            if table == "fragility":
                notes[name]["LimitStates"] = _limit_states(curve)
        paths[f"{table}.json"].write_text(json.dumps(notes, indent=2) + "\n", encoding="utf-8", newline="\n")
    return [
        f"{curve.label} has no fragility curve for '{state.name}' ({state.failure}), so its row of fragility.csv is "
        "marked Incomplete and pelicun will skip it. Its loss function is whole"
        for curve in curves
        for state in curve.states
        if state.failure
    ]
