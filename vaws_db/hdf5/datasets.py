"""Writing the datasets that have a value for each house, one block of houses at a time."""

from functools import cache

import h5py
import numpy as np
from h5py import h5a, h5d, h5p, h5s, h5t

from vaws_db.hdf5.guarded_file import GuardedFile
from vaws_db.hdf5.names import h5_name

CHUNK_MODELS = 250

_QUANTITIES_BY_UNIT = {
    "m/s": ("capacity",),
    "kN": ("load", "strength", "dead_load", "strength_positive", "strength_negative"),
    "kPa": ("qz", "pressure_cpe", "pressure_cpe_str"),
    "m2": ("damaged_area", "breached_area"),
    "dollars": ("repair_cost", "water_ingress_cost", "repair_cost_by_scenario"),
    "percent": ("water_ingress_perc",),
    "kg m/s": ("momentum_capacity",),
}
_UNITS = {quantity: unit for unit, quantities in _QUANTITIES_BY_UNIT.items() for quantity in quantities}

# These hardly repeat from one speed to the next, so compressing them would take much time and save little.
_NOT_COMPRESSED = ("load", "pressure_cpe", "pressure_cpe_str")


@cache
def _stored_type(dtype: np.dtype) -> h5t.TypeID:
    return h5t.py_create(dtype, logical=True)


class DatasetWriter:
    """A house has thousands of small datasets, which h5py's low-level calls write in a third of the time."""

    def __init__(self, file: h5py.File, guard: GuardedFile, models: int) -> None:
        self.file = file
        self.guard = guard
        self.models = models
        self.first_model = 0  # of the block that is being written
        self._datasets: dict[str, h5d.DatasetID] = {}
        self._links = h5p.create(h5p.LINK_CREATE)
        self._links.set_create_intermediate_group(True)
        self._links.set_char_encoding(h5t.CSET_UTF8)

    def _create(self, path: str, values: np.ndarray, quantity: str) -> h5d.DatasetID:
        layout = h5p.create(h5p.DATASET_CREATE)
        layout.set_obj_track_times(False)
        varies_with_speed = values.ndim == 2 and len(values) > 1
        if varies_with_speed and self.models > CHUNK_MODELS:
            layout.set_chunk((len(values), CHUNK_MODELS))
            if quantity not in _NOT_COMPRESSED:
                layout.set_deflate(1)
        space = h5s.create_simple((*values.shape[:-1], self.models))
        dataset = h5d.create(self.file.id, path.encode(), _stored_type(values.dtype), space, layout, self._links)
        if quantity in _UNITS:
            unit = np.array(_UNITS[quantity], "S")
            h5a.create(dataset, b"units", _stored_type(unit.dtype), h5s.create(h5s.SCALAR)).write(unit)
        return dataset

    def put(self, path: str, values: np.ndarray, quantity: str | None = None) -> None:
        """Write the values of the block's houses, which are along the last axis.

        `quantity` decides the unit and the compression. By default it is the last part of the path.
        """
        if path not in self._datasets:
            self._datasets[path] = self._create(path, values, quantity or path.rpartition("/")[2])
        dataset = self._datasets[path]
        start = (0, self.first_model) if values.ndim == 2 else (self.first_model,)
        place = dataset.get_space()
        place.select_hyperslab(start, values.shape)
        dataset.write(h5s.create_simple(values.shape), place, np.ascontiguousarray(values))
        self.guard.raise_failure()

    def put_each(self, group: str, names: list[str], values: np.ndarray) -> None:
        """Write a dataset for each name. `values` are by house, by speed if they vary, and by name."""
        self.file.require_group(group)
        quantity = group.rpartition("/")[2]
        for i, name in enumerate(names):
            by_speed_and_house = np.atleast_2d(values[..., i].T)
            self.put(f"{group}/{h5_name(name)}", np.ascontiguousarray(by_speed_and_house, float), quantity)
