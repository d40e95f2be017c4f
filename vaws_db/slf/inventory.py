"""An inventory: a storey's components, their damage states and how they depend on each other."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import fsum

from vaws_db.inputs.rows import Row, content_hash

_USUAL_ORDER = ("PSD-S", "PSD-NS", "PSD", "PFA-S", "PFA-NS", "PFA")


@dataclass(frozen=True)
class Inventory:
    """Checked rows of each of `tables.TABLES`, in the order of their keys."""

    tables: Mapping[str, Sequence[Row]]

    @property
    def components(self) -> Sequence[Row]:
        return self.tables["slf_components"]

    @property
    def has_tree(self) -> bool:
        return bool(self.tables["slf_tree"])

    def content_hash(self) -> str:
        return content_hash({}, self.tables)

    def states(self) -> dict[int, list[Row]]:
        """The damage states of each item, lowest first."""
        return by_item(self.tables["slf_damage_states"])

    def parents(self) -> dict[int, int]:
        """The parent of each item that has one."""
        return {row.item: row.parent_item for row in self.tables["slf_tree"] if row.parent_item is not None}

    def minimum_states(self) -> dict[int, list[int]]:
        """Each child's lowest state, indexed by its parent's state."""
        children = by_item(self.tables["slf_minimum_states"])
        return {item: [row.minimum_state for row in rows] for item, rows in children.items()}

    def largest_repair_cost(self) -> float:
        """The mean cost of repairing every component from its dearest state."""
        states = self.states()
        return fsum(row.quantity * max(state.repair_cost for state in states[row.item]) for row in self.components)


def by_item(rows: Iterable[Row]) -> dict[int, list[Row]]:
    """The rows of each item, in their order."""
    found = defaultdict(list)
    for row in rows:
        found[row.item].append(row)
    return dict(found)


def performance_groups(components: Sequence[Row]) -> dict[str, list[Row]]:
    """The members of each group: the user's groups if every component has one, else by demand and class."""
    groups = defaultdict(list)
    numbered = all(row.performance_group is not None for row in components)
    for row in components:
        usual = f"{row.edp_type}-{row.component}" if row.component else row.edp_type
        groups[str(row.performance_group) if numbered else usual].append(row)
    order = sorted(groups, key=int) if numbered else _USUAL_ORDER
    return {name: groups[name] for name in order if name in groups}
