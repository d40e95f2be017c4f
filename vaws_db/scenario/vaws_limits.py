"""What VAWS 3.5.3 would refuse, ignore or run differently in a scenario that we accept."""

import math
import re
from collections.abc import Iterable, Iterator

from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.settings import Settings

VAWS_STATES = 4


def _not_whole_numbers(what: str, names: Iterable[str]) -> Iterator[str]:
    odd = [name for name in names if not re.fullmatch(r"[0-9]+", name)]
    if odd:
        yield f"{what} names that are not whole numbers, such as '{odd[0]}'"


def _refused(scenario: Scenario) -> Iterator[str]:
    yield from _not_whole_numbers("connection", (row.conn_name for row in scenario["connections"]))
    yield from _not_whole_numbers("wall", (row.wall_name for row in scenario["front_facing_walls"]))
    states = len(scenario.settings["fragility_thresholds.states"])
    if states != VAWS_STATES:
        yield f"{states} fragility state{'s' * (states != 1)}, since it needs {VAWS_STATES}"
    if scenario.settings["options.differential_shielding"]:
        yield "options.differential_shielding = True"


def _ignored(settings: Settings) -> Iterator[str]:
    if settings["options.solver"] != "stepped":
        yield f"options.solver = {settings['options.solver']}, so its damage will depend on the speed step"
    if settings["options.construction_levels"]:
        yield "[construction_levels]"
    if not settings["options.eave_on_cladding"]:
        yield "options.eave_on_cladding = False"
    if settings["options.water_ingress"] and settings["water_ingress.method"] != "3.5":
        yield f"water_ingress.method = {settings['water_ingress.method']}"
    if settings["main.terrain_category"] is not None:
        yield "main.terrain_category, which changes no damage"


def _different(scenario: Scenario) -> Iterator[str]:
    settings = scenario.settings
    highest = settings["main.wind_speed_max"]
    if not math.isclose(settings.wind_speeds[-1], highest, abs_tol=1e-6):
        yield f"it stretches the speed step so as to end on {highest:g} m/s"
    elif _loses_a_step(settings):
        yield "rounding makes it take one speed fewer, with a longer step"
    if len({row.wall_name for row in scenario["coverages"]}) == 1:
        yield "with coverages on one wall only, it gives the sealed house that wall's pressure inside"


def _loses_a_step(settings: Settings) -> bool:
    span = settings["main.wind_speed_max"] - settings["main.wind_speed_min"]
    return int(span / settings["main.wind_speed_increment"]) + 1 < settings.speed_count


def vaws_warning(scenario: Scenario) -> str | None:
    """One warning that lists it all. None if VAWS runs the scenario as we do."""
    lists = {
        "It will refuse": list(_refused(scenario)),
        "It will ignore": list(_ignored(scenario.settings)),
        "It will run differently": list(_different(scenario)),
    }
    sentences = [f"{start}: {'; '.join(items)}" for start, items in lists.items() if items]
    return ". ".join(["VAWS 3.5.3 does not run this folder as vawsdb does", *sentences]) if sentences else None
