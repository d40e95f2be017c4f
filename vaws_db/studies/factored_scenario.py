"""Writing factors into the tables of a scenario, so that it can be stored. factors.py does the same in memory."""

from collections.abc import Callable, Mapping, Sequence

from vaws_db.errors import VawsError
from vaws_db.inputs.columns import BadValue, columns_of
from vaws_db.inputs.rows import Row
from vaws_db.scenario.edits import COVERAGE_PREFIX, Edits, scaled
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import TABLES
from vaws_db.store.catalogue import Version
from vaws_db.studies.derive import Derived, derived
from vaws_db.studies.factors import Components, components_meant, has_debris, source_items
from vaws_db.studies.uncertain_inputs import DEBRIS, Input

# By kind of input: the columns that it multiplies in every row, by table.
_WHOLE_COLUMNS = {
    "pressure": {
        table: ["cpe"] for table in ("zones_cpe_mean", "zones_cpe_str_mean", "zones_cpe_eave_mean", "coverages_cpe")
    },
    "repair_cost": {
        "damage_costing_data": ["envelope_repair_rate", "internal_repair_rate"],
        "water_ingress_costing_data": ["base_cost"],
    },
}


def _multiply(
    scenario: Scenario, table: str, names: Sequence[str], factor: float, meant: Callable[[Row], bool] = lambda _: True
) -> None:
    """Multiply the named columns of a table, in the rows that are `meant`."""
    columns = [columns_of(TABLES[table])[name] for name in names]
    try:
        scenario.tables[table] = [scaled(row, columns, factor) if meant(row) else row for row in scenario[table]]
    except BadValue as error:
        raise VawsError(f"a factor of {factor:g} gives {table} a value that {error}") from None


def _widen(scenario: Scenario, components: Components, factor: float) -> None:
    """Multiply the standard deviation of strength. The coverages must share their types with no others."""
    _multiply(scenario, "conn_types", ["strength_std"], factor, lambda row: row.type_name in components.types)
    types = {row.coverage_type for row in scenario["coverages"] if row.name in components.coverages}
    deviations = ["failure_strength_in_std", "failure_strength_out_std"]
    _multiply(scenario, "coverage_types", deviations, factor, lambda row: row.name in types)


def with_factors(parent: Version, original: Scenario, name: str, factors: Mapping[Input, float]) -> Derived:
    """The parent's scenario with the factors, checked as an import is."""
    spreads = {named.target: factor for named, factor in factors.items() if named.kind == "spread"}
    strengths = {named.target: factor for named, factor in factors.items() if named.kind == "strength"}
    # Strengthening coverages by 1 gives them types of their own, so that their spread can change alone.
    set_apart = {target: 1.0 for target in spreads if target.startswith(COVERAGE_PREFIX)}
    scenario = derived(parent, original, name, [Edits(strengthen=set_apart | strengths)], 0.0).scenario
    for target, factor in spreads.items():
        _widen(scenario, components_meant(target, original), factor)
    for named, factor in factors.items():
        for table, columns in _WHOLE_COLUMNS.get(named.kind, {}).items():
            _multiply(scenario, table, columns, factor)
    settings = {}
    if DEBRIS in factors and has_debris(original):
        settings["debris.source_items"] = source_items(original, factors[DEBRIS])
    return derived(parent, scenario, name, [Edits(set=settings)], 0.0)
