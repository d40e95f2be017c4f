"""The settings that VAWS records under `input/` in results.h5."""

import csv
import json
from contextlib import suppress
from typing import Any

import numpy as np

from vaws_db.hdf5.reader import UNREADABLE, Reader
from vaws_db.inputs.columns import BadValue, spelled
from vaws_db.scenario.settings import SETTINGS, Settings

_DEBRIS = "region_name building_spacing debris_radius debris_angle source_items boundary_radius staggered_sources"
_MAIN = (
    "no_models model_name random_seed wind_direction wind_speed_min wind_speed_max wind_speed_increment "
    "regional_shielding_factor"
)
_FLAGS = "debris debris_vulnerability differential_shielding save_heatmaps wall_collapse water_ingress"
_WATER = "thresholds speed_at_zero_wi speed_at_full_wi ref_prop ref_prop_v di_threshold_wi"

# The setting that each dataset records.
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
_OPTIONAL_SECTIONS = ("debris", "debris_vulnerability", "water_ingress")


def input_values(settings: Settings) -> dict[str, Any]:
    """The value of each dataset, in VAWS's types. A setting that is not given is left out."""
    values = {}
    for dataset, name in RECORDED.items():
        if (value := settings[name]) is not None:
            values[dataset] = ",".join(map(str, value)) if SETTINGS[name].many else value
    return values | {"heatmap_vstep": float(settings["heatmap.vstep"])}


def _text(reader: Reader, place: str) -> str:
    dataset = reader.need(place)
    if dataset.shape is None or dataset.size > 1000:
        raise reader.error(place, "is not the value of a setting")
    values = np.asarray(dataset[()]).ravel().tolist()
    return spelled([value.decode() if isinstance(value, bytes) else value for value in values])


def _all_settings(reader: Reader) -> dict[str, str]:
    try:
        texts = json.loads(reader.file.attrs["settings"])
    except (ValueError, TypeError):
        texts = None
    if not isinstance(texts, dict) or not all(RECORDED[dataset] in texts for dataset in _NEEDED):
        raise reader.error("attribute settings", "is not the settings of a run")
    return {name: spelled(text) for name, text in texts.items()}


def recorded_settings(reader: Reader) -> tuple[dict[str, str], list[str]]:
    """The settings that had an effect, as text; and those that VAWS should have recorded, but this file lacks."""
    if "settings" in reader.file.attrs:  # a file of ours
        return _all_settings(reader), []
    texts = {RECORDED[dataset]: _text(reader, f"input/{dataset}") for dataset in _NEEDED}
    lacking = []
    for dataset, name in RECORDED.items():  # the flags come before their sections
        section = name.partition(".")[0]
        unused = section in _OPTIONAL_SECTIONS and texts.get(f"options.{section}") in ("False", "0")
        if unused and not (name == "debris.building_spacing" and texts.get("options.differential_shielding") == "True"):
            continue
        if reader.find(f"input/{dataset}") is None:
            lacking.append(name)
        else:
            texts[name] = _text(reader, f"input/{dataset}")
    return texts, lacking


def readable_settings(reader: Reader) -> dict[str, Any]:
    """The value of each setting that the file records in a form that can be read. None is one that was not set."""
    texts: dict[str, str] = {}
    with suppress(*UNREADABLE):
        texts = _all_settings(reader)
    values: dict[str, Any] = {name: None for name in SETTINGS if texts and name not in texts}
    for dataset, name in ({} if texts else RECORDED).items():
        with suppress(*UNREADABLE):
            texts[name] = _text(reader, f"input/{dataset}")
    for name, text in texts.items():
        with suppress(KeyError, BadValue, csv.Error):
            values[name] = SETTINGS[name].read(text.strip())
    return values
