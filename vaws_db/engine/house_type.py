"""A checked scenario, turned into the kernel's arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vaws_db.engine import records
from vaws_db.engine.continuous import walk_continuous
from vaws_db.engine.costing import costed_groups, costing, damage_scenarios
from vaws_db.engine.debris import debris_field
from vaws_db.engine.debris_supply import DebrisSupply, debris_supply
from vaws_db.engine.drawing import Distributions, distributions
from vaws_db.engine.envelope import envelope
from vaws_db.engine.load_paths import groups_of, in_passing_order, load_paths
from vaws_db.engine.records import Houses, Traces
from vaws_db.engine.stepped import walk_stepped
from vaws_db.engine.stops import continuous_stops, stepped_stops
from vaws_db.engine.walking import Condition, Design
from vaws_db.engine.water_ingress import Water, water
from vaws_db.errors import VawsError
from vaws_db.scenario.scenario import Scenario

CONDITION_BYTES = 8_000_000_000
_BYTES_PER_COEFFICIENT = 9  # its value, and whether it is listed


class Names(NamedTuple):
    """What the axes of the results stand for."""

    connections: list[str]
    connection_types: list[str]  # by connection
    connection_groups: list[str]  # by connection
    zones: list[str]
    coverages: list[str]
    groups: list[str]  # the connection groups, then the pseudo-groups
    real_groups: int  # how many of `groups` are connection groups
    damage_scenarios: list[str]
    construction_levels: list[str]


@dataclass(frozen=True)
class HouseType:
    """All that a worker needs to simulate any cohort of a run."""

    names: Names
    distributions: Distributions
    design: Design
    water: Water
    debris: DebrisSupply
    continuous: bool  # whether the solver is the continuous one

    @classmethod
    def from_scenario(cls, scenario: Scenario) -> "HouseType":
        """Build the arrays of a scenario that has passed its checks."""
        settings = scenario.settings
        connections = in_passing_order(scenario)
        groups = groups_of(scenario)
        names = Names(
            connections=[row.conn_name for row in connections],
            connection_types=[row.type_name for row in connections],
            connection_groups=[groups[row.type_name].group_name for row in connections],
            zones=[row.name for row in scenario["zones"]],
            coverages=[row.name for row in scenario["coverages"]],
            groups=costed_groups(scenario),
            real_groups=len(scenario["conn_groups"]),
            damage_scenarios=[row.name for row in damage_scenarios(scenario)],
            construction_levels=list(settings["construction_levels.levels"] or ()),
        )
        continuous = settings["options.solver"] == "continuous"
        speeds = np.array(settings.wind_speeds, float)
        stops = continuous_stops(speeds) if continuous else stepped_stops(speeds)
        design = Design(
            speeds=speeds,
            stops=stops,
            paths=load_paths(scenario, connections),
            walls=envelope(scenario),
            field=debris_field(scenario),
            prices=costing(scenario),
        )
        return cls(
            names=names,
            distributions=distributions(scenario, connections),
            design=design,
            water=water(scenario, stops, continuous),
            debris=debris_supply(settings, len(design.field.sources), stops, continuous),
            continuous=continuous,
        )

    def walk(self, houses: Houses, condition: Condition, first_stop: int, end_stop: int) -> None:
        """Take houses that have room for every stop from `first_stop` up to `end_stop`, with the run's solver."""
        solver = walk_continuous if self.continuous else walk_stepped
        solver(self.design, houses, condition, first_stop, end_stop)

    def new_houses(self, count: int, at_every_stop: bool = False) -> Houses:
        """Make room for houses and their results: at the run's speeds, or at every stop of a walk."""
        names = self.names
        steps = len(self.design.stops if at_every_stop else self.design.speeds)
        return Houses(
            sites=np.zeros(count, records.SITE),
            connections=np.empty((count, len(names.connections)), records.CONNECTION),
            zones=np.empty((count, len(names.zones)), records.ZONE),
            coverages=np.empty((count, len(names.coverages)), records.COVERAGE),
            debris_items=np.zeros((count, len(self.design.stops)), "i4"),
            steps=np.zeros((count, steps), records.STEP),
            groups=np.empty((count, steps, len(names.groups)), records.GROUP),
            costs=np.empty((count, steps, len(names.damage_scenarios))),
        )

    def new_traces(self, count: int) -> Traces:
        """Make room for the loads and pressures of this many houses."""
        names = self.names
        steps = len(self.design.speeds)
        return Traces(
            connection_loads=np.empty((count, steps, len(names.connections))),
            zone_pressures=np.empty((count, steps, len(names.zones)), records.ZONE_PRESSURE),
            coverage_loads=np.empty((count, steps, len(names.coverages)), records.COVERAGE_LOAD),
        )

    def new_condition(self, count: int) -> Condition:
        """Make room for this many houses to be part-way through a walk at once. Refuse if they would not fit."""
        needed = _BYTES_PER_COEFFICIENT * self.design.paths.coefficient_count * count
        if needed > CONDITION_BYTES:
            raise VawsError(
                f"the load paths need {needed / 1e9:.0f} GB, past the limit of {CONDITION_BYTES / 1e9:.0f} GB: "
                "divide the longest columns and rows into sections, or switch options.debris_vulnerability on"
            )
        return Condition.allocate(self.design, count)
