"""The settings that VAWS records under `input/` in results.h5."""

from typing import Any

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


def input_values(settings: Settings) -> dict[str, Any]:
    """The value of each dataset, in VAWS's types. A setting that is not given is left out."""
    values = {}
    for dataset, name in RECORDED.items():
        if (value := settings[name]) is not None:
            values[dataset] = ",".join(map(str, value)) if SETTINGS[name].many else value
    return values | {"heatmap_vstep": float(settings["heatmap.vstep"])}
