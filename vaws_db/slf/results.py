"""What a storey loss run gives."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from vaws_db.display import Shown
from vaws_db.slf.inventory import Inventory
from vaws_db.slf.parameters import DEMANDS, Parameters
from vaws_db.slf.regression import COEFFICIENTS
from vaws_db.version import __version__

_CURVES = ["loss", "loss_ratio", "fitted_loss", "fitted_loss_ratio"]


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
        return self.provenance() | {
            "quantiles": list(self.parameters.quantiles),
            "warnings": list(self.warnings),
            "groups": [self._with_curves(group) for group in _without_nan(self.groups).to_dict("records")],
        }

    def _with_curves(self, group: dict[str, Any]) -> dict[str, Any]:
        """A row of `groups`, with its demands and with the curve and fit of each statistic."""
        curves = self.curves[self.curves.group_name == group["group_name"]]
        statistics = {}
        for fit in _without_nan(self.fits[self.fits.group_name == group["group_name"]]).to_dict("records"):
            columns = [*_CURVES, "standard_error"] if fit["statistic"] == "mean" else _CURVES
            points = curves.loc[curves.statistic == fit["statistic"], columns]
            statistics[fit["statistic"]] = {
                "coefficients": {name: fit[name] for name in COEFFICIENTS[self.parameters.regression]},
                **{name: fit[name] for name in ("error_max", "error_cum", "failure")},
                **_without_nan(points).to_dict("list"),
            }
        return group | {
            "edp_unit": DEMANDS[group["edp_type"]].stored_unit,
            "edp": curves.edp[curves.statistic == "mean"].tolist(),
            "statistics": statistics,
        }


def _without_nan(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.astype(object).where(frame.notna(), None)


def input_frames(inventory: Inventory) -> dict[str, pd.DataFrame]:
    """The inventory as `components` and `damage_states`, with `tree` if any component depends on another."""
    frames = {
        name.removeprefix("slf_"): pd.DataFrame(rows).drop(columns="line")
        for name, rows in inventory.tables.items()
        if rows and name != "slf_tree"
    }
    frames["components"] = frames["components"].astype({"performance_group": "Int64"})
    if "minimum_states" in frames:
        tree = frames.pop("minimum_states")
        tree.insert(1, "parent_item", tree["item"].map(inventory.parents()))
        frames["tree"] = tree
    return frames
