"""Protecting windows, doors and cladding from debris, and strengthening them against pressure.

Resistance belongs to a coverage's type. Where only some coverages of a type are changed, they get a copy of the type.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from vaws_db.inputs.columns import BadValue, columns_of
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import Row
from vaws_db.scenario.edits import COVERAGE_PREFIX, Edits, names_matching, scaled
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import CoverageType

_STRENGTHS = [column for name, column in columns_of(CoverageType).items() if name.startswith("failure_strength")]


class _Change(NamedTuple):
    """One X=F of `strengthen`, or one X=MOMENTUM of `protect`, with the coverages and types that X means."""

    kind: str
    target: str
    value: float
    coverages: frozenset[str]
    types: frozenset[str]  # empty where X is a description
    place: tuple[str, int | None, str | None]


def coverages_meant(scenario: Scenario, target: str) -> tuple[list[Row], list[str]]:
    """The coverages that a target means, and the types by which it means them. A description wins over a type."""
    wanted = target.removeprefix(COVERAGE_PREFIX).strip()
    described = [row for row in scenario["coverages"] if wanted and row.description.lower() == wanted.lower()]
    if described:
        return described, []
    types = names_matching([row.name for row in scenario["coverage_types"]], wanted)
    return [row for row in scenario["coverages"] if row.coverage_type in types], types


def _change(scenario: Scenario, edits: Edits, kind: str, target: str, problems: Problems) -> _Change | None:
    """The change that a target asks for, or None after reporting its fault."""
    place = edits.place(kind)
    coverages, types = coverages_meant(scenario, target)
    value = edits.number(kind, target, problems)
    if not scenario["coverages"]:
        problems.error(*place, target, "matches nothing: the house has no coverages")
    elif types and not coverages:
        problems.error(*place, target, "matches only types that no coverage has")
    elif not coverages:
        known = {name for row in scenario["coverages"] for name in (row.description, row.coverage_type)}
        wanted = target.removeprefix(COVERAGE_PREFIX)
        problems.unknown(*place, wanted, "matches no description and no type of coverage", sorted(known))
    elif value is not None:
        return _Change(kind, target, value, frozenset(row.name for row in coverages), frozenset(types), place)
    return None


def _changes(scenario: Scenario, edits: Sequence[Edits], problems: Problems) -> list[_Change]:
    found = []
    for each in edits:
        for target in each.strengthen:
            if target.startswith(COVERAGE_PREFIX):
                found.append(_change(scenario, each, "strengthen", target, problems))
        for target in each.protect:
            found.append(_change(scenario, each, "protect", target, problems))
    return [change for change in found if change is not None]


def _strengthened(row: Row, changes: Sequence[_Change], problems: Problems) -> Row:
    if len(changes) > 1:
        targets = " and ".join(change.target for change in changes)
        problems.warn(*changes[-1].place, row.name, f"is matched by {targets}, so their factors multiply")
    for change in changes:
        try:
            row = scaled(row, _STRENGTHS, change.value)
        except BadValue as error:
            problems.error(*change.place, change.target, f"gives a strength that {error}")
    return row


def _protected(row: Row, changes: Sequence[_Change], problems: Problems) -> Row:
    """The type with the highest momentum that the changes give, and the coefficient of variation that it had."""
    if not changes:
        return row
    best = max(changes, key=lambda change: change.value)
    if len({change.value for change in changes}) > 1:
        problems.warn(*best.place, row.name, f"is protected more than once, so the highest counts: {best.value:g}")
    if best.value < row.failure_momentum_mean:
        message = f"already resists {row.failure_momentum_mean:g} kg·m/s, so {best.value:g} makes it weaker"
        problems.warn(*best.place, row.name, message)
    variation = row.failure_momentum_std / row.failure_momentum_mean if row.failure_momentum_mean else 0.0
    # Twelve digits give the 22 that a user would type, not 21.999999999999996.
    deviation = float(f"{variation * best.value:.12g}")
    return row._replace(failure_momentum_mean=best.value, failure_momentum_std=deviation)


def _changed_type(row: Row, changes: Sequence[_Change], problems: Problems) -> Row:
    row = _strengthened(row, [change for change in changes if change.kind == "strengthen"], problems)
    return _protected(row, [change for change in changes if change.kind == "protect"], problems)


def _free_name(wanted: str, taken: set[str]) -> str:
    candidates = (wanted if number == 1 else f"{wanted}_{number}" for number in count(1))
    return next(name for name in candidates if name not in taken)


def _users_by_changes(
    scenario: Scenario, type_name: str, changes: Sequence[_Change]
) -> dict[tuple[_Change, ...], list[Row]]:
    """The coverages of a type, by the changes that apply to them. Those with the fewest changes come first."""
    users = defaultdict(list)
    for coverage in scenario["coverages"]:
        if coverage.coverage_type == type_name:
            users[tuple(change for change in changes if coverage.name in change.coverages)].append(coverage)
    if not users:
        return {tuple(change for change in changes if type_name in change.types): []}
    return {own: users[own] for own in sorted(users, key=len)}


def change_coverages(scenario: Scenario, edits: Sequence[Edits], problems: Problems) -> None:
    """Replace the scenario's coverages and their types, as every `protect` and `coverage:` target in `edits` asks.

    The targets of all the edits are matched first, so that a type which one of them splits still matches the others.
    """
    changes = _changes(scenario, edits, problems)
    if not changes:
        return
    if not scenario.settings["options.debris"]:
        for change in changes:
            if change.kind == "protect":
                problems.warn(*change.place, change.target, "has no effect while options.debris is False")

    taken = {row.name for row in scenario["coverage_types"]}
    types = []
    moved: dict[str, str] = {}  # the new type of each coverage that leaves its own
    for original in scenario["coverage_types"]:
        for position, (own, users) in enumerate(_users_by_changes(scenario, original.name, changes).items()):
            row = _changed_type(original, own, problems)
            if position > 0:
                row = row._replace(name=_free_name(f"{original.name}_{users[0].description}", taken))
                taken.add(row.name)
                moved |= {coverage.name: row.name for coverage in users}
            types.append(row)
    scenario.tables["coverage_types"] = types
    scenario.tables["coverages"] = [
        row._replace(coverage_type=moved.get(row.name, row.coverage_type)) for row in scenario["coverages"]
    ]
