"""A scenario: the settings and tables of one kind of house."""

from collections import defaultdict
from dataclasses import dataclass, field

from vaws_db.inputs.rows import Row, content_hash, in_order
from vaws_db.scenario.settings import Settings
from vaws_db.scenario.tables import TABLES

DEBRIS_GROUP, DEBRIS_SCENARIO = "debris", "Wall debris damage"
WALL_GROUP, WALL_SCENARIO = "wall", "Wall collapse"
WATER_ONLY = "WI only"

_FILES = {"house_notes": "house_data", "connection_outlines": "connections", "zone_outlines": "zones"}


def file_of(table: str) -> str:
    return f"{_FILES.get(table, table)}.csv"


@dataclass
class Scenario:
    """`scenario["conn_types"]` is a table's rows.

    Until it has passed the checks, a bad cell is None and a table that could not be read is in `unread`.
    """

    settings: Settings
    tables: dict[str, list[Row]]
    unread: set[str] = field(default_factory=set)
    absent: set[str] = field(default_factory=set)  # tables whose file is not in the folder

    def __getitem__(self, table: str) -> list[Row]:
        return self.tables.get(table, [])

    @property
    def house(self) -> Row:
        return self["house_data"][0]

    def ordered(self) -> "Scenario":
        return Scenario(self.settings, {name: in_order(table, self[name]) for name, table in TABLES.items()})

    def content_hash(self) -> str:
        """The hash of the values, not their formatting. The scenario must be checked, with its rows in order."""
        return content_hash(self.settings.texts(), self.tables)

    def feeders(self) -> dict[str, list[str]]:
        """The groups that feed each damage scenario in use."""
        feeders = defaultdict(list)
        for group in self["conn_groups"]:
            if group.damage_scenario:
                feeders[group.damage_scenario].append(group.group_name)
        if self["coverages"]:
            feeders[DEBRIS_SCENARIO] = [DEBRIS_GROUP]
        if self.settings["options.wall_collapse"]:
            feeders[WALL_SCENARIO] = [WALL_GROUP]
        return dict(feeders)

    def outlines(self, table: str) -> dict[str, list[tuple[float, float]]]:
        """The outlines that can be drawn, from `connection_outlines` or `zone_outlines`."""
        points = defaultdict(list)
        for row in self[table]:
            points[row.conn_name if table == "connection_outlines" else row.name].append((row.x, row.y))
        return {name: outline for name, outline in points.items() if len(outline) > 2 and outline[-1][1] is not None}
