"""The rules that tie settings to each other."""

from itertools import pairwise

from vaws_db.inputs.columns import REQUIRED, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.scenario import limits
from vaws_db.scenario.setting_definitions import LEVELS_SWITCH, SETTINGS
from vaws_db.scenario.settings import Settings

# A list, the list that it goes with, and how many more entries it has.
_PAIRED = (
    ("water_ingress.speed_at_zero_wi", "water_ingress.thresholds", 1),
    ("water_ingress.speed_at_full_wi", "water_ingress.thresholds", 1),
    ("water_ingress.ref_prop", "water_ingress.ref_prop_v", 0),
    ("wall_collapse.wall_damage", "wall_collapse.roof_damage", 0),
    ("fragility_thresholds.thresholds", "fragility_thresholds.states", 0),
    ("construction_levels.probs", "construction_levels.levels", 0),
    ("construction_levels.mean_factors", "construction_levels.levels", 0),
    ("construction_levels.cv_factors", "construction_levels.levels", 0),
)
_RISING = (
    "water_ingress.thresholds",
    "water_ingress.ref_prop_v",
    "wall_collapse.roof_damage",
    "fragility_thresholds.thresholds",
)


def _refuse(settings: Settings, problems: Problems, name: str, message: str) -> None:
    problems.error(*settings.place(name), spelled(settings[name]), message)


def _required(settings: Settings, problems: Problems) -> None:
    needed = {"main.": ""}
    if settings["options.debris"]:
        needed["debris."] = ", and options.debris is on"
        if settings["options.debris_vulnerability"]:
            needed["debris_vulnerability."] = ", and options.debris_vulnerability is on"
    if settings["options.differential_shielding"]:
        needed.setdefault("debris.building_spacing", ", and options.differential_shielding is on")
    if settings["options.wall_collapse"]:
        needed["wall_collapse."] = ", and options.wall_collapse is on"
    if settings[LEVELS_SWITCH]:
        needed["construction_levels."] = ", and the section needs all four lists"
    given = {name.partition(".")[0] for name in settings.origins}
    for start, why in needed.items():
        names = [name for name, setting in SETTINGS.items() if name.startswith(start) and setting.default is REQUIRED]
        missing = [name for name in names if name not in settings.origins]
        if missing and start.endswith(".") and start[:-1] not in given:
            problems.error(settings.file, None, None, None, f"[{start[:-1]}] is missing{why}: set {', '.join(missing)}")
        else:
            for name in missing:
                problems.error(*settings.place(name), None, f"is missing{why}")


def _lists(settings: Settings, problems: Problems) -> None:
    for name, partner, more in _PAIRED:
        if settings[name] and settings[partner] and len(settings[name]) != len(settings[partner]) + more:
            need = f"{len(settings[partner]) + more}: {'one more than' if more else 'as many as'} {partner}"
            _refuse(settings, problems, name, f"has {len(settings[name])} entries and needs {need}")
    for name in _RISING:
        if any(low >= high for low, high in pairwise(settings[name] or ())):
            _refuse(settings, problems, name, "must rise from each entry to the next")
    for name in ("fragility_thresholds.states", "construction_levels.levels"):
        if settings[name] and len(set(settings[name])) < len(settings[name]):
            _refuse(settings, problems, name, "repeats a name")
    for name in ("fragility_thresholds.states", "construction_levels.levels", "wall_collapse.type_name"):
        if any("," in entry for entry in settings[name] or ()):
            _refuse(settings, problems, name, "has a name with a comma in it")
    if "vulnerability" in (settings["fragility_thresholds.states"] or ()):
        _refuse(settings, problems, "fragility_thresholds.states", "uses 'vulnerability', which names the mean curve")
    zero = settings["water_ingress.speed_at_zero_wi"]
    full = settings["water_ingress.speed_at_full_wi"]
    if zero and full and len(zero) == len(full) and any(z >= f for z, f in zip(zero, full, strict=True)):
        _refuse(settings, problems, "water_ingress.speed_at_full_wi", "must be above speed_at_zero_wi in each entry")
    probs = settings["construction_levels.probs"]
    if probs and abs(sum(probs) - 1) > 1e-6:
        _refuse(settings, problems, "construction_levels.probs", f"sums to {sum(probs):g}, not to 1")
    low = settings["heatmap.vmin"]
    high = settings["heatmap.vmax"]
    if settings["options.save_heatmaps"] and None not in (low, high) and low >= high:
        _refuse(settings, problems, "heatmap.vmax", "must be above heatmap.vmin")


def _speeds(settings: Settings, problems: Problems) -> None:
    low = settings["main.wind_speed_min"]
    high = settings["main.wind_speed_max"]
    step = settings["main.wind_speed_increment"]
    if None in (low, high, step):
        return
    if high < low:
        _refuse(settings, problems, "main.wind_speed_max", f"is below wind_speed_min ({low:g}): the range is empty")
    elif settings.speed_count > limits.SPEED_STEPS:
        message = f"gives {settings.speed_count:,} speed steps, past the limit of {limits.SPEED_STEPS:,}"
        _refuse(settings, problems, "main.wind_speed_increment", message)
    elif step < 1e-6:
        _refuse(settings, problems, "main.wind_speed_increment", "is below the limit of 1e-6 m/s")
    elif settings.speed_count * (settings["main.no_models"] or 0) > limits.MODEL_STEPS:
        message = f"models at {settings.speed_count:,} speeds is past the limit of {limits.MODEL_STEPS:,} results"
        _refuse(settings, problems, "main.no_models", message)


def _debris(settings: Settings, problems: Problems) -> None:
    spacing = settings["debris.building_spacing"]
    if settings["options.differential_shielding"] and spacing not in (None, 20, 40):
        message = "is neither 20 nor 40, so differential shielding has no effect"
        problems.warn(*settings.place("debris.building_spacing"), spacing, message)
    if not settings["options.debris"] or any(settings[n] is None for n in SETTINGS if n.startswith("debris.")):
        return
    sources = len(settings.debris_sources())
    if sources > limits.DEBRIS_SOURCES:
        message = f"gives more than the limit of {limits.DEBRIS_SOURCES:,} debris sources at this spacing and angle"
        _refuse(settings, problems, "debris.debris_radius", message)
    elif sources * settings["debris.source_items"] > limits.DEBRIS_ITEMS:
        message = (
            f"from each of {sources:,} sources is past the limit of {limits.DEBRIS_ITEMS:,} debris items per house"
        )
        _refuse(settings, problems, "debris.source_items", message)
    elif not sources:
        message = "is below building_spacing, so there are no debris sources"
        problems.warn(*settings.place("debris.debris_radius"), settings["debris.debris_radius"], message)


def check_settings(settings: Settings, problems: Problems) -> None:
    for check in (_required, _lists, _speeds, _debris):
        check(settings, problems)
