"""Checking what a user has chosen to see."""

from collections.abc import Collection

from vaws_db.errors import VawsError, suggestion
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import DIRECTIONS


def known(what: str, name: object, names: Collection[str]) -> str:
    """`name` as text, if it is among `names`. Otherwise the error offers the nearest."""
    text = str(name)
    if text not in names:
        raise VawsError(f"there is no {what} '{text}'{suggestion(text, names)}")
    return text


def wind_direction(scenario: Scenario, chosen: str | None = None) -> str:
    """The chosen direction in capitals. The default is the scenario's own, or south if its wind is random."""
    if chosen is None:
        own: str = scenario.settings["main.wind_direction"]
        return own if own in DIRECTIONS else DIRECTIONS[0]
    letters = chosen.strip().upper()
    if letters not in DIRECTIONS:
        raise VawsError(f"there is no wind direction '{chosen}': choose one of {', '.join(DIRECTIONS)}")
    return letters
