"""The words in which every export says what its wind speeds are."""

from collections.abc import Sequence

from vaws_db.analysis.terrain import terrain_of_house
from vaws_db.runs.origin import run_label
from vaws_db.runs.plan import RunPlan
from vaws_db.scenario.settings import GUST


def terrain_category(plan: RunPlan) -> str | None:
    """The AS/NZS 1170.2 category of the terrain that the run's speeds are over, or None if its inputs do not say."""
    settings = plan.scenario.settings
    terrain = terrain_of_house(settings["main.terrain_category"], settings["main.wind_profiles"])
    return terrain.category if terrain else None


def terrain_words(plan: RunPlan) -> str:
    """The run's terrain as a phrase, such as "terrain category 3"."""
    return f"terrain category {terrain_category(plan) or 'not known'}"


def speed_definition(plans: Sequence[RunPlan]) -> str:
    """The definition of the gust, and then the terrain of the runs. It follows "Wind speed is"."""
    categories = {terrain_category(plan) for plan in plans}
    if categories == {None}:
        return GUST
    if len(categories) == 1:
        return f"{GUST}. The house is in {terrain_words(plans[0])}"
    each = [f"{run_label(plan.run, plan.version)}, {terrain_words(plan)}" for plan in plans]
    return f"{GUST}. The terrain differs between the runs: {'; '.join(each)}"
