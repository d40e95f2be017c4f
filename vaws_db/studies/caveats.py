"""What else, besides a retrofit, the difference between two runs may be due to."""

from collections.abc import Iterator

import numpy as np

from vaws_db.studies.compared_run import ComparedRun
from vaws_db.studies.economics import Pricing, hazard_at, own_terrain

SIZE_SETTINGS = ("main.no_models", "main.random_seed")


def _about_solver_and_speeds(base: ComparedRun, other: ComparedRun, priced: bool) -> Iterator[str]:
    base_solver = base.settings["options.solver"]
    solver = other.settings["options.solver"]
    if solver != base_solver:
        yield (
            f"{other} used the {solver} solver and the base the {base_solver} one, so part of the difference comes "
            "from the solver: run both with the same options.solver"
        )
    if not np.array_equal(base.speeds, other.speeds):
        warning = (
            f"{other} has {other.grid} and the base has {base.grid}. The curves are interpolated where they overlap"
        )
        if priced:
            warning += ", and each annual loss is taken over its own speeds"
        if "stepped" in (solver, base_solver):
            warning += ". Damage depends on the steps, so part of the difference comes from them"
        yield warning


def _terrain_in_words(run: ComparedRun) -> str:
    terrain = own_terrain(run.settings)
    return f"terrain category {terrain.category}" if terrain else "an unknown terrain"


def _about_terrain(base: ComparedRun, other: ComparedRun, pricing: Pricing | None) -> Iterator[str]:
    if _terrain_in_words(other) == _terrain_in_words(base):
        return
    differ = f"{other} is in {_terrain_in_words(other)} and the base in {_terrain_in_words(base)}"
    if pricing is None:
        yield f"{differ}. Each curve's speed is the gust over its own terrain, so equal speeds are not the same storm"
        return
    base_factor = hazard_at(pricing.hazard, base.settings).site_factor
    factor = hazard_at(pricing.hazard, other.settings).site_factor
    if factor == base_factor:
        yield f"{differ}, but both are priced with a site factor of {factor:g}"
    else:
        yield (
            f"{differ}, so their site factors are {factor:g} and {base_factor:g}, and the difference includes the "
            "change of site. To price both at one site, give the terrain"
        )


def _about_inputs(base: ComparedRun, other: ComparedRun) -> Iterator[str]:
    if base.replace_cost != other.replace_cost:
        yield (
            f"{other} has a replace_cost of ${other.replace_cost:,.0f} and the base ${base.replace_cost:,.0f}: "
            "each damage index is a share of its own"
        )
    overridden = {*base.run.changed_settings, *other.run.changed_settings} - {*SIZE_SETTINGS, "options.solver"}
    unlike = [name for name in sorted(overridden) if base.settings[name] != other.settings[name]]
    if unlike:
        yield f"{other} and the base differ in their --set values, so the difference includes {', '.join(unlike)}"
    if base.run.engine_version != other.run.engine_version:
        yield f"{other} is from engine {other.run.engine_version} and the base from {base.run.engine_version}"
    if other.run.source == "samples" and other.version.version_id != base.version.version_id:
        yield f"{other} took its strengths and pressures from {other.run.source_file}, so edits to them had no effect"


def _about_lineage(base: ComparedRun, other: ComparedRun) -> Iterator[str]:
    """One warning if the two were derived from different versions of the same scenario."""
    if base.lineage[0] in other.lineage:
        return
    # Reversed, so that a name which occurs twice in a lineage keeps its nearest version.
    base_versions = dict(reversed(base.lineage))
    other_versions = dict(reversed(other.lineage[1:]))
    for name, number in other_versions.items():
        if base_versions.get(name, number) != number:
            yield (
                f"{other} was derived from {name}@{number} but the base rests on {name}@{base_versions[name]}, so the "
                "difference includes what changed between those: derive it again"
            )
            return


def mismatches(base: ComparedRun, other: ComparedRun, pricing: Pricing | None) -> list[str]:
    """A warning for each way in which two runs differ that is unlikely to be the retrofit."""
    return [
        *_about_solver_and_speeds(base, other, priced=pricing is not None),
        *_about_terrain(base, other, pricing),
        *_about_inputs(base, other),
        *_about_lineage(base, other),
    ]
