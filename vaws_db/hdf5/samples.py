"""Reading the drawn houses of a results.h5, ours or VAWS's."""

from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from vaws_db.engine.cohorts import Samples
from vaws_db.engine.house_type import Names
from vaws_db.errors import VawsError
from vaws_db.hdf5.names import COMPONENTS
from vaws_db.hdf5.reader import Allowed, Reader, opened

# Each value that is drawn, by the array of `Houses` that holds it.
SAMPLED: dict[str, dict[str, Allowed]] = {
    "sites": {
        "wind_dir_index": Allowed(0, 7, whole=True),
        "profile_index": Allowed(0, 1e6, whole=True),
        "terrain_height_multiplier": Allowed(0),
        "shielding_multiplier": Allowed(1e-9),
    },
    "connections": {"strength": Allowed(0), "dead_load": Allowed(0)},
    "zones": {"cpe": Allowed(), "cpe_str": Allowed(), "cpe_eave": Allowed()},
    "coverages": {
        "cpe": Allowed(),
        "strength_positive": Allowed(0),
        "strength_negative": Allowed(high=0),
        "momentum_capacity": Allowed(0),
    },
}


def _drawn_items(file: h5py.File) -> Iterator[object]:
    """Whatever the file has at the places of drawn values."""
    for name in SAMPLED["sites"]:
        yield file.get(f"house/{name}")
    for array, component in COMPONENTS.items():
        for name in SAMPLED[array]:
            group = file.get(f"{component}/{name}")
            if isinstance(group, h5py.Group):
                yield from group.values()


def _models(reader: Reader) -> int:
    """The number of houses, from the first drawn value that the file has. Any of them may be absent."""
    for item in _drawn_items(reader.file):
        if isinstance(item, h5py.Dataset) and item.shape and item.shape[-1]:
            return int(item.shape[-1])
    raise VawsError(f"{reader.path} holds no drawn houses: it is not a results.h5")


def count_samples(path: Path) -> int:
    """The number of houses in the file."""
    with opened(path) as reader:
        return _models(reader)


def _component_values(reader: Reader, place: str, held: int, models: int, allowed: Allowed) -> np.ndarray:
    """Read one component's values. If all are NaN, the file lacks them.

    Values of which only some are NaN are refused: the houses would be neither the file's nor ours.
    """
    values = reader.numbers(place, (held,), range(models), allowed, gaps=True)
    if (gaps := np.isnan(values)).any() and not gaps.all():
        hint = f": take the houses before it with --models {gaps.argmax()}" if gaps.argmax() else ""
        raise reader.error(place, f"model {gaps.argmax()} has no value (NaN){hint}")
    return values


def _group_values(
    reader: Reader, group: str, components: list[str], held: int, models: int, allowed: Allowed
) -> np.ndarray:
    """One drawn value by house and component. It is NaN for a component that the file lacks."""
    values = np.full((models, len(components)), np.nan)
    for i, place in enumerate(reader.places(group, components)):
        if place is not None:
            values[:, i] = _component_values(reader, place, held, models, allowed)
    return values


def read_samples(path: Path, names: Names, models: int, warnings: list[str]) -> Samples:
    """Read the first `models` houses. What the file lacks is left to be drawn, and `warnings` gets a line about it."""
    samples = {}
    lacking = []
    with opened(path) as reader:
        held = _models(reader)
        if models > held:
            raise VawsError(f"{path} holds {held} models, fewer than the {models} asked for")
        for name, allowed in SAMPLED["sites"].items():
            if reader.find(f"house/{name}") is None:
                lacking.append(f"house/{name}")
            else:
                values = reader.numbers(f"house/{name}", (held,), range(models), allowed)
                samples["sites", name] = values.astype(int) if allowed.whole else values
        for array, component in COMPONENTS.items():
            components = getattr(names, array)
            for name, allowed in SAMPLED[array].items():
                group = f"{component}/{name}"
                values = _group_values(reader, group, components, held, models, allowed)
                samples[array, name] = values
                if absent := int(np.isnan(values[0]).sum()):
                    lacking.append(group if absent == len(components) else f"{group} of {absent} {array}")
    if lacking:
        warnings.append(f"{path.name} lacks {', '.join(lacking)}: these values are drawn instead")
    return samples
