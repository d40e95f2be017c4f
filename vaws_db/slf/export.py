"""A storey loss run as a workbook, a CSV of its curves, or JSON."""

import json
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import pyarrow as pa

from vaws_db.errors import VawsError
from vaws_db.export.tables import write_csv
from vaws_db.export.workbook import write_workbook
from vaws_db.inputs.columns import spelled
from vaws_db.slf.inventory import Inventory
from vaws_db.slf.parameters import DEMANDS
from vaws_db.slf.regression import COEFFICIENTS, EQUATIONS
from vaws_db.slf.results import StoreyLossRun, input_frames


def _side_by_side(curves: pd.DataFrame, edp_type: str) -> pd.DataFrame:
    """One group's curves with a column each, ready to chart. `x` is the demand as the fit takes it."""
    demand = DEMANDS[edp_type]
    mean = curves[curves.statistic == "mean"]
    columns = {
        f"edp ({demand.stored_unit})": mean.edp.to_numpy(),
        f"x ({demand.unit})": (mean.edp * demand.per_stored).round(9).to_numpy(),
    }
    for value in ("loss", "fitted_loss", "loss_ratio", "fitted_loss_ratio"):
        for statistic, rows in curves.groupby("statistic", sort=False):
            columns[f"{statistic} {value}"] = rows[value].to_numpy()
    return pd.DataFrame(columns | {"mean standard_error": mean.standard_error.to_numpy()})


def _write_xlsx(run: StoreyLossRun, inventory: Inventory, path: Path) -> None:
    regression = run.parameters.regression
    facts = run.provenance() | {"quantiles": spelled(run.parameters.quantiles)}
    facts["equation"] = f"loss_ratio = {EQUATIONS[regression]}, with x as drift in % or acceleration in g"
    unused = [name for form, names in COEFFICIENTS.items() if form != regression for name in names]
    warnings = [("warning", text) for text in run.warnings]
    sheets = {
        "run": pd.DataFrame([*facts.items(), *warnings], columns=["key", "value"]),
        "groups": run.groups.assign(items=run.groups["items"].map(spelled)),
        "fits": run.fits.drop(columns=unused),
    }
    for (name, edp_type), curves in run.curves.groupby(["group_name", "edp_type"], sort=False):
        sheets[f"group {name}"] = _side_by_side(curves, edp_type)
    write_workbook(path, sheets | input_frames(inventory))


def _write_csv(run: StoreyLossRun, _inventory: Inventory, path: Path) -> None:
    rows = pa.Table.from_pandas(run.named(run.curves), preserve_index=False)
    # `write_csv` looks for formulas in plain strings, and pandas may give large ones.
    schema = pa.schema(f.with_type(pa.string()) if pa.types.is_large_string(f.type) else f for f in rows.schema)
    write_csv(path, schema, [rows.cast(schema)])


def _write_json(run: StoreyLossRun, _inventory: Inventory, path: Path) -> None:
    path.write_bytes(json.dumps(run.to_dict(), ensure_ascii=False, allow_nan=False).encode() + b"\n")


def writer_for(path: Path) -> Callable[[StoreyLossRun, Inventory, Path], None]:
    """The function that writes the format which a file's name asks for."""
    writer = {".xlsx": _write_xlsx, ".csv": _write_csv, ".json": _write_json}.get(path.suffix.lower())
    if writer is None:
        raise VawsError(f"cannot tell the format of {path}: its name must end in .xlsx, .csv or .json")
    return writer
