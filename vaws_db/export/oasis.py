"""Vulnerability tables for the Oasis Loss Modelling Framework.

Oasis takes no curve. For each bin of wind speed it takes the share of the houses that fall in each bin of damage.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from vaws_db.export.loss_curves import LossCurve, curve_warnings, loss_curves, shared_grid
from vaws_db.export.request import Request, Written
from vaws_db.runs.plan import RunPlan
from vaws_db.runs.speed_definition import speed_definition
from vaws_db.spreadsheets import inert
from vaws_db.store.catalogue import Run
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.extract import check_still_stored

FILES = ("vulnerability.csv", "damage_bin_dict.csv", "intensity_bin_dict.csv", "vulnerability_dict.csv")

# Oasis gives a house the damage at the middle of its bin, and much of an annual loss comes from slight damage in common
# winds. So the bins narrow towards 0: there is an edge at every number of two significant digits from 0.000001 to 1.
# A bin of no width at each end holds the intact houses and the lost ones.
_TWO_DIGITS = np.concatenate([np.arange(10, 100) / 10**decimals for decimals in range(7, 1, -1)])
DAMAGE_EDGES = np.concatenate([[0, 0], _TWO_DIGITS, [1, 1]])
WIDEST_SPEED_BIN = 0.25  # m/s. The chance of a gust can halve within 1 m/s, so wider bins bias the annual loss
TOP_SPEED = 200.0  # m/s, where the last bin ends: above any gust of the standard's regions

_RELATIVE_DAMAGE = 1  # Oasis's code for damage as a share of the value
_CLOSED_BELOW = 1202  # Oasis's code for a bin that holds its lower edge and not its upper
_HOUSES_AT_ONCE = 20_000


def damage_bins(di: np.ndarray) -> np.ndarray:
    """The bin of each damage index, counted from 0."""
    bins = np.searchsorted(DAMAGE_EDGES, di, side="right") - 1
    return np.where(di <= 0, 0, np.minimum(bins, len(DAMAGE_EDGES) - 2))


def bin_speeds(curves: Sequence[LossCurve]) -> np.ndarray:
    """The speed that each intensity bin stands for: the shared grid, with more speeds between the runs' own."""
    grid = shared_grid(curves)
    first_simulated = min(curve.speeds[0] for curve in curves)
    speeds = [grid[:1]]
    for low, high in pairwise(grid):
        parts = math.ceil((high - low) / WIDEST_SPEED_BIN - 1e-6) if low >= first_simulated else 1
        speeds.append(np.linspace(low, high, max(parts, 1) + 1)[1:])
    return np.round(np.concatenate(speeds), 9)


def _simulated_shares(file: DatabaseFile, run: Run, speeds: np.ndarray) -> np.ndarray:
    """The share of the run's houses in each damage bin, by its own speeds and by bin."""
    counts = np.zeros((len(speeds), len(DAMAGE_EDGES) - 1))
    query = "SELECT wind_speed, di FROM house_results WHERE run_id = ? AND model >= ? AND model < ?"
    for first in range(0, run.n_models, _HOUSES_AT_ONCE):
        with file.reading() as sql:
            check_still_stored(sql, [run])
            rows = sql.execute(query, [run.run_id, first, first + _HOUSES_AT_ONCE]).fetchnumpy()
        steps = np.searchsorted(speeds, np.asarray(rows["wind_speed"]))
        np.add.at(counts, (steps, damage_bins(np.asarray(rows["di"]))), 1)
    return np.asarray(counts / counts.sum(axis=1, keepdims=True))


def _shares_at(speeds: np.ndarray, own_speeds: np.ndarray, own_shares: np.ndarray) -> np.ndarray:
    """The shares by speed and bin: linear between the run's own speeds, flat above them, and all intact below."""
    shares = np.column_stack([np.interp(speeds, own_speeds, of_bin) for of_bin in own_shares.T])
    undamaged = (speeds < own_speeds[0]) | (speeds == 0)
    shares[undamaged] = 0.0
    shares[undamaged, 0] = 1.0
    return shares


def _vulnerability(vulnerability_id: int, shares: np.ndarray) -> pd.DataFrame:
    intensity_bin, damage_bin = np.nonzero(shares)
    return pd.DataFrame(
        {
            "vulnerability_id": vulnerability_id,
            "intensity_bin_id": intensity_bin + 1,
            "damage_bin_id": damage_bin + 1,
            "probability": shares[intensity_bin, damage_bin],
        }
    )


def _bins(edges: np.ndarray, values: np.ndarray) -> pd.DataFrame:
    numbers = np.arange(1, len(edges))
    return pd.DataFrame({"bin_index": numbers, "bin_from": edges[:-1], "bin_to": edges[1:], "interpolation": values})


def _middles(values: np.ndarray) -> np.ndarray:
    return np.round((values[:-1] + values[1:]) / 2, 10)


def _intensity_bins(speeds: np.ndarray) -> pd.DataFrame:
    edges = np.concatenate([[0.0], _middles(speeds), [max(TOP_SPEED, speeds[-1] + WIDEST_SPEED_BIN)]])
    return _bins(edges, speeds).assign(interval_type=_CLOSED_BELOW)


def _description(vulnerability_id: int, plan: RunPlan, curve: LossCurve) -> dict[str, object]:
    return {
        "vulnerability_id": vulnerability_id,
        "scenario": inert(plan.version.name),
        "version": plan.version.version,
        "run_id": plan.run.run_id,
        "description": inert(curve.provenance),
        "intensity": f"Wind speed is {speed_definition([plan])}",
    }


def write(request: Request) -> Written:
    curves = loss_curves(request)
    speeds = bin_speeds(curves)
    vulnerabilities = []
    descriptions = []
    for number, (plan, curve) in enumerate(zip(request.plans, curves, strict=True), 1):
        simulated = _simulated_shares(request.file, plan.run, curve.speeds)
        vulnerabilities.append(_vulnerability(number, _shares_at(speeds, curve.speeds, simulated)))
        descriptions.append(_description(number, plan, curve))
        request.progress.advance(number, len(curves))
    tables = {
        "vulnerability.csv": pd.concat(vulnerabilities),
        "damage_bin_dict.csv": _bins(DAMAGE_EDGES, _middles(DAMAGE_EDGES)).assign(damage_type=_RELATIVE_DAMAGE),
        "intensity_bin_dict.csv": _intensity_bins(speeds),
        "vulnerability_dict.csv": pd.DataFrame(descriptions),
    }
    with request.folder(FILES) as paths:
        for name, table in tables.items():
            table.to_csv(paths[name], index=False, lineterminator="\n")
    return Written([request.target / name for name in FILES], curve_warnings(curves))
