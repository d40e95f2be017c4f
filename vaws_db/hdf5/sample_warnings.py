"""How a file of samples differs from the run that takes its houses. Any dataset may be absent: nothing is refused."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from vaws_db.engine.cohorts import Samples
from vaws_db.engine.house_type import HouseType
from vaws_db.hdf5.reader import UNREADABLE, Reader, opened
from vaws_db.hdf5.results import same_speeds
from vaws_db.hdf5.same_house import connection_misfits, profile_misfits
from vaws_db.hdf5.settings import readable_settings
from vaws_db.inputs.columns import spelled
from vaws_db.scenario import limits
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import Settings
from vaws_db.store.catalogue import Version

# The starts of the names of settings that do not change what happens to given houses.
_IGNORED = (
    "main.no_models",
    "main.random_seed",
    "main.model_name",
    "main.terrain_category",
    "options.save_heatmaps",
    "heatmap.",
    "fragility_thresholds.states",
)
_MOST_SIGNS = 3


def _misfits(scenario: Scenario, house_type: HouseType, samples: Samples) -> list[str]:
    strengths = samples["connections", "strength"]
    dead_loads = samples["connections", "dead_load"]
    signs = list(connection_misfits(scenario, house_type, strengths, dead_loads))
    profiles = samples.get(("sites", "profile_index"))
    multipliers = samples.get(("sites", "terrain_height_multiplier"))
    if profiles is not None and multipliers is not None:
        signs += profile_misfits(house_type, profiles, multipliers)
    return signs


def _other_houses(
    reader: Reader, version: Version, scenario: Scenario, house_type: HouseType, samples: Samples
) -> Iterator[str]:
    """Warn if the file's houses are not such as the version would draw."""
    attributes = reader.file.attrs
    name = reader.path.name
    made_from = str(attributes.get("content_hash", ""))
    # A matching hash proves that the inputs are the same, unless that run took its houses from a file too.
    if made_from == version.content_hash and str(attributes.get("source")) == "drawn":
        return
    effect = f"The run has the file's strengths, dead loads and pressure coefficients, not those of {version.ref}"
    if signs := _misfits(scenario, house_type, samples):
        more = f"; and {len(signs) - _MOST_SIGNS} more" if len(signs) > _MOST_SIGNS else ""
        yield f"the houses of {name} do not fit {version.ref}: {'; '.join(signs[:_MOST_SIGNS])}{more}. {effect}"
    elif made_from not in ("", version.content_hash):  # a slight retrofit does not show in a few houses
        origin = f"{attributes.get('scenario')}@{attributes.get('version')}"
        yield f"{name} was made from {origin}, whose inputs are not those of {version.ref}. {effect}"


def _speeds(reader: Reader) -> np.ndarray | None:
    with suppress(*UNREADABLE):
        listed = reader.need("wind_speeds")
        if listed.ndim == 1 and 0 < listed.size <= limits.SPEED_STEPS:
            return np.asarray(listed[()], dtype=float)
    return None


def _span(speeds: np.ndarray) -> str:
    return f"{len(speeds)} from {speeds[0]:g} to {speeds[-1]:g} m/s"


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_same, a, b))
    return math.isclose(a, b, rel_tol=1e-6) if isinstance(a, float) and isinstance(b, float) else bool(a == b)


def _in_use(name: str, values: dict[str, Any]) -> bool:
    """Whether the setting has an effect. Those of a section have none while its option is off."""
    if name == "debris.building_spacing" and values.get("options.differential_shielding"):
        return True
    return values.get(f"options.{name.partition('.')[0]}") is not False


def _shown(value: Any) -> str:
    return "not set" if value is None else spelled(value)


def _other_settings(reader: Reader, settings: Settings) -> Iterator[str]:
    """Name each setting that matters and differs, with both values."""
    ignored: tuple[str, ...] = _IGNORED
    speeds = _speeds(reader)
    if speeds is not None:
        ignored += ("main.wind_speed_",)  # compare the speeds themselves, since VAWS stretches its step
        own_speeds = np.array(settings.wind_speeds)
        if not same_speeds(speeds, own_speeds):
            yield f"wind_speeds ({_span(speeds)} in the file, {_span(own_speeds)} here)"
    theirs = readable_settings(reader)
    own = {name: settings[name] for name in settings.all_texts()}
    for name, value in theirs.items():
        matters = not name.startswith(ignored) and _in_use(name, theirs) and _in_use(name, own)
        if matters and not _same(value, own.get(name)):
            yield f"{name} ({_shown(value)} in the file, {_shown(own.get(name))} here)"


def sample_warnings(
    path: Path, version: Version, scenario: Scenario, house_type: HouseType, samples: Samples
) -> list[str]:
    """Warn of houses and settings in the file that are not the run's.

    `scenario` has the run's settings, and `samples` are the houses that were read from `path`.
    """
    warnings: list[str] = []
    with opened(path) as reader:
        with suppress(*UNREADABLE):
            warnings += _other_houses(reader, version, scenario, house_type, samples)
        if others := "; ".join(_other_settings(reader, scenario.settings)):
            warnings.append(f"{path.name} was made with other settings, and this run keeps its own: {others}")
    return warnings
