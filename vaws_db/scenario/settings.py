"""The values of a scenario's settings, and how they are changed."""

import csv
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from vaws_db.inputs.columns import REQUIRED, BadValue, columns_of, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.scenario import limits
from vaws_db.scenario.setting_definitions import LEVELS_SWITCH, SETTINGS
from vaws_db.scenario.setting_definitions import TERRAINS as TERRAINS
from vaws_db.scenario.setting_definitions import Setting as Setting
from vaws_db.scenario.tables import TABLES

GUST = (
    "the AS/NZS 1170.2 gust at 10 m height over the terrain of the house itself, in m/s: a 0.2 s gust, which VAWS "
    "labels 3 s. A regional speed is for open country, so multiply it by the terrain multiplier first"
)


def is_construction_level(name: str) -> bool:
    return name.startswith("construction_levels.")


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
        if name == LEVELS_SWITCH:
            return self.values.get(name, any(map(is_construction_level, self.origins)))
        if is_construction_level(name) and not self[LEVELS_SWITCH]:
            return None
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
        """The settings that a version stores and hashes, in their canonical spelling. Most defaults are among them."""
        return {name: text for name, text in self.all_texts().items() if self._is_stored(name)}

    def all_texts(self) -> dict[str, str]:
        """Every setting that has a value, for people to read."""
        return {name: spelled(self[name]) for name in SETTINGS if self[name] is not None}

    def _is_stored(self, name: str) -> bool:
        """Settings that are newer than the first release must not change the hashes of older scenarios."""
        if name == LEVELS_SWITCH:
            return False  # a stored version uses its levels if it has any
        setting = SETTINGS[name]
        return setting.hashed_at_default or self[name] != setting.default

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
        first = self["main.wind_speed_min"]
        step = self["main.wind_speed_increment"]
        return [round(first + k * step, 9) for k in range(self.speed_count)]

    def debris_sources(self) -> list[tuple[float, float]]:
        """The (x, y) of each source in m, with the wind blowing towards -x. It stops once past the limit."""
        spacing = self["debris.building_spacing"]
        slope = math.tan(math.radians(self["debris.debris_angle"]) / 2)
        sources: list[tuple[float, float]] = []
        columns = min(self["debris.debris_radius"] / spacing + 1e-9, 2 * limits.DEBRIS_SOURCES + 2)
        for column in range(1, math.floor(columns) + 1):
            offset = 0.5 if self["debris.staggered_sources"] and column % 2 == 0 else 0.0
            while offset <= column * slope + 1e-9 and len(sources) <= limits.DEBRIS_SOURCES:
                sources += [(column * spacing, y * spacing) for y in sorted({offset, -offset})]
                offset += 1
        return sources
