"""A house under a set of factors on its inputs, made in memory. Sensitivity and calibration rest on it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vaws_db.engine.house_type import HouseType
from vaws_db.engine.scaling import scaled
from vaws_db.errors import VawsError
from vaws_db.inputs.problems import Problems
from vaws_db.scenario.edits import COVERAGE_PREFIX, types_meant
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.strengthened_coverages import coverages_meant
from vaws_db.studies.study_file import Measure
from vaws_db.studies.uncertain_inputs import DEBRIS, OF_COMPONENTS, PRESSURE, REPAIR_COST, Input, Place


class Components(NamedTuple):
    """What the X of an input means."""

    types: frozenset[str]  # of connections
    coverages: frozenset[str]


def components_meant(target: str, *scenarios: Scenario) -> Components:
    """What `target` means to `--strengthen` in any of the scenarios, leaving out types that no connection has."""
    types: set[str] = set()
    coverages: set[str] = set()
    for scenario in scenarios:
        if target.startswith(COVERAGE_PREFIX):
            rows, _ = coverages_meant(scenario, target)
            coverages.update(row.name for row in rows)
        else:
            used = {row.type_name for row in scenario["connections"]}
            types.update(used.intersection(types_meant(scenario, target)))
    return Components(frozenset(types), frozenset(coverages))


def check_target(named: Input, scenarios: Sequence[Scenario], place: Place, problems: Problems) -> None:
    """Report a strength or a spread whose X matches nothing in any of the scenarios."""
    if named.kind not in OF_COMPONENTS:
        return
    meant = components_meant(named.target, *scenarios)
    if meant.types or meant.coverages:
        return
    house = scenarios[0]
    targets = {name for row in house["conn_types"] for name in (row.type_name, row.group_name)}
    targets |= {COVERAGE_PREFIX + name for row in house["coverages"] for name in (row.description, row.coverage_type)}
    known = sorted(f"{named.kind}:{target}" for target in targets - {named.target})
    problems.unknown(*place, str(named), "matches no connection and no coverage of the house", known)


def has_debris(scenario: Scenario) -> bool:
    """Whether any debris flies at the house."""
    return bool(scenario.settings["options.debris"] and scenario.settings["debris.source_items"])


def source_items(scenario: Scenario, factor: float) -> int:
    """`debris.source_items` under a factor. It stays a whole number, so that a stored scenario can have it too."""
    return int(round(scenario.settings["debris.source_items"] * factor))


class _Gain(NamedTuple):
    """One X=F in the `strengthen` of a measure."""

    components: Components
    stated: float


class FactoredHouse:
    """A scenario that is built once, and then gives a house type for any factors on its inputs.

    For a retrofit, `measures` are those that it has, and `base` is the scenario that they were applied to.
    """

    def __init__(
        self,
        scenario: Scenario,
        inputs: Iterable[Input],
        measures: Sequence[Measure] = (),
        base: Scenario | None = None,
    ) -> None:
        self.scenario = scenario
        self.house_type = HouseType.from_scenario(scenario)
        # A measure can move coverages to a type of their own. They still belong to the X that meant them in the base.
        scenarios = [scenario] if base is None else [scenario, base]
        self._components = {
            named: components_meant(named.target, *scenarios) for named in inputs if named.kind in OF_COMPONENTS
        }
        self._gains: dict[Input, list[_Gain]] = defaultdict(list)
        for measure in measures:
            for target, stated in measure.edits.record().get("strengthen", {}).items():
                self._gains[Input("gain", measure.name)].append(_Gain(components_meant(target, *scenarios), stated))

    @property
    def speeds(self) -> np.ndarray:
        return self.house_type.design.speeds

    def depends_on(self, named: Input) -> bool:
        """False where a factor on the input surely leaves the curve as it is."""
        if named.kind == "gain":
            return named in self._gains
        if named == DEBRIS:
            return has_debris(self.scenario)
        return named.needs_simulation

    def _on_components(self, factors: Mapping[Input, float]) -> Iterator[tuple[str, Components, float]]:
        """The kind (strength or spread), the components and the value of every factor that falls on components."""
        for named, factor in factors.items():
            if named in self._components:
                yield named.kind, self._components[named], factor
            for gain in self._gains.get(named, ()):
                drawn = 1 + (gain.stated - 1) * factor
                if drawn <= 0:
                    raise VawsError(
                        f"{named} at {factor:.2f} turns the measure's factor of {gain.stated:g} into {drawn:.2f}, "
                        "and a strength must stay above 0: give it a narrower range under [[uncertain]]"
                    )
                yield "strength", gain.components, drawn / gain.stated

    def under(self, factors: Mapping[Input, float]) -> HouseType:
        """The house type with these factors. Factors that fall on the same component multiply."""
        by_type: dict[str, dict[str, float]] = {kind: defaultdict(lambda: 1.0) for kind in OF_COMPONENTS}
        by_coverage: dict[str, dict[str, float]] = {kind: defaultdict(lambda: 1.0) for kind in OF_COMPONENTS}
        for kind, components, factor in self._on_components(factors):
            for name in components.types:
                by_type[kind][name] *= factor
            for name in components.coverages:
                by_coverage[kind][name] *= factor
        debris = 1.0
        if DEBRIS in factors and has_debris(self.scenario):
            debris = source_items(self.scenario, factors[DEBRIS]) / source_items(self.scenario, 1)
        return scaled(
            self.house_type,
            strength=by_type["strength"],
            spread=by_type["spread"],
            coverage_strength=by_coverage["strength"],
            coverage_spread=by_coverage["spread"],
            pressure=factors.get(PRESSURE, 1.0),
            repair_cost=factors.get(REPAIR_COST, 1.0),
            debris=debris,
        )
