"""The integrity rules for costing, debris and wall collapse, which depend on the options that are on."""

from vaws_db.scenario.checker import Checker
from vaws_db.scenario.scenario import DEBRIS_GROUP, DEBRIS_SCENARIO, WALL_GROUP, WALL_SCENARIO, WATER_ONLY
from vaws_db.scenario.tables import DEBRIS_TYPES


def _groups(check: Checker, pseudo_groups: dict[str, str]) -> None:
    for row in check.scenario["conn_groups"]:
        if row.group_name in pseudo_groups:
            check.error("conn_groups", row, "group_name", "is reserved for the damage to walls: rename the group")
        elif row.damage_scenario in pseudo_groups.values():
            check.warn("conn_groups", row, "damage_scenario", "is priced from the walls alone, not from this group")
    groups = check.names("conn_groups", "group_name")
    if groups is None:
        return
    groups |= {DEBRIS_GROUP, WALL_GROUP}
    for row in check.scenario["damage_factorings"]:
        for column in ("parent_group", "child_group"):
            name = getattr(row, column)
            if name is not None and name not in groups:
                place = ("damage_factorings.csv", row.line, f"column {column}")
                check.problems.unknown(*place, name, "is not a group, so the row has no effect", groups, "warning")


def _water_costing(check: Checker, costed: set[str]) -> None:
    """Each damage scenario in use needs water rows, and so does `WI only`. `costed` are the scenarios that exist."""
    table = "water_ingress_costing_data"
    check.needs(table, "options.water_ingress is on")
    usable = {*costed, WATER_ONLY}
    for row in check.scenario[table]:
        if costed and row.name is not None and row.name not in usable:
            message = "is not in damage_costing_data.csv, so the row is never used"
            check.problems.unknown(f"{table}.csv", row.line, "column name", row.name, message, usable, "warning")
    priced = check.names(table)
    in_use = [name for name in check.scenario.feeders() if name in costed]
    for name in [WATER_ONLY, *in_use]:
        if priced is not None and name not in priced:
            message = "has no rows, and options.water_ingress is on"
            check.problems.unknown(f"{table}.csv", None, "column name", name, message, priced)


def check_costing(check: Checker) -> None:
    """Every costing row that a run will need must be there."""
    scenario = check.scenario
    pseudo_groups = {}  # the groups that stand for the walls, with the damage scenario that each feeds
    reasons = {}  # why each of those scenarios is needed
    if scenario["coverages"]:
        pseudo_groups[DEBRIS_GROUP] = DEBRIS_SCENARIO
        reasons[DEBRIS_SCENARIO] = "the house has coverages"
    if scenario.settings["options.wall_collapse"]:
        pseudo_groups[WALL_GROUP] = WALL_SCENARIO
        reasons[WALL_SCENARIO] = "options.wall_collapse is on"
    _groups(check, pseudo_groups)
    if scenario.feeders():
        check.needs("damage_costing_data")
    costed = check.names("damage_costing_data")
    check.refers("conn_groups", "damage_scenario", costed, "in damage_costing_data.csv")
    for name, why in reasons.items():
        if costed is not None and name not in costed:
            message = f"has no row, and {why}"
            check.problems.unknown("damage_costing_data.csv", None, "column name", name, message, costed)
    if scenario.settings["options.water_ingress"]:
        _water_costing(check, costed or set())


def _footprint(check: Checker) -> None:
    import shapely  # slow to import, and a run without overrides checks nothing

    rows = check.scenario["footprint"]
    points = [(row.x, row.y) for row in rows]
    if not rows or any(None in point for point in points):
        return
    if len(set(points)) < 3:
        fault = "it has under three points"
    elif (polygon := shapely.Polygon(points)).is_valid:
        return
    else:
        fault = shapely.is_valid_reason(polygon)
    check.problems.error("footprint.csv", rows[0].line, None, None, f"is not a valid polygon: {fault}")


def check_debris(check: Checker) -> None:
    for table in ("footprint", "debris"):
        check.needs(table, "options.debris is on")
    _footprint(check)
    region = check.scenario.settings["debris.region_name"]
    check.setting_refers("debris.region_name", check.names("debris", "region_name"), "a region in debris.csv")
    rows = {row.debris_type: row for row in check.scenario["debris"] if row.region_name == region}
    if not rows:
        return
    ratios = [row.ratio for row in rows.values()]
    line = min(row.line for row in rows.values())
    if len(rows) < len(DEBRIS_TYPES):
        check.problems.error("debris.csv", line, f"column {region}", None, f"needs {', '.join(DEBRIS_TYPES)}")
    elif None not in ratios and abs(sum(ratios) - 100) > 1e-6:
        check.problems.error("debris.csv", line, f"column {region}", sum(ratios), "is the sum of the ratios, not 100")
    for kind, row in rows.items():
        for measure in ("mass_mean", "frontal_area_mean"):
            if row.ratio and getattr(row, measure) == 0:
                message = f"{kind}_{measure} must be above 0 for a type that is in use"
                check.problems.error("debris.csv", row.line, f"column {region}", None, message)


def check_wall_collapse(check: Checker) -> None:
    settings = check.scenario.settings
    types = check.names("conn_types", "type_name")
    listed = settings["wall_collapse.type_name"] or ()
    if types is None:
        return
    for name in listed:
        if name not in types:
            place = settings.place("wall_collapse.type_name")
            any_exists = not types.isdisjoint(listed)
            check.problems.unknown(
                *place, name, "is not in conn_types.csv", types, "warning" if any_exists else "error"
            )
