"""The connections of a roof: sheeting on battens, battens on frames, and frames on walls."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from shapely import Polygon

from vaws_db.generator import costs
from vaws_db.generator.description import Description, Joints, Spread
from vaws_db.generator.roof import Face, Zone, column_letters
from vaws_db.generator.rows import Rows
from vaws_db.generator.statics import Frames, Support
from vaws_db.generator.strengths import DEAD_LOADS

COLLAPSE_SHARE = 0.5  # of the rafter connections on one wall


def _add_groups(rows: Rows) -> None:
    """Failed sheeting passes its load up and down the slope. Battens and frames pass theirs along the wall."""
    groups = (
        ("sheeting", "col", costs.SHEETING_LOST, 0, "cpe"),
        ("batten", "row", costs.BATTENS_LOST, 0, "cpe"),
        ("rafter", "row", costs.FRAME_LOST, COLLAPSE_SHARE, "cpe_str"),
    )
    for order, (name, dist_dir, damage_scenario, collapse_share, pressure) in enumerate(groups, start=1):
        rows.add(
            "conn_groups",
            group_name=name,
            dist_order=order,
            dist_dir=dist_dir,
            damage_dist=1,
            damage_scenario=damage_scenario,
            trigger_collapse_at=collapse_share,
            flag_pressure=pressure,
        )


class _Connections:
    """Numbers the connections from 1, as VAWS needs, and gives one type to those that are alike."""

    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._type_names: dict[tuple[object, ...], str] = {}
        self._types_named: Counter[str] = Counter()

    def type_of(self, group: str, position: str, strength: Spread, area: float, carried_area: float) -> str:
        """The name of the type with these values. Further types at one position are numbered, as `batten_hip_2`."""
        alike = (group, position, *(round(value, 7) for value in (strength.mean, area, carried_area)))
        if alike not in self._type_names:
            name = f"{group}_{position}" if position else group
            self._types_named[name] += 1
            if self._types_named[name] > 1:
                name = f"{name}_{self._types_named[name]}"
            self._type_names[alike] = name
            self._rows.add(
                "conn_types",
                type_name=name,
                strength_mean=strength.mean,
                strength_std=strength.std,
                dead_load_mean=DEAD_LOADS[group].mean * carried_area,
                dead_load_std=DEAD_LOADS[group].std * carried_area,
                group_name=group,
                costing_area=area,
            )
        return self._type_names[alike]

    def add(self, type_name: str, face: Face, cell: str, outline: Polygon, sources: Mapping[str, float]) -> str:
        """Add a connection in the section of its face, and return its name."""
        name = str(len(self._rows.tables["connections"]) + 1)
        self._rows.add("connections", conn_name=name, type_name=type_name, zone_loc=cell, section=face.wall.number)
        self._rows.add_outline("connection_outlines", outline, conn_name=name)
        for source, coefficient in sources.items():
            self._rows.add("influences", conn_name=name, source=source, coefficient=coefficient)
        return name


def _position(zone: Zone) -> str:
    if zone.at_hip:
        return "hip"
    if zone.at_gable:
        return "corner" if zone.at_eave_or_ridge else "gable"
    return "eave_ridge" if zone.at_eave_or_ridge else ""


def _sheeting_strength(joints: Joints, zone: Zone) -> Spread:
    """The sum of the strengths of the independent fasteners along a zone's length of batten."""
    per_metre = joints.fasteners_per_metre_at_edges if zone.at_eave_or_ridge else joints.fasteners_per_metre
    fasteners = per_metre * zone.batten_length
    if zone.at_hip:
        fasteners = max(fasteners, 1.0)  # however small a piece the hip leaves, something holds it
    return Spread(fasteners * joints.fastener.mean, joints.fastener.cov / math.sqrt(fasteners))


def _add_rafters(connections: _Connections, house: Description, faces: list[Face], battens: dict[str, str]) -> None:
    """Add a rafter connection at each support. `battens` has the name of each zone's batten connection."""
    shape = house.shape
    frames = Frames(shape, faces)
    sources: dict[Support, dict[str, float]] = defaultdict(dict)
    carried: dict[Support, float] = defaultdict(float)
    for face in faces:
        for zone in face.zones:
            for support, share in frames.shares(face, zone).items():
                if abs(share) > 1e-9:
                    sources[support][battens[zone.name]] = share * shape.cos_pitch
                    carried[support] += share * zone.area
    for face in faces:
        for support in frames.supports(face):
            outline = frames.outline(support)
            type_name = connections.type_of(
                "rafter",
                frames.position(support),
                house.joints.rafter,
                area=outline.area / shape.cos_pitch,
                carried_area=max(carried[support], 0.0),  # very wide eaves can lift a support
            )
            cell = f"{column_letters(support.frame)}{face.eave_row}"
            connections.add(type_name, face, cell, outline, sources[support])


def add_connections(rows: Rows, house: Description, faces: list[Face]) -> None:
    """Add the groups, types, connections and influences."""
    _add_groups(rows)
    connections = _Connections(rows)
    zones = [(face, zone) for face in faces for zone in face.zones]
    sheeting = {}
    for face, zone in zones:
        strength = _sheeting_strength(house.joints, zone)
        type_name = connections.type_of("sheeting", _position(zone), strength, zone.area, zone.area)
        sheeting[zone.name] = connections.add(type_name, face, zone.name, zone.outline, {zone.name: 1})
    battens = {}
    for face, zone in zones:
        type_name = connections.type_of("batten", _position(zone), house.joints.batten, zone.area, zone.area)
        battens[zone.name] = connections.add(type_name, face, zone.name, zone.outline, {sheeting[zone.name]: 1})
    _add_rafters(connections, house, faces, battens)
