"""The changes that turn one scenario into another."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any

from vaws_db.inputs.columns import BadValue, Column, columns_of, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import ConnType

FACTOR = Column("factor", float, "on the strength", gt=0)


@dataclass(frozen=True)
class Edits:
    """Applied in this order. `file` and `lines` say where each kind was written, if not on the command line."""

    set: Mapping[str, Any] = field(default_factory=dict)
    strengthen: Mapping[str, Any] = field(default_factory=dict)
    sql: tuple[str, ...] = ()
    file: str | None = None
    lines: Mapping[str, int | None] = field(default_factory=dict)

    def place(self, kind: str) -> tuple[str, int | None, str | None]:
        """The file, line and key to name in a problem."""
        return (f"--{kind}", None, None) if self.file is None else (self.file, self.lines.get(kind), kind)

    def record(self) -> dict[str, Any]:
        """What is kept with the version. The edits must have been applied without errors."""
        kinds = {
            "set": {name.strip().lower(): spelled(value) for name, value in self.set.items()},
            "strengthen": {name: FACTOR.parse(spelled(value).strip()) for name, value in self.strengthen.items()},
            "sql": list(self.sql),
        }
        return {kind: given for kind, given in kinds.items() if given}


def change_settings(scenario: Scenario, edits: Edits, problems: Problems) -> None:
    file, line, _ = edits.place("set")
    origin = f"{file} line {line}" if line else file
    names = [name.strip().lower() for name in edits.set]
    for name in {name for name in names if names.count(name) > 1}:
        problems.error(origin, None, name, None, "is given twice")
    scenario.settings = scenario.settings.changed(edits.set, problems, origin)


def _types_meant(scenario: Scenario, target: str) -> list[str]:
    """A group wins over a type of the same name, and an exact name over a glob."""
    kinds = scenario["conn_types"]
    if any(group.group_name == target for group in scenario["conn_groups"]):
        return [row.type_name for row in kinds if row.group_name == target]
    pattern = target.removeprefix("type:")
    exact = [row.type_name for row in kinds if row.type_name == target]
    exact = exact or [row.type_name for row in kinds if row.type_name == pattern]
    return exact or [row.type_name for row in kinds if fnmatchcase(row.type_name, pattern)]


def _times(row: Row, name: str, factor: float) -> float:
    """In decimals, so that 9.8 times 1.6 is the 15.68 that a user would type, with the same hash."""
    return float(columns_of(ConnType)[name].parse(str(Decimal(repr(getattr(row, name))) * Decimal(repr(factor)))))


def strengthen(scenario: Scenario, edits: Edits, problems: Problems) -> None:
    place, used = edits.place("strengthen"), {row.type_name for row in scenario["connections"]}
    factors: dict[str, dict[str, float]] = defaultdict(dict)
    for target, given in edits.strengthen.items():
        meant = _types_meant(scenario, target)
        if not meant:
            known = {name for row in scenario["conn_types"] for name in (row.type_name, row.group_name)}
            problems.unknown(*place, target, "matches no group and no connection type", sorted(known))
        elif used.isdisjoint(meant):
            problems.error(*place, target, "matches only types that no connection has")
        try:
            factor = FACTOR.parse(spelled(given).strip())
        except BadValue as error:
            several = edits.file is None and "=" in spelled(given)
            cause = "is more than one X=F: repeat --strengthen for each" if several else f"has a factor that {error}"
            problems.error(*place, f"{target}={spelled(given)}", cause)
            continue
        for name in meant:
            factors[name][target] = factor

    rows = []
    for row in scenario["conn_types"]:
        own = factors.get(row.type_name, {})
        if len(own) > 1:
            problems.warn(*place, row.type_name, f"is matched by {' and '.join(own)}, so their factors multiply")
        for target, factor in own.items():
            try:
                row = row._replace(**{name: _times(row, name, factor) for name in ("strength_mean", "strength_std")})
            except BadValue as error:
                problems.error(*place, target, f"gives a strength that {error}")
        rows.append(row)
    scenario.tables["conn_types"] = rows
