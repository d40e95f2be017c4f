"""What a storey loss run gives."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from vaws_db.display import Shown
from vaws_db.slf.inventory import Inventory
from vaws_db.slf.parameters import DEMANDS, Parameters
from vaws_db.slf.regression import COEFFICIENTS
from vaws_db.version import __version__

_CURVES = ["loss", "loss_ratio", "fitted_loss", "fitted_loss_ratio", "standard_error"]


@dataclass(frozen=True, eq=False, repr=False)
class StoreyLossRun(Shown):
    """The loss curves of an inventory. It is accepted wherever a run or an inventory is."""

    parameters: Parameters  # the run's options, with the replacement cost that was used
    groups: pd.DataFrame  # the columns of the view `slf_groups`, from `group_name` on
    curves: pd.DataFrame  # the columns of the view `slf_curves`, from `group_name` on
    fits: pd.DataFrame  # the columns of the view `slf_fits`, from `group_name` on
    warnings: tuple[str, ...]  # those of the inventory, then those of the run
    content_hash: str  # the SHA-256 of the inventory's tables
    inventory: str = ""  # the inventory's name
    version: int = 0  # the number of its version
    slf_run_id: int | None = None  # the run's id, or None if it was not stored
    engine_version: str = __version__  # the release of vawsdb that made it

    @property
    def ref(self) -> str:
        """The version that was run, as `NAME@3`."""
        return f"{self.inventory}@{self.version}"

    def _headline(self) -> str:
        which = "a run that was not stored," if self.slf_run_id is None else f"run {self.slf_run_id}"
        damage = "correlated" if self.parameters.correlated else "independent"
        return f"{which} of {self.ref}, {damage}, {self.parameters.realisations:,} realisations"

    def _table(self) -> pd.DataFrame:
        return self.fits.dropna(axis="columns", how="all")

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
