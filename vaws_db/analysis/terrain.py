"""How the ground around a house slows the regional wind. schema/004_site_hazard.sql is the same in SQL."""

import re
from typing import NamedTuple

# Mz,cat of AS/NZS 1170.2:2021 at a height of 10 m, by terrain category.
MULTIPLIERS = {"1": 1.08, "2": 1.0, "2.5": 0.92, "3": 0.83, "4": 0.75}
_REGION_WITHOUT_TERRAIN = "A0"

# A word such as "cat" or "TC", then a number whose point may be written as _, p, - or a comma.
_CATEGORY_IN_NAME = re.compile(
    r"(?:^|[^a-z]|terrain)(?:category|cat|tc|terrain)[ _.-]*([0-9]+(?:[._p,-][0-9])?)(?:[^0-9]|$)"
)


class Terrain(NamedTuple):
    category: str  # a key of MULTIPLIERS
    source: str  # where the category came from, in words that can follow a comma


def multiplier(category: str, region: str | None) -> float:
    """The gust at 10 m over this terrain, as a share of the gust over open country."""
    return 1.0 if region == _REGION_WITHOUT_TERRAIN else MULTIPLIERS[category]


def terrain_matters(region: str | None) -> bool:
    """Whether the hazard is a regional speed that the terrain changes. A curve is the site's own."""
    return region not in (None, _REGION_WITHOUT_TERRAIN)


def category_in_name(file_name: str) -> str | None:
    """The category that a name such as `TC3.csv` gives. It is None unless the name gives exactly one that exists."""
    # Doubling each underscore between two words keeps one match from using up the separator that the next needs.
    name = re.sub(r"([^a-z0-9])([a-z])", r"\1\1\2", file_name.lower())
    named = {re.sub("[_p,-]", ".", number).removesuffix(".0") for number in _CATEGORY_IN_NAME.findall(name)}
    return named.pop() if len(named) == 1 and named <= MULTIPLIERS.keys() else None


def terrain_of_house(setting: str | None, profile_file: str) -> Terrain | None:
    """The terrain that `main.terrain_category` gives, else the name of the gust profile file, else None."""
    if setting is not None:
        return Terrain(setting, "from the setting main.terrain_category")
    if category := category_in_name(profile_file):
        return Terrain(category, f"from the name of the gust profile file, {profile_file}")
    return None
