"""Writing results.h5 in the layout of VAWS 3.5.3."""

import json
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from h5py import h5a, h5d, h5p, h5s, h5t

from vaws_db.engine.house_type import Names
from vaws_db.engine.records import NEVER, Houses, Traces
from vaws_db.hdf5.names import h5_name
from vaws_db.hdf5.settings import input_values
from vaws_db.scenario.settings import GUST, Settings

CHUNK_MODELS = 250

_UNITS = {
    name: unit
    for unit, names in {
        "m/s": "wind_speeds capacity",
        "kN": "load strength dead_load strength_positive strength_negative",
        "kPa": "qz pressure_cpe pressure_cpe_str",
        "m2": "damaged_area breached_area",
        "dollars": "repair_cost water_ingress_cost repair_cost_by_scenario",
        "percent": "water_ingress_perc",
        "kg m/s": "momentum_capacity",
    }.items()
    for name in names.split()
}
_REPETITIVE = ("damaged", "breached", "breached_area", "damaged_area", "prop_damaged")  # worth the time to compress
_STEP_VALUES = (
    *("di", "di_except_water", "repair_cost", "water_ingress_cost", "water_ingress_perc", "qz", "cpi"),
    *("breached_area", "window_breached", "no_debris_items", "no_debris_impacts"),
)
_DEBRIS_VALUES = {"no_items": "no_debris_items", "no_impacts": "no_debris_impacts", "damaged_area": "breached_area"}

Curves = Mapping[str, Mapping[str, np.ndarray]]  # the columns of vulnerability, fragility and curve_fits


class Block(NamedTuple):
    """Consecutive houses of the run."""

    first_model: int
    houses: Houses
    traces: Traces | None
    items_per_source: np.ndarray | None  # by step


@cache
def _stored_type(dtype: np.dtype) -> h5t.TypeID:
    return h5t.py_create(dtype, logical=True)


class _Writer:
    """A house has thousands of small datasets, which h5py's low-level calls write in a third of the time."""

    def __init__(self, file: h5py.File, models: int) -> None:
        self.file, self.models, self.first = file, models, 0
        self._datasets: dict[str, h5d.DatasetID] = {}
        self._links = h5p.create(h5p.LINK_CREATE)
        self._links.set_create_intermediate_group(True)
        self._links.set_char_encoding(h5t.CSET_UTF8)

    def _create(self, path: str, values: np.ndarray, quantity: str) -> h5d.DatasetID:
        layout = h5p.create(h5p.DATASET_CREATE)
        layout.set_obj_track_times(False)
        if values.ndim == 2 and len(values) > 1 and self.models > CHUNK_MODELS:
            layout.set_chunk((len(values), CHUNK_MODELS))
            if quantity in _REPETITIVE:
                layout.set_deflate(1)
        space = h5s.create_simple((*values.shape[:-1], self.models))
        dataset = h5d.create(self.file.id, path.encode(), _stored_type(values.dtype), space, layout, self._links)
        if quantity in _UNITS:
            unit = np.array(_UNITS[quantity], "S")
            h5a.create(dataset, b"units", _stored_type(unit.dtype), h5s.create(h5s.SCALAR)).write(unit)
        return dataset

    def put(self, path: str, values: np.ndarray, quantity: str | None = None) -> None:
        """`values` are those of the block's houses, along the last axis."""
        if path not in self._datasets:
            self._datasets[path] = self._create(path, values, quantity or path.rpartition("/")[2])
        place = self._datasets[path].get_space()
        place.select_hyperslab((*(0,) * (values.ndim - 1), self.first), values.shape)
        self._datasets[path].write(h5s.create_simple(values.shape), place, np.ascontiguousarray(values))

    def by_name(self, group: str, names: list[str], values: np.ndarray) -> None:
        """`values` are by house, step if they vary, and component."""
        self.file.require_group(group)
        for i, name in enumerate(names):
            own = np.ascontiguousarray(np.atleast_2d(values[..., i].T), float)
            self.put(f"{group}/{h5_name(name)}", own, group.rpartition("/")[2])


def _write_houses(writer: _Writer, names: Names, block: Block) -> None:
    houses = block.houses
    for name in ("wind_dir_index", "profile_index", "terrain_height_multiplier", "shielding_multiplier"):
        writer.put(f"house/{name}", houses.sites[name])
    writer.put("house/collapse", houses.steps["collapsed"][:, -1])
    for name in _STEP_VALUES:
        writer.put(f"house/{name}", houses.steps[name].T.astype(float))
    for name, value in _DEBRIS_VALUES.items():
        writer.put(f"debris/{name}", houses.steps[value].T.astype(float))
    if block.items_per_source is not None:
        writer.put("house/mean_no_debris_items", np.outer(block.items_per_source, np.ones(len(houses.sites))))
    writer.by_name("house/repair_cost_by_scenario", names.damage_scenarios, houses.costs)
    for name in ("damaged_area", "prop_damaged"):
        writer.by_name(f"group/{name}", names.groups[: names.real_groups], houses.groups[name])


def _write_components(writer: _Writer, names: Names, block: Block, speeds: np.ndarray) -> None:
    houses, traces = block.houses, block.traces
    for kind in ("connection", "zone", "coverage"):
        values = getattr(houses, f"{kind}s")
        for name in values.dtype.names:
            writer.by_name(f"{kind}/{name}", getattr(names, f"{kind}s"), values[name])
    for name, capacity in zip(names.connections, houses.connections["capacity"].T, strict=True):
        damaged = (capacity != NEVER) & (speeds[:, None] >= capacity - 1e-9)
        writer.put(f"connection/damaged/{h5_name(name)}", np.where(np.isnan(capacity), np.nan, damaged), "damaged")
    if traces is None:
        return
    writer.by_name("connection/load", names.connections, traces.connection_loads)
    for name in ("pressure_cpe", "pressure_cpe_str"):
        writer.by_name(f"zone/{name}", names.zones, traces.zone_pressures[name])
    for name in ("load", "breached_area"):
        writer.by_name(f"coverage/{name}", names.coverages, traces.coverage_loads[name])
    writer.by_name("coverage/breached", names.coverages, np.sign(traces.coverage_loads["breached_area"]))


def _write_curves(file: h5py.File, curves: Curves, models: int) -> None:
    file["vulnerability/mean_di"] = curves["vulnerability"]["mean_di"]
    reached = curves["fragility"]["probability"].reshape(-1, len(curves["vulnerability"]["mean_di"]))
    counts = -np.diff(np.rint(models * reached), axis=0, prepend=models, append=0) + 0.0
    file["fragility/counted"] = np.vstack([counts, reached]).T
    columns = [*(f"n{i}" for i in range(len(counts))), *(f"pe{i}" for i in range(1, len(counts)))]
    file["fragility/counted"].attrs["column_names"] = ",".join(columns)

    fits = curves["curve_fits"]
    for i, (curve, form, method) in enumerate(zip(fits["curve"], fits["form"], fits["method"], strict=True)):
        if curve == "vulnerability":
            group = file.require_group(f"vulnerability/{'lognorm' if form == 'lognormal' else form}")
        else:
            group = file.require_group(f"fragility/{method}/{h5_name(curve)}")
        for name in ("param1", "param2", "sigma1", "sigma2")[: 2 if method == "MLE" else 4]:
            group[name] = np.ma.filled(fits[name], np.nan)[i]
        if isinstance(fits["failure"][i], str):
            group.attrs["failure"] = fits["failure"][i]


def write_results(
    path: Path, settings: Settings, names: Names, blocks: Iterable[Block], curves: Curves, provenance: Mapping[str, Any]
) -> None:
    speeds, models = np.array(settings.wind_speeds), settings["main.no_models"]
    # No chunk cache: each of thousands of open datasets would have its own.
    with h5py.File(path, "w", libver="earliest", rdcc_nbytes=0, locking=False) as file:
        file.attrs.update(provenance)
        file.attrs.update(settings=json.dumps(settings.texts(), ensure_ascii=False), wind_speed_definition=GUST)
        file["wind_speeds"] = speeds
        file["wind_speeds"].attrs["units"] = np.bytes_(_UNITS["wind_speeds"])
        for name, value in input_values(settings).items():
            file[f"input/{name}"] = value
        _write_curves(file, curves, models)
        writer = _Writer(file, models)
        for block in blocks:
            writer.first = block.first_model
            _write_houses(writer, names, block)
            _write_components(writer, names, block, speeds)
