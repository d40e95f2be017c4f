"""Reading the drawn houses of a results.h5, ours or VAWS's."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np

from vaws_db.engine.cohorts import Samples
from vaws_db.engine.house_type import Names
from vaws_db.errors import VawsError
from vaws_db.export.h5_names import h5_name

_ANY = (-1e15, 1e15)

# By array of `Houses`: each value that is drawn, with the range that it can have.
SAMPLED: dict[str, dict[str, tuple[float, float]]] = {
    "sites": {
        "wind_dir_index": (0, 7),
        "profile_index": (0, 1e6),
        "terrain_height_multiplier": (0, 1e15),
        "shielding_multiplier": (1e-9, 1e15),
    },
    "connections": {"strength": (0, 1e15), "dead_load": (0, 1e15)},
    "zones": {"cpe": _ANY, "cpe_str": _ANY, "cpe_eave": _ANY},
    "coverages": {
        "cpe": _ANY,
        "strength_positive": (0, 1e15),
        "strength_negative": (-1e15, 0),
        "momentum_capacity": (0, 1e15),
    },
}


@contextmanager
def opened(path: Path) -> Iterator[h5py.File]:
    """An HDF5 file to read, with any damage to it reported as bad input."""
    if not path.is_file():
        raise VawsError(f"there is no file {path}")
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except (OSError, KeyError, RuntimeError, ValueError, TypeError) as error:
        raise VawsError(f"cannot read {path} as an HDF5 file: {error}") from error


def _models(file: h5py.File, path: Path) -> int:
    groups = (file.get(f"{array[:-1]}/{name}") for array, names in SAMPLED.items() for name in names)
    per_component = (item for group in groups if isinstance(group, h5py.Group) for item in group.values())
    for items in ((file.get(f"house/{name}") for name in SAMPLED["sites"]), per_component):
        for item in items:
            if isinstance(item, h5py.Dataset) and item.shape and item.shape[-1]:
                return int(item.shape[-1])
    raise VawsError(f"{path} holds no drawn houses: it is not a results.h5")


def count_samples(path: Path) -> int:
    with opened(path) as file:
        return _models(file, path)


def _values(dataset: h5py.Dataset, path: Path, models: int, bounds: tuple[float, float]) -> np.ndarray:
    place = f"{path}, {dataset.name[1:]}"
    if (
        not isinstance(dataset, h5py.Dataset)
        or dataset.dtype.kind not in "fiu"
        or dataset.shape not in ((models,), (1, models))
    ):
        raise VawsError(f"{place}: must be one number for each of the file's {models} models")
    values = dataset[()].astype(float).ravel()
    whole = dataset.name.endswith("_index") and dataset.name.startswith("/house/")
    wrong = ~((values >= bounds[0]) & (values <= bounds[1])) | (whole & (values != np.rint(values)))
    if wrong.any():
        raise VawsError(f"{place}: {values[wrong][0]:g}, of model {wrong.argmax()}, is not a possible value")
    return values


def datasets_by_name(file: h5py.File, path: Path, group: str, names: list[str]) -> list[h5py.Dataset | None]:
    """A group's dataset for each name. A name that the house does not have means that the file is of another house."""
    found = file.get(group)
    if not isinstance(found, h5py.Group):
        return [None] * len(names)
    if strangers := sorted(set(found) - set(map(h5_name, names))):
        raise VawsError(f"{path} is of another house: it has {group}/{strangers[0]}, which the scenario does not")
    return [found.get(h5_name(name)) for name in names]


def read_samples(path: Path, names: Names, models: int, warnings: list[str]) -> Samples:
    """The first `models` houses. What the file lacks is left to be drawn, with a warning."""
    samples, lacking = {}, []
    with opened(path) as file:
        held = _models(file, path)
        if models > held:
            raise VawsError(f"{path} holds {held} models, fewer than the {models} asked for")
        for name, bounds in SAMPLED["sites"].items():
            if f"house/{name}" in file:
                values = _values(file[f"house/{name}"], path, held, bounds)[:models]
                samples["sites", name] = values.astype(int) if name.endswith("_index") else values
            else:
                lacking.append(f"house/{name}")
        for array in ("connections", "zones", "coverages"):
            components = getattr(names, array)
            for name, bounds in SAMPLED[array].items():
                group = f"{array[:-1]}/{name}"
                samples[array, name] = values = np.full((models, len(components)), np.nan)
                for i, dataset in enumerate(datasets_by_name(file, path, group, components)):
                    if dataset is not None:
                        values[:, i] = _values(dataset, path, held, bounds)[:models]
                if absent := int(np.isnan(values[0]).sum()):
                    lacking.append(group if absent == len(components) else f"{group} of {absent} {array}")
    if lacking:
        warnings.append(f"{path.name} lacks {', '.join(lacking)}: these values are drawn instead")
    return samples
