"""The gusts, the debris and the settings of a house. The figures are Geoscience Australia's, from VAWS."""

from statistics import NormalDist, pstdev

from vaws_db.generator.rows import Rows
from vaws_db.inputs.columns import spelled
from vaws_db.scenario.settings import SETTINGS, Settings

# The mean and the standard deviation of VAWS's ten cyclonic gust profiles, by terrain category.
_HEIGHTS = (3, 5, 7, 10, 12, 15, 20)
_MEAN_GUSTS = {
    "2": (0.90, 0.98, 0.99, 1, 1.02, 1.04, 1.09),
    "2.5": (0.90, 0.95, 0.97, 1, 1.03, 1.06, 1.10),
    "3": (0.89, 0.91, 0.95, 1, 1.03, 1.10, 1.20),
}
_GUST_STDS = {"2": 0.02, "2.5": 0.035, "3": 0.035}
_PROFILES = 10
_REFERENCE_HEIGHT = 10  # where every profile is 1

_DEBRIS_COLUMNS = ("ratio", "cdav", "mass_mean", "mass_stddev", "frontal_area_mean", "frontal_area_stddev")
_DEBRIS = {
    ("Capital_city", "Compact"): (20, 0.65, 0.1, 0.1, 0.002, 0.001),
    ("Capital_city", "Rod"): (30, 0.8, 4, 2, 0.1, 0.03),
    ("Capital_city", "Sheet"): (50, 0.9, 3, 0.9, 0.1, 0.03),
    ("Tropical_town", "Compact"): (15, 0.65, 0.1, 0.1, 0.002, 0.001),
    ("Tropical_town", "Rod"): (40, 0.8, 4, 2, 0.1, 0.03),
    ("Tropical_town", "Sheet"): (45, 0.9, 10, 5, 1, 0.3),
}

# Those of housetype1c, but for the solver and the range of speeds.
_SETTINGS = {
    "main.no_models": 100,
    "main.random_seed": 1,
    "main.wind_direction": "RANDOM",
    "main.wind_speed_min": 20,
    "main.wind_speed_max": 100,
    "main.wind_speed_increment": 1,
    "options.solver": "continuous",
    "options.debris_vulnerability": True,
    "options.water_ingress": True,
    "options.wall_collapse": True,
    "debris.building_spacing": 40,
    "debris.debris_radius": 200,
    "debris.debris_angle": 45,
    "debris.source_items": 30,
    "debris.boundary_radius": 24,
    "debris.staggered_sources": False,
    "debris_vulnerability.function": "Weibull",
    "debris_vulnerability.param1": 0.4,
    "debris_vulnerability.param2": 4,
    "water_ingress.speed_at_full_wi": (80, 55, 40, 20),
    "wall_collapse.roof_damage": (0, 25, 50, 75, 100),
    "wall_collapse.wall_damage": (0, 0, 25, 50, 95),
    "heatmap.vmin": 30,
    "heatmap.vmax": 80,
    "heatmap.vstep": 20,
}
_SHIELDED = 0.85  # the regional shielding factor from which the engine draws a shielding multiplier


def _profile_file(terrain: str) -> str:
    return f"terrain_cat{terrain}.csv"


def set_default(settings: Settings, name: str, value: object) -> None:
    """Give a setting this value, unless the description has given it one."""
    if name not in settings.origins:
        settings.origins[name] = (settings.file, None)
        settings.values[name] = SETTINGS[name].read(spelled(value))


def add_site_settings(settings: Settings, terrain: str, shielded: bool, debris: str) -> None:
    """Fill in the settings that the description has not given."""
    of_site = {
        "main.terrain_category": terrain,
        "main.wind_profiles": _profile_file(terrain),
        "main.regional_shielding_factor": _SHIELDED if shielded else 1,
        "options.debris": debris != "none",
        # A site without debris still names a region, so that one setting turns debris on.
        "debris.region_name": "tropical_town" if debris == "none" else debris,
    }
    for name, value in (_SETTINGS | of_site).items():
        set_default(settings, name, value)


def add_gust_profiles(rows: Rows) -> None:
    """Add ten equally likely profiles for each category. They are normal quantiles with VAWS's mean and spread."""
    quantiles = [NormalDist().inv_cdf((index + 0.5) / _PROFILES) for index in range(_PROFILES)]
    spread = pstdev(quantiles)
    for terrain, means in _MEAN_GUSTS.items():
        for index, quantile in enumerate(quantiles, start=1):
            for height, mean in zip(_HEIGHTS, means, strict=True):
                offset = 0 if height == _REFERENCE_HEIGHT else _GUST_STDS[terrain] * quantile / spread
                rows.add(
                    "gust_envelope_profiles",
                    file_name=_profile_file(terrain),
                    profile_index=index,
                    height=height,
                    multiplier=round(mean + offset, 4),
                )


def add_debris(rows: Rows) -> None:
    for (region, debris_type), figures in _DEBRIS.items():
        cells = dict(zip(_DEBRIS_COLUMNS, figures, strict=True))
        rows.add(
            "debris", region_name=region, debris_type=debris_type, flight_time_mean=2, flight_time_stddev=0.8, **cells
        )
