"""The tables of an inventory. Each class is the one definition of its table."""

from typing import Literal

from vaws_db.inputs.fields import InputTable, key, number, text, whole
from vaws_db.slf import limits


class SlfComponent(InputTable, table=True):
    """The component types of a storey."""

    __tablename__ = "slf_components"
    item: int = key("The number that the tree refers to", ge=0, le=10**9)
    label: str | None = text("Free label, such as a FEMA P-58 code", default=None)
    edp_type: Literal["PSD", "PFA"] = text("The demand that damages it")
    component: str | None = text("S structural, NS non-structural; NULL if unclassified", default=None)
    performance_group: int | None = whole("The user's performance group", ge=0, default=None)
    quantity: float = number("Number of costing units", ge=0)


class SlfDamageState(InputTable, table=True):
    """The fragility and repair cost of each damage state."""

    __tablename__ = "slf_damage_states"
    item: int = key("The component", ge=0, le=10**9)
    state: int = key("The damage state, from 1", ge=1, le=limits.STATES)
    median_demand: float = number("Median demand: drift as a ratio, or acceleration in g", gt=0)
    dispersion: float = number("Total dispersion of the demand", gt=0)
    repair_cost: float = number("Mean cost of repairing one unit from this state", ge=0, default=0.0)
    cost_cov: float = number("Coefficient of variation of the cost", ge=0, default=0.0)
    cost_distribution: Literal["normal", "lognormal"] = text("Distribution of the cost", default="normal")


class SlfTree(InputTable, table=True):
    """The correlation tree: a row for every component, or no rows if the inventory has no tree."""

    __tablename__ = "slf_tree"
    item: int = key("The component", ge=0, le=10**9)
    parent_item: int | None = whole("The component that it depends on; NULL if none", ge=0, default=None)


class SlfMinimumState(InputTable, table=True):
    """The damage that a parent forces on its child."""

    __tablename__ = "slf_minimum_states"
    item: int = key("The child", ge=0, le=10**9)
    parent_state: int = key("A state of its parent; 0 is undamaged", ge=0, le=limits.STATES)
    minimum_state: int = whole("The child's lowest state when the parent is in that state", ge=0, le=limits.STATES)


# Parents come before the tables that refer to them.
TABLES: dict[str, type[InputTable]] = {
    str(table.__tablename__): table for table in (SlfComponent, SlfDamageState, SlfTree, SlfMinimumState)
}
