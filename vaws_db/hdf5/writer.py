"""Writing results.h5 in the layout of VAWS 3.5.3."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from vaws_db.engine.house_type import Names
from vaws_db.engine.records import NEVER, Houses, Traces
from vaws_db.hdf5.datasets import DatasetWriter
from vaws_db.hdf5.guarded_file import created
from vaws_db.hdf5.names import COMPONENTS, h5_name
from vaws_db.hdf5.settings import input_values
from vaws_db.scenario.settings import Settings

_SITE_VALUES = ("wind_dir_index", "profile_index", "terrain_height_multiplier", "shielding_multiplier")
_STEP_VALUES = (
    "di",
    "di_except_water",
    "repair_cost",
    "water_ingress_cost",
    "water_ingress_perc",
    "qz",
    "cpi",
    "breached_area",
    "window_breached",
    "no_debris_items",
    "no_debris_impacts",
)
# The datasets under debris/, each with the step value that it repeats.
_DEBRIS_VALUES = {"no_items": "no_debris_items", "no_impacts": "no_debris_impacts", "damaged_area": "breached_area"}

Columns = Mapping[str, np.ndarray]


class Curves(NamedTuple):
    """A run's rows in the tables of these names."""

    vulnerability: Columns
    fragility: Columns
    curve_fits: Columns


class Block(NamedTuple):
    """Consecutive houses of the run."""

    first_model: int
    houses: Houses
    traces: Traces | None  # None if the run's loads are not known
    items_per_source: np.ndarray | None  # by step; None if the run could not be simulated again


def estimated_bytes(settings: Settings, names: Names, loads: bool) -> float:
    """The size of the file, to within about a tenth for a house of hundreds of connections."""
    connections = len(names.connections)
    zones = len(names.zones)
    coverages = len(names.coverages)
    fixed_values = 3 * connections + 4 * zones + 5 * coverages
    # Compression leaves about a third of the house's own values, and almost nothing of the components' flags.
    values_per_speed = 0.33 * (len(_STEP_VALUES) + len(names.damage_scenarios) + 2 * names.real_groups)
    values_per_speed += 0.02 * (connections + 2 * coverages)
    if loads:
        values_per_speed += connections + 2 * zones + coverages
    return float(8 * settings["main.no_models"] * (fixed_values + settings.speed_count * values_per_speed))


class _Layout:
    """Knows the path and the shape of everything that is written for each house."""

    def __init__(self, datasets: DatasetWriter, settings: Settings, names: Names, loads: bool) -> None:
        self.datasets = datasets
        self.names = names
        self.loads = loads
        self.is_stepped = settings["options.solver"] == "stepped"
        self.speeds = np.array(settings.wind_speeds)
        # VAWS's window takes no other spelling of the speeds. They differ from the database's by 1e-9 m/s at most.
        self.file_speeds = np.linspace(self.speeds[0], self.speeds[-1], len(self.speeds))

    def write(self, block: Block) -> None:
        self.datasets.first_model = block.first_model
        self._write_houses(block)
        self._write_components(block.houses)
        if block.traces is not None:
            self._write_breaches(block.traces)
            if self.loads:
                self._write_loads(block.traces)

    def _write_houses(self, block: Block) -> None:
        houses = block.houses
        put = self.datasets.put
        for name in _SITE_VALUES:
            put(f"house/{name}", houses.sites[name])
        put("house/collapse", houses.steps["collapsed"][:, -1])
        for name in _STEP_VALUES:
            put(f"house/{name}", houses.steps[name].T.astype(float))
        for name, step_value in _DEBRIS_VALUES.items():
            put(f"debris/{name}", houses.steps[step_value].T.astype(float))
        if block.items_per_source is not None:
            put("house/mean_no_debris_items", np.outer(block.items_per_source, np.ones(len(houses.sites))))
        self.datasets.put_each("house/repair_cost_by_scenario", self.names.damage_scenarios, houses.costs)
        real_groups = self.names.groups[: self.names.real_groups]
        for name in ("damaged_area", "prop_damaged"):
            self.datasets.put_each(f"group/{name}", real_groups, houses.groups[name])

    def _as_file_speeds(self, capacities: np.ndarray) -> np.ndarray:
        """Spell the stepped solver's failure speeds as `wind_speeds` does, so that a script can match the two."""
        if not self.is_stepped:
            return capacities
        steps = np.searchsorted(self.speeds[:-1], capacities - 1e-10)
        return np.where(capacities >= 0, self.file_speeds[steps], capacities)

    def _write_components(self, houses: Houses) -> None:
        for array, group in COMPONENTS.items():
            components = getattr(houses, array)
            for name in components.dtype.names:
                values = self._as_file_speeds(components[name]) if name == "capacity" else components[name]
                self.datasets.put_each(f"{group}/{name}", getattr(self.names, array), values)
        for name, capacity in zip(self.names.connections, houses.connections["capacity"].T, strict=True):
            damaged = (capacity != NEVER) & (self.speeds[:, None] >= capacity - 1e-10)
            where_known = np.where(np.isnan(capacity), np.nan, damaged)
            self.datasets.put(f"connection/damaged/{h5_name(name)}", where_known, "damaged")

    def _write_breaches(self, traces: Traces) -> None:
        areas = traces.coverage_loads["breached_area"]
        self.datasets.put_each("coverage/breached_area", self.names.coverages, areas)
        self.datasets.put_each("coverage/breached", self.names.coverages, np.sign(areas))

    def _write_loads(self, traces: Traces) -> None:
        self.datasets.put_each("connection/load", self.names.connections, traces.connection_loads)
        for name in ("pressure_cpe", "pressure_cpe_str"):
            self.datasets.put_each(f"zone/{name}", self.names.zones, traces.zone_pressures[name])
        self.datasets.put_each("coverage/load", self.names.coverages, traces.coverage_loads["load"])


def _write_counts(file: h5py.File, curves: Curves, models: int) -> None:
    """At each speed: the number of houses in no damage state and in each one, then the share that reach each."""
    speed_count = len(curves.vulnerability["mean_di"])
    shares = curves.fragility["probability"].reshape(-1, speed_count)
    at_least = np.vstack([np.full(speed_count, models), np.rint(models * shares), np.zeros(speed_count)])
    counts = at_least[:-1] - at_least[1:]
    file["fragility/counted"] = np.vstack([counts, shares]).T
    columns = [f"n{state}" for state in range(len(counts))] + [f"pe{state}" for state in range(1, len(counts))]
    file["fragility/counted"].attrs["column_names"] = ",".join(columns)


def _write_fits(file: h5py.File, fits: Columns) -> None:
    for row, curve in enumerate(fits["curve"]):
        form = fits["form"][row]
        method = fits["method"][row]
        if curve == "vulnerability":
            group = file.require_group(f"vulnerability/{'lognorm' if form == 'lognormal' else form}")
        else:
            group = file.require_group(f"fragility/{method}/{h5_name(curve)}")
        parameters = ("param1", "param2") if method == "MLE" else ("param1", "param2", "sigma1", "sigma2")
        for name in parameters:
            group[name] = np.ma.filled(fits[name], np.nan)[row]
        if isinstance(fits["failure"][row], str):
            group.attrs["failure"] = fits["failure"][row]


def write_results(
    path: Path,
    settings: Settings,
    names: Names,
    blocks: Iterable[Block],
    curves: Curves,
    attributes: Mapping[str, Any],
    loads: bool,
) -> None:
    """Write the file anew. `attributes` go on its root. Without `loads`, the loads and pressures are left out."""
    models = settings["main.no_models"]
    with created(path) as (file, guard):
        layout = _Layout(DatasetWriter(file, guard, models), settings, names, loads)
        file.attrs.update(attributes)
        file.attrs["settings"] = json.dumps(settings.texts(), ensure_ascii=False)
        file["wind_speeds"] = layout.file_speeds
        file["wind_speeds"].attrs["units"] = np.bytes_("m/s")
        for name, value in input_values(settings).items():
            file[f"input/{name}"] = value
        file["vulnerability/mean_di"] = curves.vulnerability["mean_di"]
        _write_counts(file, curves, models)
        _write_fits(file, curves.curve_fits)
        for block in blocks:
            layout.write(block)
