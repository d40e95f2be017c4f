"""The settings of a scenario: what each is, and how it is changed."""

import csv
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from vaws_db.inputs.columns import REQUIRED, BadValue, Column, columns_of, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.text_files import folded
from vaws_db.scenario import limits
from vaws_db.scenario.tables import DIRECTIONS, TABLES


@dataclass(frozen=True)
class Setting(Column):
    many: bool = False  # a list, separated by commas
    hashed_at_default: bool = True  # False for a setting that is newer than the first release

    def read(self, text: str) -> Any:
        """The value of a setting's text. Raises BadValue."""
        if not self.many:
            value = self.parse(unquoted(text))
            return _CANONICAL[self.name](value) if self.name in _CANONICAL else value
        items = [unquoted(item) for item in next(csv.reader([text], skipinitialspace=True), [])]
        if len(items) == 1 or (self.kind is not str and '"' in text):  # a whole list in quotes
            items = [item.strip() for item in ",".join(items).split(",")]
        elif text[:1] == text[-1:] == "'" and text.count("'") == 2:
            items = [item.strip() for item in text[1:-1].split(",")]
        if items and not items[-1]:
            items.pop()
        if not items:
            return self.parse("")
        try:
            return tuple(replace(self, default=REQUIRED).parse(item) for item in items)
        except BadValue as error:
            raise BadValue(f"has an entry that {error}") from None


def unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] + text[-1] in ('""', "''", "“”", "‘’") else text


# File names and the headers of debris.csv are read in any case, so their settings must be too.
_CANONICAL = {"main.wind_profiles": folded, "debris.region_name": lambda name: name.lower().capitalize()}

GUST = "the AS/NZS 1170.2 gust at 10 m height, in m/s: a 0.2 s gust, which VAWS labels 3 s"
TERRAINS = ("1", "2", "2.5", "3", "4")

SETTINGS = {
    setting.name: setting
    for setting in (
        Setting("main.no_models", int, "Number of houses in a run", ge=1, le=limits.MODELS),
        Setting("main.model_name", str, "A label for the house", ""),
        Setting("main.random_seed", int, "Seed of the random draws", 0, ge=0, le=10**18),
        Setting("main.wind_direction", str, "Where the wind comes from", choices=(*DIRECTIONS, "RANDOM")),
        Setting("main.wind_speed_min", float, "First gust speed, m/s", ge=0, le=1000),
        Setting("main.wind_speed_max", float, "Highest gust speed, m/s", ge=0, le=1000),
        Setting("main.wind_speed_increment", float, "Step between speeds, m/s", gt=0),
        Setting("main.wind_profiles", str, "The file of gust profiles"),
        Setting("main.regional_shielding_factor", float, "At 0.85 or below, houses are shielded", 1.0, ge=0),
        Setting("main.terrain_category", str, "The AS/NZS 1170.2 terrain category of the site", None, choices=TERRAINS),
        Setting(
            "options.solver",
            str,
            "How the wind rises",
            "stepped",
            choices=("stepped", "continuous"),
            hashed_at_default=False,
        ),
        Setting("options.debris", bool, "Simulate windborne debris", False),
        Setting("options.debris_vulnerability", bool, "Drive debris by a given curve, not by the damage", False),
        Setting("options.differential_shielding", bool, "Shield edge zones and others differently", False),
        Setting("options.water_ingress", bool, "Add the cost of water ingress", False),
        Setting("options.wall_collapse", bool, "Add the cost of walls that fall with the roof", False),
        Setting("options.save_heatmaps", bool, "Save pictures of failure speeds after a run", False),
        Setting("options.eave_on_cladding", bool, "Include the eave term in pressure_cpe", True),
        Setting("debris.region_name", str, "The column of debris.csv"),
        Setting("debris.building_spacing", float, "Distance between debris sources, m", gt=0),
        Setting("debris.debris_radius", float, "Distance upwind to the farthest source, m", ge=0),
        Setting("debris.debris_angle", float, "Angle of the sector that holds the sources, degrees", ge=0, lt=180),
        Setting("debris.source_items", int, "Items that a source releases on its way to full damage", ge=0),
        Setting("debris.boundary_radius", float, "An item that crosses the house must land within this, m", ge=0),
        Setting("debris.staggered_sources", bool, "Offset every second column of sources"),
        Setting("debris_vulnerability.function", str, "Form of the curve", choices=("Weibull", "Lognorm")),
        Setting("debris_vulnerability.param1", float, "First parameter of the curve", gt=0),
        Setting("debris_vulnerability.param2", float, "Second parameter of the curve", gt=0),
        Setting("water_ingress.thresholds", float, "Damage indices between curves", (0.1, 0.2, 0.5), many=True),
        Setting(
            "water_ingress.speed_at_zero_wi", float, "Start of each curve, m/s", (40.0, 35.0, 0.0, -20.0), many=True
        ),
        Setting("water_ingress.speed_at_full_wi", float, "End of each curve, m/s", (60.0, 55.0, 40.0, 20.0), many=True),
        Setting("water_ingress.ref_prop_v", float, "Speeds of ref_prop, m/s", (0.0, 29.0, 30.0, 60.0, 90.0), many=True),
        Setting("water_ingress.ref_prop", float, "Wet share", (0.0, 0.0, 0.05, 0.6, 1.0), ge=0, le=1, many=True),
        Setting("water_ingress.di_threshold_wi", float, "Damage index from which a house is wet", 0.1, ge=0),
        Setting("water_ingress.method", str, "VAWS 3.5's method, or its 3.4 manual's", "3.5", choices=("3.5", "3.4")),
        Setting("wall_collapse.type_name", str, "Connection types that hold the walls", many=True),
        Setting("wall_collapse.roof_damage", float, "Failed share of those connections, %", ge=0, le=100, many=True),
        Setting("wall_collapse.wall_damage", float, "Collapsed share of the walls, %", ge=0, le=100, many=True),
        Setting("fragility_thresholds.states", str, "Names", ("slight", "medium", "severe", "complete"), many=True),
        Setting("fragility_thresholds.thresholds", float, "Damage indices", (0.02, 0.1, 0.35, 0.9), 0, le=1, many=True),
        Setting("heatmap.vmin", float, "Bottom of the colour scale, m/s", 54.0),
        Setting("heatmap.vmax", float, "Top of the colour scale, m/s", 95.0),
        Setting("heatmap.vstep", int, "Number of colour steps", 21, ge=1, le=1000),
        Setting("construction_levels.levels", str, "Names of the levels of quality", many=True),
        Setting("construction_levels.probs", float, "Probability of each level", ge=0, le=1, many=True),
        Setting("construction_levels.mean_factors", float, "Factors on mean strength", ge=0, many=True),
        Setting("construction_levels.cv_factors", float, "Factors on its coefficient of variation", ge=0, many=True),
    )
}


def _is_of_a_table(name: str) -> bool:
    """Whether a name that is no setting's looks like that of an input table or of a column."""
    section, _, key = name.rpartition(".")
    sections, keys = zip(*(known.split(".") for known in SETTINGS), strict=True)
    if section in sections or key in keys:  # more likely a slip in a setting's name
        return False
    return section in TABLES or any(key in columns_of(table) for table in TABLES.values())


def _holds_another(text: str) -> bool:
    return any(name in SETTINGS for name in re.findall(r"[,;\s](\w+\.\w+)\s*=", text.lower()))


@dataclass
class Settings:
    """Typed values by `section.key`. A setting without a default reads as None until it is given."""

    file: str = "settings"
    values: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, tuple[str, int | None]] = field(default_factory=dict)  # of every key given, even a bad one

    def __getitem__(self, name: str) -> Any:
        if name in self.origins:
            return self.values.get(name)
        default = SETTINGS[name].default
        return None if default is REQUIRED else default

    def place(self, name: str) -> tuple[str, int | None, str]:
        """The file, line and key to name in a problem."""
        return *self.origins.get(name, (self.file, None)), name

    def assign(self, name: str, text: str, origin: tuple[str, int | None], problems: Problems) -> None:
        self.origins[name] = origin
        self.values.pop(name, None)
        try:
            self.values[name] = SETTINGS[name].read(text.strip())
        except (BadValue, csv.Error) as error:
            problems.error(*self.place(name), text.strip() or None, str(error))

    def changed(self, changes: Mapping[str, Any], problems: Problems, origin: str = "--set") -> "Settings":
        """A copy with `changes`, which are given as text or as values."""
        copy = Settings(self.file, dict(self.values), dict(self.origins))
        for given, value in changes.items():
            name = given.strip().lower()
            if name not in SETTINGS and _is_of_a_table(name):
                problems.error(origin, None, None, given, "is not a setting: tables are edited with `derive --sql`")
            elif name not in SETTINGS:
                problems.unknown(origin, None, None, given, "is not a setting", SETTINGS)
            elif origin == "--set" and _holds_another(spelled(value)):
                problems.error(origin, None, name, spelled(value), "is more than one setting: repeat --set for each")
            elif not spelled(value).strip() and name != "main.model_name":
                problems.error(origin, None, name, None, "needs a value")
            else:
                copy.assign(name, spelled(value), (origin, None), problems)
        return copy

    def texts(self) -> dict[str, str]:
        """Every setting that has a value, defaults included, in its canonical spelling."""
        return {name: spelled(self[name]) for name in SETTINGS if self._is_stored(name)}

    def _is_stored(self, name: str) -> bool:
        """A newer setting is left out while it has its default, so that older scenarios keep their hashes."""
        setting = SETTINGS[name]
        return self[name] is not None and (setting.hashed_at_default or self[name] != setting.default)

    @classmethod
    def from_texts(cls, texts: Mapping[str, str]) -> "Settings":
        """The inverse of `texts`."""
        settings = cls()
        for name, text in texts.items():
            setting = SETTINGS[name]
            settings.origins[name] = (settings.file, None)
            settings.values[name] = tuple(map(setting.parse, text.split(", "))) if setting.many else setting.parse(text)
        return settings

    @property
    def speed_count(self) -> int:
        span = self["main.wind_speed_max"] - self["main.wind_speed_min"]
        return math.floor(min((span + 1e-9) / self["main.wind_speed_increment"], 1e18)) + 1

    @property
    def wind_speeds(self) -> list[float]:
        """m/s, rounded so that equal speeds of different runs compare equal."""
        first, step = self["main.wind_speed_min"], self["main.wind_speed_increment"]
        return [round(first + k * step, 9) for k in range(self.speed_count)]

    def debris_sources(self) -> list[tuple[float, float]]:
        """The (x, y) of each source in m, with the wind blowing towards -x. It stops once past the limit."""
        spacing, slope = self["debris.building_spacing"], math.tan(math.radians(self["debris.debris_angle"]) / 2)
        sources: list[tuple[float, float]] = []
        columns = min(self["debris.debris_radius"] / spacing + 1e-9, 2 * limits.DEBRIS_SOURCES + 2)
        for column in range(1, math.floor(columns) + 1):
            offset = 0.5 if self["debris.staggered_sources"] and column % 2 == 0 else 0.0
            while offset <= column * slope + 1e-9 and len(sources) <= limits.DEBRIS_SOURCES:
                sources += [(column * spacing, y * spacing) for y in sorted({offset, -offset})]
                offset += 1
        return sources
