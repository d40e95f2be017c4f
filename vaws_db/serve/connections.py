"""The connections of a house, as the positions of a slider."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from vaws_db.charts.plan import connection_labels, groups_of, positions

if TYPE_CHECKING:
    from vaws_db.scenario.scenario import Scenario


class ConnectionChoices(NamedTuple):
    names: list[str]
    labels: list[str]
    group_starts: dict[str, int]  # the position of each group's first connection

    def name_at(self, position: int) -> str:
        return self.names[min(max(position, 0), len(self.names) - 1)]


def connection_choices(inputs: Scenario) -> ConnectionChoices:
    labels = connection_labels(inputs)
    position_of = positions(labels)
    starts = {group: position_of[members[0]] for group, members in groups_of(inputs).items()}
    return ConnectionChoices(list(labels), list(labels.values()), starts)
