"""Reading a description's TOML. Each mistake is reported with its line and its dotted key."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from vaws_db.generator import strengths
from vaws_db.generator.costs import COST_PER_FLOOR_AREA
from vaws_db.generator.description import WALLS, Description, Joints, Opening, Shape, Spread, Wall
from vaws_db.generator.keys import KEYS, MOST_ZONES, OPENING_KEYS, Key
from vaws_db.generator.roof import most_zones
from vaws_db.generator.site import add_site_settings
from vaws_db.inputs.columns import REQUIRED, BadValue, spelled
from vaws_db.inputs.toml_file import Section
from vaws_db.scenario.settings import SETTINGS, Settings

_TABLES = ("shape", "connections", "site", "pressure")
# A unit that is easily used by mistake, and how many of it make the right one.
_MISTAKEN_UNITS = {"m": ("millimetres", 1_000), "kN": ("newtons", 1_000), "kPa": ("pascals", 1_000)}


def _by_dotted_name(section: Section, keys: Mapping[str, Key], prefix: str = "") -> Section:
    """The same values and lines as one flat table, so that a problem names `shape.pitch` and not `pitch`."""
    values = section.flat()
    lines: dict[Any, Any] = {(prefix + name,): section.line(name) for name in values}
    for name in keys:  # a key that is missing gets the line of its table
        lines.setdefault(tuple(name.split(".")), section.line(name.removeprefix(prefix)))
    flat = {prefix + name: value for name, value in values.items()}
    return Section(section.file, flat, (), lines, section.problems)


def _refuse_unknown(section: Section, keys: Mapping[str, Key]) -> None:
    """Report each name that is not among `keys`, with the most likely cause."""
    for name, value in section.values.items():
        if name in keys or (name in _TABLES and value == {}):
            continue
        if f"{name}.mean" in keys:
            other_form = ", or as { capacity = ... }" if f"{name}.capacity" in keys else ""
            section.error(name, value, f"must be written as {{ mean = ..., cov = ... }}{other_form}")
        elif name in _TABLES:
            section.error(name, None, f"must be written as one table, under [{name}]")
        elif place := _right_place(name):
            section.error(name, None, f"is in the wrong place: it belongs {place}")
        else:
            known = [*keys, "opening"]
            section.problems.unknown(section.file, section.line(name), None, name, "is not a key of a house", known)


def _right_place(name: str) -> str | None:
    """Where a misplaced key belongs, in words, or None if it is not a key in any table."""
    dotted = f".{name}"
    if dotted.endswith(".replace_cost"):
        return "at the top, above the first [table]"
    if any(dotted.endswith(f".{setting}") for setting in SETTINGS):
        return "under [settings]"
    for known in (*KEYS, *OPENING_KEYS):
        table, _, key = known.partition(".")
        if key and dotted.endswith(f".{key}"):
            return "under an [[opening]]" if table == "opening" else f"under [{table}]"
    return None


def _is_in_range(key: Key, value: float) -> bool:
    try:
        key.parse(spelled(value))
    except BadValue:
        return False
    return True


def _unit_hint(key: Key, given: object) -> str:
    """The end of a message about a number that is out of range: its unit, and what it may have been meant as."""
    unit = f" ({key.unit})" if key.unit else ""
    is_share = key.le == 1
    mistaken, factor = ("percent", 100) if is_share else _MISTAKEN_UNITS.get(key.unit, ("", 0))
    if not mistaken or not isinstance(given, int | float):
        return unit
    if factor / 10 <= given < 1e9 and _is_in_range(key, given / factor):
        return f"{unit}. If that is in {mistaken}, write {given / factor:g}"
    return unit


def _value(section: Section, key: Key) -> Any:
    """The key's value or its default. After a mistake has been reported, it is None."""
    given = section.values.get(key.name)
    if given is None:
        if key.default is not REQUIRED:
            return key.default
        wanted = f"one of {key.allowed}" if key.choices else f"it in {key.unit}"
        section.error(key.name, None, f"is missing. {key.description}: give {wanted}")
        return None
    if isinstance(given, list | dict) or given == "":
        section.error(key.name, None, "needs one value")
        return None
    try:
        return key.parse(spelled(given).strip())
    except BadValue as error:
        section.error(key.name, given, f"{error}{_unit_hint(key, given)}")
        return None


def _check_spreads(section: Section, keys: Mapping[str, Key]) -> None:
    """Report each strength that is given neither by its mean and cov together, nor by its capacity alone."""
    for name in (name.removesuffix(".mean") for name in keys if name.endswith(".mean")):
        given = [part for part in ("mean", "cov", "capacity") if f"{name}.{part}" in section.values]
        if "capacity" in given and len(given) > 1:
            section.error(f"{name}.capacity", None, "stands in place of mean and cov: give one or the other")
        elif given in (["mean"], ["cov"]):
            section.error(f"{name}.{given[0]}", None, "needs both mean and cov")


def _values(section: Section, keys: Mapping[str, Key]) -> dict[str, Any]:
    """The value of every key, by its dotted name. A key that has a mistake is reported, and its value is None."""
    _refuse_unknown(section, keys)
    _check_spreads(section, keys)
    return {name: _value(section, key) for name, key in keys.items()}


def _spread(values: Mapping[str, Any], name: str, default: Spread) -> Spread:
    if capacity := values.get(f"{name}.capacity"):
        return strengths.from_capacity(capacity)
    if values[f"{name}.mean"] is None:
        return default
    return Spread(values[f"{name}.mean"], values[f"{name}.cov"])


def _joints(values: Mapping[str, Any]) -> Joints:
    like = strengths.JOINTS[values["connections.like"]]
    at_edges = values["connections.fasteners_per_metre_at_edges"]
    return Joints(
        fastener=_spread(values, "connections.fastener", like.fastener),
        fasteners_per_metre=values["connections.fasteners_per_metre"] or like.fasteners_per_metre,
        fasteners_per_metre_at_edges=at_edges or like.fasteners_per_metre_at_edges,
        batten=_spread(values, "connections.batten", like.batten),
        rafter=_spread(values, "connections.rafter", like.rafter),
    )


def _shape(house: Section, values: Mapping[str, Any]) -> Shape | None:
    """The shape, or None if one of its keys had a mistake."""
    given = {field.name: values[f"shape.{field.name}"] for field in fields(Shape)}
    if None in given.values():
        return None
    shape = Shape(**given)
    if shape.is_hip and shape.width > shape.length:
        cause = f"is more than the length, {shape.length:g}, and a hip roof's ridge runs along its longer side"
        house.error("shape.width", shape.width, f"{cause}: swap the two, and turn the openings' walls to match")
    elif (zones := most_zones(shape)) > MOST_ZONES:
        cause = f"gives about {zones:,} roof zones at these spacings, past the limit of {MOST_ZONES:,}"
        house.error("shape.length", shape.length, cause)
    return shape


def _openings(top: Section, shape: Shape | None) -> list[Opening]:
    """The openings that have no mistake. The one that overfills its wall is reported."""
    openings = []
    filled: dict[Wall, float] = defaultdict(float)
    for table in top.tables("opening"):
        section = _by_dotted_name(table, OPENING_KEYS, "opening.")
        values = _values(section, OPENING_KEYS)
        if any(values[f"opening.{name}"] is None for name in ("wall", "kind", "area", "count")):
            continue
        kind = values["opening.kind"]
        opening = Opening(
            wall=WALLS[values["opening.wall"]],
            kind=kind,
            area=values["opening.area"],
            quantity=values["opening.count"],
            strength=_spread(values, "opening.strength", strengths.OPENING_STRENGTHS[kind]),
            momentum=_spread(values, "opening.momentum", strengths.OPENING_MOMENTA[kind]),
        )
        total = filled[opening.wall] + opening.area * opening.quantity
        if shape is not None and total > shape.wall_area(opening.wall) + 1e-9:
            overfull = f"brings the openings of the {opening.wall.name} wall to {total:,.2f} m²"
            whole_wall = f"the whole wall, {shape.wall_area(opening.wall):,.2f} m²"
            section.error("opening.area", opening.area, f"{overfull}, which is more than {whole_wall}")
            continue
        filled[opening.wall] = total
        openings.append(opening)
    return openings


def _settings(section: Section) -> Settings:
    settings = Settings(section.file)
    for given, value in section.flat().items():
        name = given.strip().lower()
        line = section.line(given)
        if name not in SETTINGS:
            section.problems.unknown(section.file, line, None, given, "is not a setting", SETTINGS)
        elif name in settings.origins:
            section.error(given, None, "is given twice")
        elif value == {} or not (spelled(value).strip() or name == "main.model_name"):
            section.error(given, None, "needs a value")
        else:
            settings.assign(name, spelled(value), (section.file, line), section.problems)
    return settings


def read_description(top: Section) -> Description | None:
    """What the file describes, or None after reporting all of its mistakes."""
    if "shape" not in top.values and ("base" in top.values or "measure" in top.values):
        top.problems.error(top.file, None, None, None, "is a study, not a house: give it to `vawsdb sweep`")
        return None
    own_values = {name: value for name, value in top.values.items() if name not in ("opening", "settings")}
    house = _by_dotted_name(replace(top, values=own_values), KEYS)
    values = _values(house, KEYS)
    shape = _shape(house, values)
    openings = _openings(top, shape)
    settings = _settings(top.table("settings"))
    if shape is None or top.problems.has_errors:
        return None
    terrain = values["site.terrain"]
    add_site_settings(settings, terrain, values["site.shielded"], values["site.debris"])
    if (category := settings["main.terrain_category"]) != terrain:
        effect = f"replaces site.terrain in the annual loss, while the gust profiles stay those of category {terrain}"
        top.problems.warn(*settings.place("main.terrain_category"), category, effect)
    return Description(
        replace_cost=values["replace_cost"] or COST_PER_FLOOR_AREA * shape.floor_area,
        shape=shape,
        joints=_joints(values),
        openings=openings,
        structure_share=values["pressure.structure_share"],
        settings=settings,
    )
