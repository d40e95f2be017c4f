"""A checked scenario, turned into the kernel's arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vaws_db.engine import records
from vaws_db.engine.costing import costed_groups, costing, damage_scenarios
from vaws_db.engine.debris import debris_field
from vaws_db.engine.debris_supply import given_damage
from vaws_db.engine.drawing import Distributions, distributions
from vaws_db.engine.envelope import envelope
from vaws_db.engine.load_paths import groups_of, in_passing_order, load_paths
from vaws_db.engine.records import Houses, Traces
from vaws_db.engine.speed_step import Design
from vaws_db.engine.water_ingress import Water, water
from vaws_db.scenario.scenario import Scenario


class Names(NamedTuple):
    """What the axes of the results stand for."""

    connections: list[str]
    connection_types: list[str]  # by connection
    connection_groups: list[str]  # by connection
    zones: list[str]
    coverages: list[str]
    groups: list[str]  # the connection groups, then the pseudo-groups
    real_groups: int
    damage_scenarios: list[str]
    construction_levels: list[str]


@dataclass(frozen=True)
class HouseType:
    """All that a worker needs to simulate any cohort of a run."""

    names: Names
    distributions: Distributions
    design: Design
    water: Water
    source_items: int  # 0 with debris off
    given_damage: np.ndarray | None  # drives the debris; None where the cohort's own damage does

    @classmethod
    def from_scenario(cls, scenario: Scenario) -> "HouseType":
        settings, connections, groups = scenario.settings, in_passing_order(scenario), groups_of(scenario)
        names = Names(
            [row.conn_name for row in connections],
            [row.type_name for row in connections],
            [groups[row.type_name].group_name for row in connections],
            [row.name for row in scenario["zones"]],
            [row.name for row in scenario["coverages"]],
            costed_groups(scenario),
            len(scenario["conn_groups"]),
            [row.name for row in damage_scenarios(scenario)],
            list(settings["construction_levels.levels"] or ()),
        )
        speeds = np.array(settings.wind_speeds, float)
        paths = load_paths(scenario, connections)
        design = Design(speeds, paths, envelope(scenario), debris_field(scenario), costing(scenario))
        source_items = settings["debris.source_items"] if len(design.field.sources) else 0
        damage: np.ndarray | None = np.zeros(len(speeds))
        if source_items:
            damage = given_damage(settings) if settings["options.debris_vulnerability"] else None
        return cls(names, distributions(scenario, connections), design, water(scenario), source_items, damage)

    def new_houses(self, count: int) -> Houses:
        names, steps = self.names, len(self.design.speeds)
        return Houses(
            np.zeros(count, records.SITE),
            np.empty((count, len(names.connections)), records.CONNECTION),
            np.empty((count, len(names.zones)), records.ZONE),
            np.empty((count, len(names.coverages)), records.COVERAGE),
            np.zeros((count, steps), records.STEP),
            np.empty((count, steps, len(names.groups)), records.GROUP),
            np.empty((count, steps, len(names.damage_scenarios))),
        )

    def new_traces(self, count: int) -> Traces:
        names, steps = self.names, len(self.design.speeds)
        return Traces(
            np.empty((count, steps, len(names.connections))),
            np.empty((count, steps, len(names.zones)), records.ZONE_PRESSURE),
            np.empty((count, steps, len(names.coverages)), records.COVERAGE_LOAD),
        )
