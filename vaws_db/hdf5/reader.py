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


class Allowed(NamedTuple):
    """The values that a quantity can have."""

    low: float = -MAGNITUDE
    high: float = MAGNITUDE
    whole: bool = False


class Reader:
    """An open file. Its errors name the file and the dataset."""

    def __init__(self, path: Path, file: h5py.File) -> None:
        self.path, self.file = path, file

    def error(self, place: str, cause: str) -> VawsError:
        return VawsError(f"{self.path}, {place.lstrip('/')}: {cause}")

    def another_house(self, sign: str) -> VawsError:
        return VawsError(f"{self.path} is of another house: {sign}")

    def find(self, place: str) -> h5py.Dataset | None:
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
        if (found := self.find(place)) is None:
            raise VawsError(f"{self.path} is not a whole results.h5: it has no {place}")
        return found

    def places(self, group: str, names: Sequence[str]) -> list[str | None]:
        """Where each name is in `group`, or None. Any other name there means that the file is of another house."""
        if group not in self.file:
            return [None] * len(names)
        if not isinstance(self.file[group], h5py.Group):
            raise self.error(group, "is a dataset, where a results.h5 has a group")
        held, places = set(self.file[group]), list[str | None]()
        strangers = set(held)
        for name in names:
            # VAWS writes a slash as it is, which makes groups within groups.
            spelling = name if h5_name(name) not in held and "/" in name else h5_name(name)
            there = spelling in held or ("/" in spelling and f"{group}/{spelling}" in self.file)
            places.append(f"{group}/{spelling}" if there else None)
            strangers.discard(spelling.lstrip("/").partition("/")[0] if there else None)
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
            value, model = values[wrong][0], models[np.argwhere(wrong)[0][-1]]
            cause = "has no value (NaN)" if np.isnan(value) else f"has the impossible value {value:g}"
            raise self.error(place, f"model {model} {cause}")
        return values


@contextmanager
def opened(path: Path) -> Iterator[Reader]:
    """A file to read, with any damage to it reported as bad input."""
    if not path.is_file():
        raise VawsError(f"{path} is a folder, not a results.h5" if path.is_dir() else f"there is no file {path}")
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield Reader(path, file)
    except _DAMAGE as error:
        if "file signature not found" in str(error):
            raise VawsError(f"{path} is not an HDF5 file") from error
        if "truncated file" in str(error):
            raise VawsError(f"{path} is cut short: it was not written or copied to the end") from error
        raise VawsError(f"cannot read {path} as an HDF5 file: {error}") from error
