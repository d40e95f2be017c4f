"""What each setting means and which values it takes. The reader, the checks, the docs and the app all follow it."""

import csv
from dataclasses import dataclass, replace
from typing import Any

from vaws_db.inputs.columns import REQUIRED, BadValue, Column
from vaws_db.inputs.text_files import folded
from vaws_db.scenario import limits
from vaws_db.scenario.tables import DIRECTIONS

TERRAINS = ("1", "2", "2.5", "3", "4")
LEVELS_SWITCH = "options.construction_levels"


def unquoted(text: str) -> str:
    text = text.strip()
    is_quoted = len(text) > 1 and text[0] + text[-1] in ('""', "''", "“”", "‘’")
    return text[1:-1].strip() if is_quoted else text


@dataclass(frozen=True)
class Setting(Column):
    many: bool = False  # a list, separated by commas
    hashed_at_default: bool = True  # False for a setting that is newer than the first release

    def read(self, text: str) -> Any:
        """The value of a setting's text. Raises BadValue."""
        if not self.many:
            return self._in_one_case(self.parse(unquoted(text)))
        entries = self._entries(text)
        if not entries:
            return self.parse("")
        try:
            return tuple(replace(self, default=REQUIRED).parse(entry) for entry in entries)
        except BadValue as error:
            raise BadValue(f"has an entry that {error}") from None

    def _in_one_case(self, value: Any) -> Any:
        """File names and the headers of debris.csv are read in any case, so the settings that name them must be too."""
        if self.name == "main.wind_profiles":
            return folded(value)
        if self.name == "debris.region_name":
            return value.lower().capitalize()
        return value

    def _entries(self, text: str) -> list[str]:
        """Split a list, whether each entry is in quotes, or the whole list, or nothing."""
        entries = [unquoted(entry) for entry in next(csv.reader([text], skipinitialspace=True), [])]
        if len(entries) == 1 or (self.kind is not str and '"' in text):
            entries = [entry.strip() for entry in ",".join(entries).split(",")]
        elif text[:1] == text[-1:] == "'" and text.count("'") == 2:
            entries = [entry.strip() for entry in text[1:-1].split(",")]
        return entries[:-1] if entries and not entries[-1] else entries


def _list_of(name: str, kind: type, description: str, default: Any = REQUIRED, **bounds: Any) -> Setting:
    return Setting(name, kind, description, default, many=True, **bounds)


_MAIN = (
    Setting("main.no_models", int, "Number of random houses in a run", ge=1, le=limits.MODELS),
    Setting("main.model_name", str, "A label for the house. It has no effect on results", ""),
    Setting(
        "main.random_seed", int, "Seed of the random draws. One seed always gives the same houses", 0, ge=0, le=10**18
    ),
    Setting(
        "main.wind_direction",
        str,
        "Where the wind comes from. RANDOM draws one of the eight directions for each house",
        choices=(*DIRECTIONS, "RANDOM"),
    ),
    Setting("main.wind_speed_min", float, "Lowest gust speed of a run, m/s", ge=0, le=1000),
    Setting("main.wind_speed_max", float, "Highest gust speed of a run, m/s", ge=0, le=1000),
    Setting(
        "main.wind_speed_increment",
        float,
        "Step between gust speeds, m/s. With the stepped solver it changes the damage too",
        gt=0,
    ),
    Setting("main.wind_profiles", str, "The file in gust_envelope_profiles that gives gust speed against height"),
    Setting(
        "main.regional_shielding_factor",
        float,
        "At 0.85 or below, neighbours shield the house, and each house draws a shielding multiplier",
        1.0,
        ge=0,
    ),
    Setting(
        "main.terrain_category",
        str,
        "The site's AS/NZS 1170.2 terrain category. It turns a region's speeds into the site's, and changes no damage",
        None,
        choices=TERRAINS,
    ),
)
_OPTIONS = (
    Setting(
        "options.solver",
        str,
        "How the wind rises: in steps as in VAWS, or continuously, so that the step does not change the damage",
        "stepped",
        choices=("stepped", "continuous"),
        hashed_at_default=False,
    ),
    Setting("options.debris", bool, "Simulate windborne debris", False),
    Setting(
        "options.debris_vulnerability",
        bool,
        "Release debris by the curve in [debris_vulnerability]. If False, the simulated houses' own damage releases it",
        False,
    ),
    Setting("options.differential_shielding", bool, "Shield the roof's leading edge differently from the rest", False),
    Setting("options.water_ingress", bool, "Add the cost of rain that gets in", False),
    Setting("options.wall_collapse", bool, "Add the cost of walls that fall when the roof is lost", False),
    Setting("options.save_heatmaps", bool, "Save pictures of the connections' failure speeds after each run", False),
    Setting(
        "options.eave_on_cladding",
        bool,
        "Let the pressure under the eaves load the cladding, as VAWS 3.5.3 does. Its 3.4 manual leaves that out",
        True,
    ),
    Setting(LEVELS_SWITCH, bool, "Use the [construction_levels] section, which VAWS has ignored since 3.2", False),
)
_DEBRIS = (
    Setting("debris.region_name", str, "The column of debris.csv that describes the local debris"),
    Setting("debris.building_spacing", float, "Distance between the upwind buildings that release debris, m", gt=0),
    Setting("debris.debris_radius", float, "Distance upwind to the farthest of those buildings, m", ge=0),
    Setting("debris.debris_angle", float, "Angle of the upwind sector in which they stand, degrees", ge=0, lt=180),
    Setting("debris.source_items", int, "Items that one building releases between no damage and full damage", ge=0),
    Setting(
        "debris.boundary_radius",
        float,
        "An item that flies over the house strikes it only if it lands within this distance, m",
        ge=0,
    ),
    Setting("debris.staggered_sources", bool, "Shift every second row of upwind buildings sideways by half a spacing"),
    Setting(
        "debris_vulnerability.function",
        str,
        "Form of the curve that gives the upwind buildings' damage against gust speed",
        choices=("Weibull", "Lognorm"),
    ),
    Setting("debris_vulnerability.param1", float, "Weibull: 1 / shape. Lognorm: the median speed, m/s", gt=0),
    Setting(
        "debris_vulnerability.param2",
        float,
        "Weibull: ln of the scale speed in m/s. Lognorm: the standard deviation of ln(speed)",
        gt=0,
    ),
)
_WATER = (
    _list_of(
        "water_ingress.thresholds",
        float,
        "Damage indices at which a house moves on to the next ingress curve",
        (0.1, 0.2, 0.5),
    ),
    _list_of(
        "water_ingress.speed_at_zero_wi",
        float,
        "For each ingress curve, the gust speed at which rain starts to get in, m/s",
        (40.0, 35.0, 0.0, -20.0),
    ),
    _list_of(
        "water_ingress.speed_at_full_wi",
        float,
        "For each ingress curve, the gust speed at which ingress is complete, m/s",
        (60.0, 55.0, 40.0, 20.0),
    ),
    _list_of(
        "water_ingress.ref_prop_v",
        float,
        "The gust speeds at which ref_prop is given, m/s",
        (0.0, 29.0, 30.0, 60.0, 90.0),
    ),
    _list_of(
        "water_ingress.ref_prop",
        float,
        "Share of the houses that let rain in at each of those speeds, even without damage",
        (0.0, 0.0, 0.05, 0.6, 1.0),
        ge=0,
        le=1,
    ),
    Setting("water_ingress.di_threshold_wi", float, "Damage index from which every house lets rain in", 0.1, ge=0),
    Setting(
        "water_ingress.method",
        str,
        "Cost the water as VAWS 3.5.3 does, or as its 3.4 manual says",
        "3.5",
        choices=("3.5", "3.4"),
    ),
)
_WALL_COLLAPSE = (
    _list_of("wall_collapse.type_name", str, "The connection types whose failure lets the walls fall"),
    _list_of("wall_collapse.roof_damage", float, "Shares of those connections that have failed, %", ge=0, le=100),
    _list_of("wall_collapse.wall_damage", float, "Share of the walls that falls at each of those, %", ge=0, le=100),
)
_OUTPUT = (
    _list_of(
        "fragility_thresholds.states",
        str,
        "Names of the damage states, from the lightest to the worst",
        ("slight", "medium", "severe", "complete"),
    ),
    _list_of(
        "fragility_thresholds.thresholds",
        float,
        "The damage index at which a house reaches each state",
        (0.02, 0.1, 0.35, 0.9),
        ge=0,
        le=1,
    ),
    Setting("heatmap.vmin", float, "Failure speed at the bottom of a heatmap's fixed colour scale, m/s", 54.0),
    Setting("heatmap.vmax", float, "Failure speed at the top of that scale, m/s", 95.0),
    Setting("heatmap.vstep", int, "Number of colours in that scale", 21, ge=1, le=1000),
)
_CONSTRUCTION_LEVELS = (
    _list_of("construction_levels.levels", str, "Names of the levels of building quality"),
    _list_of("construction_levels.probs", float, "Probability that a house is built to each level", ge=0, le=1),
    _list_of("construction_levels.mean_factors", float, "Each level's factor on the connections' mean strength", ge=0),
    _list_of("construction_levels.cv_factors", float, "Each level's factor on the CoV of that strength", ge=0),
)

SETTINGS = {
    setting.name: setting
    for setting in (*_MAIN, *_OPTIONS, *_DEBRIS, *_WATER, *_WALL_COLLAPSE, *_OUTPUT, *_CONSTRUCTION_LEVELS)
}
