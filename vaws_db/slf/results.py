"""What a storey loss run gives."""

from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from vaws_db.slf.inventory import Inventory
from vaws_db.slf.parameters import DEMANDS, Parameters
from vaws_db.slf.regression import COEFFICIENTS
from vaws_db.version import __version__

_CURVES = ["loss", "loss_ratio", "fitted_loss", "fitted_loss_ratio", "standard_error"]


@dataclass(frozen=True, eq=False)
class StoreyLossRun:
    """The frames have the columns of the views `slf_groups`, `slf_curves` and `slf_fits`, from `group_name` on."""

    parameters: Parameters  # with the replacement cost that was used
    groups: pd.DataFrame = field(repr=False)
    curves: pd.DataFrame = field(repr=False)
    fits: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...]
    content_hash: str
    inventory: str = ""
    version: int = 0
    slf_run_id: int | None = None  # None if it was not stored
    engine_version: str = __version__

    def provenance(self) -> dict[str, Any]:
        """All that is needed to make the run again."""
        names = ("slf_run_id", "inventory", "version", "content_hash", "engine_version")
        return {name: getattr(self, name) for name in names} | asdict(self.parameters)

    def named(self, frame: pd.DataFrame) -> pd.DataFrame:
        """One of the frames as its view has it, with the run's id, inventory and version first."""
        names = {"slf_run_id": self.slf_run_id, "inventory": self.inventory, "version": self.version}
        return frame.assign(**names)[[*names, *frame.columns]]

    def to_dict(self) -> dict[str, Any]:
        """The whole run in the types that JSON has."""
        groups = _without_nan(self.groups).to_dict("records")
        fits = _without_nan(self.fits).set_index(["group_name", "statistic"]).to_dict("index")
        for group in groups:
            own = self.curves[self.curves.group_name == group["group_name"]]
            group["edp_unit"] = DEMANDS[group["edp_type"]].stored_unit
            group["edp"] = own.edp[own.statistic == "mean"].tolist()
            group["statistics"] = {}
            for statistic, rows in own.groupby("statistic", sort=False):
                fit = fits[group["group_name"], statistic]
                group["statistics"][statistic] = {
                    "coefficients": {name: fit[name] for name in COEFFICIENTS[self.parameters.regression]},
                    **{name: fit[name] for name in ("error_max", "error_cum", "failure")},
                    **_without_nan(rows[_CURVES if statistic == "mean" else _CURVES[:-1]]).to_dict("list"),
                }
        lists = {"quantiles": list(self.parameters.quantiles), "warnings": list(self.warnings), "groups": groups}
        return self.provenance() | lists


def _without_nan(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.astype(object).where(frame.notna(), None)


def input_frames(inventory: Inventory) -> dict[str, pd.DataFrame]:
    """`components`, `damage_states`, and `tree` with a row for each child and state of its parent, if there are any."""
    frames = {
        name.removeprefix("slf_"): pd.DataFrame(rows).drop(columns="line")
        for name, rows in inventory.tables.items()
        if rows and name != "slf_tree"
    }
    frames["components"] = frames["components"].astype({"performance_group": "Int64"})
    if "minimum_states" in frames:
        tree = frames["tree"] = frames.pop("minimum_states")
        tree.insert(1, "parent_item", tree["item"].map(inventory.parents()))
    return frames
