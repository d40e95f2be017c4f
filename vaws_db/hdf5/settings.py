"""The settings in a results.h5. VAWS records some of them under `input/`. Our files also have all in an attribute."""

import csv
import json
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from vaws_db.hdf5.reader import UNREADABLE, Reader
from vaws_db.inputs.columns import BadValue, spelled
from vaws_db.scenario.setting_definitions import LEVELS_SWITCH, SETTINGS
from vaws_db.scenario.settings import Settings, is_construction_level

_DEBRIS = "region_name building_spacing debris_radius debris_angle source_items boundary_radius staggered_sources"
_MAIN = (
    "no_models model_name random_seed wind_direction wind_speed_min wind_speed_max wind_speed_increment "
    "regional_shielding_factor"
)
_FLAGS = "debris debris_vulnerability differential_shielding save_heatmaps wall_collapse water_ingress"
_WATER = "thresholds speed_at_zero_wi speed_at_full_wi ref_prop ref_prop_v di_threshold_wi"

# The setting that each dataset under `input/` records. The flags come before their sections.
RECORDED = {
    **{key: f"main.{key}" for key in _MAIN.split()},
    "file_wind_profiles": "main.wind_profiles",
    **{f"flags/{key}": f"options.{key}" for key in _FLAGS.split()},
    **{key: f"debris.{key}" for key in _DEBRIS.split()},
    **{f"debris_vuln_input/{key}": f"debris_vulnerability.{key}" for key in ("function", "param1", "param2")},
    **{f"water_ingress_{key}": f"water_ingress.{key}" for key in _WATER.split()},
    **{f"fragility_{key}": f"fragility_thresholds.{key}" for key in ("states", "thresholds")},
    **{f"heatmap_{key}": f"heatmap.{key}" for key in ("vmin", "vmax", "vstep")},
}
_NEEDED = ("random_seed", "flags/debris", "flags/water_ingress")  # without these, the results could be misread
_STEPPED = {"options.solver": "stepped"}  # a file that names no solver was made by this one, as all of VAWS's are
_OPTIONAL_SECTIONS = ("debris", "debris_vulnerability", "water_ingress")
_LONGEST_LIST = 1000


class RecordedSettings(NamedTuple):
    texts: dict[str, str]  # the settings that had an effect on the results
    lacking: list[str]  # the settings that VAWS should have recorded, but that this file does not have
    is_complete: bool  # whether the file is ours, and so has the settings that VAWS knows nothing of


def input_values(settings: Settings) -> dict[str, Any]:
    """The value of each dataset under `input/`, in VAWS's types. A setting that is not given is left out."""
    values = {}
    for dataset, name in RECORDED.items():
        value = settings[name]
        if value is not None:
            values[dataset] = ",".join(map(str, value)) if SETTINGS[name].many else value
    values["heatmap_vstep"] = float(settings["heatmap.vstep"])
    return values


def _input_text(reader: Reader, dataset_name: str) -> str:
    place = f"input/{dataset_name}"
    dataset = reader.need(place)
    if dataset.shape is None or dataset.size > _LONGEST_LIST:
        raise reader.error(place, "is not the value of a setting")
    values = np.asarray(dataset[()]).ravel().tolist()
    return spelled([value.decode() if isinstance(value, bytes) else value for value in values])


def _settings_attribute(reader: Reader) -> dict[str, str]:
    """Every setting of a file of ours, with the two that are stored only by implication."""
    try:
        texts = json.loads(reader.file.attrs["settings"])
    except (ValueError, TypeError):
        texts = None
    if not isinstance(texts, dict) or not all(RECORDED[dataset] in texts for dataset in _NEEDED):
        raise reader.error("attribute settings", "is not the settings of a run")
    implied = _STEPPED | {LEVELS_SWITCH: spelled(any(map(is_construction_level, texts)))}
    return implied | {name: spelled(text) for name, text in texts.items()}


def _had_no_effect(name: str, texts: dict[str, str]) -> bool:
    """Whether the setting is in a section whose option is off. VAWS records a meaningless value for those."""
    if name == "debris.building_spacing" and texts.get("options.differential_shielding") == "True":
        return False
    section = name.partition(".")[0]
    return section in _OPTIONAL_SECTIONS and texts.get(f"options.{section}") in ("False", "0")


def recorded_settings(reader: Reader) -> RecordedSettings:
    """Read the settings of a file that is to be stored as a run. One that cannot be read is an error."""
    if "settings" in reader.file.attrs:
        return RecordedSettings(_settings_attribute(reader), lacking=[], is_complete=True)
    texts = _STEPPED | {RECORDED[dataset]: _input_text(reader, dataset) for dataset in _NEEDED}
    lacking = []
    for dataset, name in RECORDED.items():
        if _had_no_effect(name, texts):
            continue
        if reader.find(f"input/{dataset}") is None:
            lacking.append(name)
        else:
            texts[name] = _input_text(reader, dataset)
    return RecordedSettings(texts, lacking, is_complete=False)


def _readable_inputs(reader: Reader) -> dict[str, str]:
    texts = {}
    for dataset, name in RECORDED.items():
        with suppress(*UNREADABLE):
            texts[name] = _input_text(reader, dataset)
    return _STEPPED | texts if texts else {}  # a bare file of houses was made by no solver


def readable_settings(reader: Reader) -> dict[str, Any]:
    """The value of each setting that the file records in a form that can be read. None is one that was not set."""
    values: dict[str, Any] = {}
    try:
        texts = _settings_attribute(reader)
        values = {name: None for name in SETTINGS if name not in texts}
    except UNREADABLE:
        texts = _readable_inputs(reader)
    for name, text in texts.items():
        with suppress(KeyError, BadValue, csv.Error):
            values[name] = SETTINGS[name].read(text.strip())
    return values
