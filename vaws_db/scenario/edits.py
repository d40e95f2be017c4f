"""The changes that turn one scenario into another. Those to coverages are applied in strengthened_coverages.py."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any

from vaws_db.inputs.columns import BadValue, Column, columns_of, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.rows import Row
from vaws_db.scenario.scenario import Scenario
from vaws_db.scenario.tables import ConnType

FACTOR = Column("factor", float, "on the strength", gt=0)
MOMENTUM = Column("momentum", float, "kg·m/s", gt=0)
COVERAGE_PREFIX = "coverage:"  # marks a target of `strengthen` that is not a connection
TYPE_PREFIX = "type:"  # marks a target that is a type, where a group or a description has the same name

_NUMBERS = {"strengthen": FACTOR, "protect": MOMENTUM}
_EVERYDAY_NAMES = {"batten": "battens", "sheeting": "sheeting fixings", "window": "windows", "door": "doors"}


@dataclass(frozen=True)
class Edits:
    """What one `derive`, or one measure of a study, asks for. Each kind has the name of its option."""

    set: Mapping[str, Any] = field(default_factory=dict)  # values by setting
    strengthen: Mapping[str, Any] = field(default_factory=dict)  # factors by target
    sql: tuple[str, ...] = ()
    _: KW_ONLY
    protect: Mapping[str, Any] = field(default_factory=dict)  # debris momenta by target
    file: str | None = None  # where the edits were written, if not on the command line
    lines: Mapping[str, int | None] = field(default_factory=dict)  # the line of each kind in that file

    def place(self, kind: str) -> tuple[str, int | None, str | None]:
        """The file, line and key to name in a problem."""
        return (f"--{kind}", None, None) if self.file is None else (self.file, self.lines.get(kind), kind)

    def number(self, kind: str, target: str, problems: Problems) -> float | None:
        """The factor or momentum that `strengthen` or `protect` gives a target, or None after reporting its fault."""
        column = _NUMBERS[kind]
        given = spelled(getattr(self, kind)[target])
        try:
            return float(column.parse(given.strip()))
        except BadValue as error:
            cause = f"has a {column.name} that {error}"
            if self.file is None and "=" in given:
                cause = f"is more than one X={column.name[0].upper()}: repeat --{kind} for each"
            problems.error(*self.place(kind), f"{target}={given}", cause)
            return None

    def record(self) -> dict[str, Any]:
        """What is kept with the version. The edits must have been applied without errors."""
        kinds = {
            "set": {name.strip().lower(): spelled(value) for name, value in self.set.items()},
            "strengthen": {target: self.number("strengthen", target, Problems()) for target in self.strengthen},
            "protect": {target: self.number("protect", target, Problems()) for target in self.protect},
            "sql": list(self.sql),
        }
        return {kind: given for kind, given in kinds.items() if given}


def recorded(edits: Sequence[Edits]) -> str:
    """The JSON text that a version keeps of its edits."""
    records = [each.record() for each in edits]
    return json.dumps([record for record in records if record], ensure_ascii=False)


def _everyday_name(target: str, things: str) -> str:
    name = target.removeprefix(TYPE_PREFIX)
    return f"all {things}" if name == "*" else _EVERYDAY_NAMES.get(name.lower(), f"{name} {things}")


def _strength_in_words(target: str, factor: float) -> str:
    times = {0.5: "half", 2: "twice"}.get(factor, f"{factor:g} times")
    if target.startswith(COVERAGE_PREFIX):
        coverages = _everyday_name(target.removeprefix(COVERAGE_PREFIX).strip(), "coverages")
        return f"{coverages} {times} as strong under pressure"
    return f"{_everyday_name(target, 'connections')} {times} as strong"


def edits_in_words(record: str | None) -> list[str]:
    """A phrase for each of a version's recorded edits, such as "battens twice as strong"."""
    phrases = []
    for edits in json.loads(record or "[]"):
        phrases += [f"{name} set to {value}" for name, value in edits.get("set", {}).items()]
        phrases += [_strength_in_words(target, factor) for target, factor in edits.get("strengthen", {}).items()]
        for target, momentum in edits.get("protect", {}).items():
            phrases.append(f"{_everyday_name(target, 'coverages')} protected against debris of {momentum:g} kg·m/s")
        if "calibrate" in edits:
            phrases.append(f"inputs fitted to {edits['calibrate']['target']}")
        if "sql" in edits:
            phrases.append("input tables edited with SQL")
    return phrases


def change_settings(scenario: Scenario, edits: Edits, problems: Problems) -> None:
    """Replace the scenario's settings with a copy that has the values of `edits.set`."""
    file, line, _ = edits.place("set")
    origin = f"{file} line {line}" if line else file
    names = [name.strip().lower() for name in edits.set]
    for name in {name for name in names if names.count(name) > 1}:
        problems.error(origin, None, name, None, "is given twice")
    scenario.settings = scenario.settings.changed(edits.set, problems, origin)


def names_matching(names: Sequence[str], target: str) -> list[str]:
    """The names of types that a target means. An exact name wins over a glob."""
    pattern = target.removeprefix(TYPE_PREFIX)
    for exact in (target, pattern):
        if exact in names:
            return [exact]
    return [name for name in names if fnmatchcase(name, pattern)]


def types_meant(scenario: Scenario, target: str) -> list[str]:
    """The connection types that a target means. A group wins over a type of the same name."""
    types = scenario["conn_types"]
    if any(group.group_name == target for group in scenario["conn_groups"]):
        return [row.type_name for row in types if row.group_name == target]
    return names_matching([row.type_name for row in types], target)


def scaled(row: Row, columns: Sequence[Column], factor: float) -> Row:
    """The row with these columns multiplied. Raises BadValue if one leaves its range.

    It multiplies in decimals, so that 9.8 times 1.6 is the 15.68 that a user would type, with the same hash.
    """
    changed = {}
    for column in columns:
        product = Decimal(repr(getattr(row, column.name))) * Decimal(repr(factor))
        changed[column.name] = column.parse(str(product))
    return row._replace(**changed)


def _report_no_match(scenario: Scenario, edits: Edits, target: str, problems: Problems) -> None:
    message = "matches no group and no connection type"
    if any(target in (row.description, row.coverage_type) for row in scenario["coverages"]):
        problems.error(*edits.place("strengthen"), target, f"{message}: for coverages, write {COVERAGE_PREFIX}{target}")
        return
    known = {name for row in scenario["conn_types"] for name in (row.type_name, row.group_name)}
    problems.unknown(*edits.place("strengthen"), target, message, sorted(known))


def _factors_by_type(scenario: Scenario, edits: Edits, problems: Problems) -> dict[str, dict[str, float]]:
    """For each connection type, the factor of each target that matches it."""
    used = {row.type_name for row in scenario["connections"]}
    factors: dict[str, dict[str, float]] = defaultdict(dict)
    for target in edits.strengthen:
        if target.startswith(COVERAGE_PREFIX):
            continue
        meant = types_meant(scenario, target)
        if not meant:
            _report_no_match(scenario, edits, target, problems)
        elif used.isdisjoint(meant):
            problems.error(*edits.place("strengthen"), target, "matches only types that no connection has")
        factor = edits.number("strengthen", target, problems)
        if factor is not None:
            for name in meant:
                factors[name][target] = factor
    return factors


def strengthen(scenario: Scenario, edits: Edits, problems: Problems) -> None:
    """Replace the scenario's connection types with ones whose strengths have the factors of `edits.strengthen`."""
    place = edits.place("strengthen")
    strengths = [columns_of(ConnType)[name] for name in ("strength_mean", "strength_std")]
    factors = _factors_by_type(scenario, edits, problems)
    rows = []
    for row in scenario["conn_types"]:
        own = factors.get(row.type_name, {})
        if len(own) > 1:
            problems.warn(*place, row.type_name, f"is matched by {' and '.join(own)}, so their factors multiply")
        for target, factor in own.items():
            try:
                row = scaled(row, strengths, factor)
            except BadValue as error:
                problems.error(*place, target, f"gives a strength that {error}")
        rows.append(row)
    scenario.tables["conn_types"] = rows
