"""The input tables. Each class is the one definition of its table: the reader, the checks and the docs follow it."""

from typing import Any, Literal, get_args

from sqlalchemy import String

from vaws_db.inputs.fields import InputTable, key, number, text, whole

Direction = Literal["S", "SW", "W", "NW", "N", "NE", "E", "SE"]
DebrisType = Literal["Compact", "Rod", "Sheet"]
DIRECTIONS: tuple[str, ...] = get_args(Direction)
DEBRIS_TYPES: tuple[str, ...] = get_args(DebrisType)


def direction() -> Any:
    return key("Where the wind comes from", sa_type=String)


def formula_type() -> Any:
    return whole("1 for c1·x² + c2·x + c3, 2 for c1·x^c2", ge=1, le=2)


class HouseData(InputTable, table=True):
    """The house as a whole: one row."""

    __tablename__ = "house_data"
    replace_cost: float = number("Cost of replacing the house, dollars", gt=0)
    height: float = number("Height at which the gust profile is read, m", ge=0)
    length: float = number("Length, m", ge=0)
    width: float = number("Width, m", ge=0)
    cpe_cv: float = number("Coefficient of variation of cpe", ge=0, le=1)
    cpe_k: float = number("Shape of the extreme value distribution of cpe", gt=0, lt=0.5)
    cpe_str_cv: float = number("Coefficient of variation of cpe_str and cpe_eave", ge=0, le=1)
    cpe_str_k: float = number("Shape of the extreme value distribution of cpe_str and cpe_eave", gt=0, lt=0.5)


class HouseNote(InputTable, table=True):
    """The keys of house_data.csv that the model does not use."""

    __tablename__ = "house_notes"
    key: str = key("The key, in lower case")
    value: str = text("Its value", default="")


class ConnGroup(InputTable, table=True):
    """Groups of connections, such as sheeting, battens and rafters."""

    __tablename__ = "conn_groups"
    group_name: str = key("Name of the group")
    dist_order: int = whole("Groups pass load on in this order")
    dist_dir: Literal["col", "row", "patch", "none"] = text("Where a failed connection's load goes")
    damage_dist: int = whole("1 if the group passes load on", ge=0, le=1)
    damage_scenario: str = text("The damage scenario that the group's damage feeds; may be blank", default="")
    trigger_collapse_at: float = number("Failed share of a section that collapses the house; 0 for never", ge=0, le=1)
    flag_pressure: Literal["cpe", "cpe_str"] = text("The zone pressure that the group is checked under")


class ConnType(InputTable, table=True):
    """Types of connection."""

    __tablename__ = "conn_types"
    type_name: str = key("Name of the type")
    strength_mean: float = number("Mean strength, kN", ge=0)
    strength_std: float = number("Standard deviation of the strength, kN", ge=0)
    dead_load_mean: float = number("Mean dead load, kN", ge=0)
    dead_load_std: float = number("Standard deviation of the dead load, kN", ge=0)
    group_name: str = text("The type's group")
    costing_area: float = number("Area that counts as damaged when one connection fails, m²", ge=0)


class Connection(InputTable, table=True):
    """The connections of the house."""

    __tablename__ = "connections"
    conn_name: str = key("Name of the connection")
    type_name: str = text("Its type")
    zone_loc: str = text("Its cell in the section's grid: letters for the column, digits for the row")
    section: str = text("Its section of the group")


class ConnectionOutline(InputTable, table=True):
    """The connections' outlines on the roof plan."""

    __tablename__ = "connection_outlines"
    conn_name: str = key("The connection")
    vertex: int = key("Position in the outline, from 0", ge=0)
    x: float = number("Plan coordinate, m")
    y: float | None = number("Plan coordinate, m; NULL where the file has an odd count of numbers", default=None)


class Zone(InputTable, table=True):
    """The areas of the envelope that wind pressure acts on."""

    __tablename__ = "zones"
    name: str = key("Name of the zone")
    area: float = number("Area, m²", ge=0)
    cpi_alpha: float = number("Share of the internal pressure that acts on the zone", ge=0, le=1)
    wall_dir: int = whole("Not used by the model", default=0)


class ZoneOutline(InputTable, table=True):
    """The zones' outlines on the roof plan."""

    __tablename__ = "zone_outlines"
    name: str = key("The zone")
    vertex: int = key("Position in the outline, from 0", ge=0)
    x: float = number("Plan coordinate, m")
    y: float | None = number("Plan coordinate, m; NULL where the file has an odd count of numbers", default=None)


class DirectionalCpe(InputTable):
    name: str = key("The zone or coverage")
    wind_dir: Direction = direction()
    cpe: float = number("Mean external pressure coefficient; suction is negative")


class ZoneCpe(DirectionalCpe, table=True):
    """Zone pressure coefficients for cladding."""

    __tablename__ = "zones_cpe_mean"


class ZoneCpeStr(DirectionalCpe, table=True):
    """Zone pressure coefficients for the structure."""

    __tablename__ = "zones_cpe_str_mean"


class ZoneCpeEave(DirectionalCpe, table=True):
    """Zone pressure coefficients under the eaves."""

    __tablename__ = "zones_cpe_eave_mean"


class ZoneEdge(InputTable, table=True):
    """Which zones are on the leading edge, for differential shielding."""

    __tablename__ = "zones_edge"
    name: str = key("The zone")
    wind_dir: Direction = direction()
    edge: int = whole("1 for an edge zone", ge=0, le=1)


class Influence(InputTable, table=True):
    """What loads each connection."""

    __tablename__ = "influences"
    conn_name: str = key("The loaded connection")
    source: str = key("A zone's name, else a connection's")
    coefficient: float = number("Share of the source's load that the connection takes", gt=-10, lt=10)


class InfluencePatch(InputTable, table=True):
    """The influences that are set when a connection fails."""

    __tablename__ = "influence_patches"
    failed_conn_name: str = key("The connection that fails")
    conn_name: str = key("The connection whose influence is set")
    source: str = key("A zone's name, else a connection's")
    coefficient: float = number("The new coefficient", gt=-10, lt=10)


class CoverageType(InputTable, table=True):
    """Types of door, window and wall cladding."""

    __tablename__ = "coverage_types"
    name: str = key("Name of the type")
    failure_momentum_mean: float = number("Mean momentum of debris that breaches it, kg·m/s", ge=0)
    failure_momentum_std: float = number("Standard deviation of that momentum, kg·m/s", ge=0)
    failure_strength_in_mean: float = number("Mean inward strength, kN", ge=0)
    failure_strength_in_std: float = number("Standard deviation of the inward strength, kN", ge=0)
    failure_strength_out_mean: float = number("Mean outward strength, kN; not above 0", le=0, ge=-(10**15))
    failure_strength_out_std: float = number("Standard deviation of the outward strength, kN", ge=0)


class Coverage(InputTable, table=True):
    """The doors, windows and cladding of the walls."""

    __tablename__ = "coverages"
    name: str = key("Name of the coverage")
    description: str = text("What it is; `window` counts towards window_breached", default="")
    wall_name: str = text("The wall that it is in")
    area: float = number("Area, m²", ge=0)
    coverage_type: str = text("Its type")
    repair_type: Literal["full", "partial"] = text("Whether a debris breach opens all of it, or 1 m²")


class CoverageCpe(DirectionalCpe, table=True):
    """Coverage pressure coefficients."""

    __tablename__ = "coverages_cpe"


class FrontFacingWall(InputTable, table=True):
    """The walls that face each wind."""

    __tablename__ = "front_facing_walls"
    wind_dir: Direction = direction()
    wall_name: str = key("A windward wall")


class FootprintVertex(InputTable, table=True):
    """The outline of the house that debris strikes."""

    __tablename__ = "footprint"
    vertex: int = key("Position in the outline, from 0", ge=0)
    x: float = number("Plan coordinate, m")
    y: float = number("Plan coordinate, m")


class DamageCosting(InputTable, table=True):
    """The repair cost of each damage scenario."""

    __tablename__ = "damage_costing_data"
    name: str = key("Name of the damage scenario")
    surface_area: float = number("Area of the envelope that the scenario covers, m²", ge=0)
    envelope_repair_rate: float = number("Cost of repairing the envelope, dollars per m²", ge=0)
    envelope_factor_formula_type: int = formula_type()
    envelope_coeff1: float = number("c1 of the envelope factor")
    envelope_coeff2: float = number("c2 of the envelope factor")
    envelope_coeff3: float = number("c3 of the envelope factor")
    internal_repair_rate: float = number("Cost of repairing the interior, dollars", ge=0)
    internal_factor_formula_type: int = formula_type()
    internal_coeff1: float = number("c1 of the internal factor")
    internal_coeff2: float = number("c2 of the internal factor")
    internal_coeff3: float = number("c3 of the internal factor")
    water_ingress_order: int = whole("The damaged scenario that is lowest in this order prices the water")


class DamageFactoring(InputTable, table=True):
    """Damage that another group's repair already pays for."""

    __tablename__ = "damage_factorings"
    parent_group: str = key("The group whose damaged area is reduced")
    child_group: str = key("The group whose damaged area is subtracted")


class WaterCosting(InputTable, table=True):
    """The cost of water ingress in each damage scenario."""

    __tablename__ = "water_ingress_costing_data"
    name: str = key("A damage scenario, or `WI only`")
    water_ingress: float = number("Water ingress, %", primary_key=True, ge=0, le=100)
    base_cost: float = number("Cost at that ingress, dollars", ge=0)
    formula_type: int = formula_type()
    coeff1: float = number("c1 of the factor on the cost")
    coeff2: float = number("c2 of the factor on the cost")
    coeff3: float = number("c3 of the factor on the cost")


class Debris(InputTable, table=True):
    """The windborne debris of each region."""

    __tablename__ = "debris"
    region_name: str = key("Name of the region")
    debris_type: DebrisType = key("Shape of the items", sa_type=String)
    ratio: float = number("Share of the region's items, %", ge=0, le=100)
    cdav: float = number("Average drag coefficient", ge=0)
    mass_mean: float = number("Mean mass, kg", ge=0)
    mass_stddev: float = number("Standard deviation of the mass, kg", ge=0)
    frontal_area_mean: float = number("Mean frontal area, m²", ge=0)
    frontal_area_stddev: float = number("Standard deviation of the frontal area, m²", ge=0)
    flight_time_mean: float = number("Mean flight time, s", ge=0)
    flight_time_stddev: float = number("Standard deviation of the flight time, s", ge=0)


class GustProfile(InputTable, table=True):
    """Gust speed against height."""

    __tablename__ = "gust_envelope_profiles"
    file_name: str = key("The profile file, in lower case")
    profile_index: int = key("Column of the file, from 1", ge=1)
    height: float = number("Height, m", primary_key=True, ge=0)
    multiplier: float = number("Gust speed at that height over the gust speed at 10 m", ge=0)


# Parents come before the tables that refer to them.
TABLES: dict[str, type[InputTable]] = {
    str(table.__tablename__): table
    for table in (
        *(HouseData, HouseNote, DamageCosting, DamageFactoring, WaterCosting, ConnGroup, ConnType),
        *(Connection, ConnectionOutline, Influence, InfluencePatch),
        *(Zone, ZoneOutline, ZoneCpe, ZoneCpeStr, ZoneCpeEave, ZoneEdge),
        *(CoverageType, Coverage, CoverageCpe, FrontFacingWall, FootprintVertex, Debris, GustProfile),
    )
}
