"""Reading an HDF5 file that may be damaged, or not what it is said to be."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from vaws_db.errors import VawsError
from vaws_db.hdf5.names import h5_name
from vaws_db.inputs.limits import MAGNITUDE

_DAMAGE = (OSError, KeyError, RuntimeError, ValueError, TypeError, OverflowError)
UNREADABLE = (VawsError, *_DAMAGE)  # all that reading one dataset can raise

# From the HDF5 file format: where the superblock has its version, and where each version has the size of the file.
_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SUPERBLOCK_BYTES = 56
_VERSION_AT = 8
_SIZE_AT_BY_VERSION = {0: 40, 1: 44, 2: 28, 3: 28}


class Allowed(NamedTuple):
    """The values that a quantity can have."""

    low: float = -MAGNITUDE
    high: float = MAGNITUDE
    whole: bool = False


class Reader:
    """An open file. Its errors name the file and the dataset."""

    def __init__(self, path: Path, file: h5py.File) -> None:
        self.path = path
        self.file = file

    def error(self, place: str, cause: str) -> VawsError:
        return VawsError(f"{self.path}, {place.lstrip('/')}: {cause}")

    def another_house(self, sign: str) -> VawsError:
        return VawsError(f"{self.path} is of another house: {sign}")

    def find(self, place: str) -> h5py.Dataset | None:
        """The dataset at `place`, or None if the file has nothing there."""
        try:
            found = self.file[place]
        except KeyError:
            if place in self.file:  # damaged, not absent
                raise
            return None
        if not isinstance(found, h5py.Dataset):
            raise self.error(place, "is a group, where a results.h5 has a dataset")
        return found

    def need(self, place: str) -> h5py.Dataset:
        """The dataset at `place`, which the file must have."""
        if (found := self.find(place)) is None:
            raise VawsError(f"{self.path} is not a whole results.h5: it has no {place}")
        return found

    def places(self, group: str, names: Sequence[str]) -> list[str | None]:
        """Where each name is in `group`, or None. Any other name there means that the file is of another house."""
        if group not in self.file:
            return [None] * len(names)
        if not isinstance(self.file[group], h5py.Group):
            raise self.error(group, "is a dataset, where a results.h5 has a group")
        held = set(self.file[group])
        strangers = set(held)
        places: list[str | None] = []
        for name in names:
            if h5_name(name) in held:
                places.append(f"{group}/{h5_name(name)}")
                strangers.discard(h5_name(name))
            elif "/" in name and f"{group}/{name}" in self.file:  # VAWS writes a slash as it is, which nests groups
                places.append(f"{group}/{name}")
                strangers.discard(name.lstrip("/").partition("/")[0])
            else:
                places.append(None)
        if strangers:
            raise self.another_house(f"it has {group}/{min(map(str, strangers))}, which the scenario does not")
        return places

    def numbers(
        self, place: str, shape: tuple[int, ...], models: range, allowed: Allowed, gaps: bool = False
    ) -> np.ndarray:
        """The values of these models. `shape` is (models,) or (speeds, models). NaN passes only with `gaps`."""
        dataset = self.need(place)
        if dataset.dtype.kind not in "fiub" or dataset.shape not in (shape, (1, *shape)):
            by_speed = f" at each of its {shape[0]} speeds" if len(shape) > 1 else ""
            raise self.error(place, f"must be one number for each of the file's {shape[-1]} models{by_speed}")
        if not dataset.id.get_storage_size():  # it would read as zeros
            raise self.error(place, "holds no values: the file was not written to the end")
        with np.errstate(invalid="ignore"):
            values = dataset[..., models.start : models.stop].astype(float).reshape(*shape[:-1], len(models))
            wrong = ~((values >= allowed.low) & (values <= allowed.high))
            wrong |= allowed.whole & (values != np.rint(values))
        if gaps:
            wrong &= ~np.isnan(values)
        if wrong.any():
            value = values[wrong][0]
            model = models[np.argwhere(wrong)[0][-1]]
            cause = "has no value (NaN)" if np.isnan(value) else f"has the impossible value {value:g}"
            raise self.error(place, f"model {model} {cause}")
        return values


def _is_cut_short(path: Path) -> bool:
    """Whether an HDF5 file is shorter than the size that its first block, the superblock, gives."""
    with path.open("rb") as file:
        superblock = file.read(_SUPERBLOCK_BYTES)
    if not superblock.startswith(_SIGNATURE):  # it is further in, after a block of the user's own
        return False
    if len(superblock) < _SUPERBLOCK_BYTES:
        return True
    at = _SIZE_AT_BY_VERSION.get(superblock[_VERSION_AT])
    return at is not None and int.from_bytes(superblock[at : at + 8], "little") > path.stat().st_size


@contextmanager
def opened(path: Path) -> Iterator[Reader]:
    """Open a file to read. Any damage to it is reported as bad input."""
    if path.is_dir():
        raise VawsError(f"{path} is a folder, not a results.h5")
    if not path.is_file():
        raise VawsError(f"there is no file {path}")
    try:
        if not h5py.is_hdf5(path):
            raise VawsError(f"{path} is not an HDF5 file")
        if _is_cut_short(path):
            raise VawsError(f"{path} is cut short: it was not written or copied to the end")
        with h5py.File(path, "r", locking=False) as file:
            yield Reader(path, file)
    except _DAMAGE as error:
        raise VawsError(f"cannot read {path} as an HDF5 file: {error}") from error
