"""The inputs that a factor can be put on, and how a study file says how uncertain each is."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from vaws_db.errors import nearest
from vaws_db.inputs.columns import BadValue, Column, spelled
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.toml_file import Section

Place = tuple[str, int | None, str | None]  # the file or option, line and key to name in a problem

OF_COMPONENTS = ("strength", "spread")
OF_MEASURES = ("cost", "gain")
OF_THE_WHOLE = ("pressure", "repair_cost", "debris", "hazard")
_KINDS = (*OF_COMPONENTS, *OF_THE_WHOLE, *OF_MEASURES)
_CHOICES = "strength:X, spread:X, pressure, repair_cost, debris, hazard, cost:MEASURE or gain:MEASURE"
MOST_INPUTS = 100

_INPUT = Column("input", str)
_COV = Column("cov", float, "the standard deviation over the mean: write 20 % as 0.2", None, ge=0, le=2)
_END = Column("between", float, "factors on the stated value, such as [0.8, 1.5]", ge=0, le=20)


class Input(NamedTuple):
    """Something that a factor multiplies, such as `strength:batten` or `pressure`."""

    kind: str
    target: str = ""  # the components or the measure

    def __str__(self) -> str:
        return f"{self.kind}:{self.target}" if self.target else self.kind

    @property
    def needs_simulation(self) -> bool:
        """False for an input that changes only what the damage is worth."""
        return self.kind not in ("hazard", "cost")


PRESSURE = Input("pressure")
REPAIR_COST = Input("repair_cost")
DEBRIS = Input("debris")
HAZARD = Input("hazard")


def parse_input(text: str, place: Place, problems: Problems) -> Input | None:
    """The input that `text` names, or None after reporting why not. Its target is not looked up."""
    written_kind, colon, target = (part.strip() for part in text.partition(":"))
    kind = written_kind.lower()
    if kind not in _KINDS:
        near = nearest(kind, _KINDS)
        hint = f". Did you mean '{near}{colon}{target}'?" if near else ""
        problems.error(*place, text, f"is not one of {_CHOICES}{hint}")
    elif kind in OF_THE_WHOLE and colon:
        problems.error(*place, text, f"applies to the whole house: write just {kind}")
    elif kind not in OF_THE_WHOLE and not target:
        example = "batten" if kind in OF_COMPONENTS else "MEASURE"
        problems.error(*place, text, f"does not say of what: write it like {kind}:{example}")
    else:
        return Input(kind, target)
    return None


@dataclass(frozen=True)
class Uncertain:
    """An input whose factor is either lognormal with mean 1 and a `cov`, or uniform from `low` to `high`."""

    input: Input
    cov: float | None = None
    low: float | None = None
    high: float | None = None
    place: Place = field(default=("the default inputs", None, None), compare=False)

    def factors(self, chances: np.ndarray) -> np.ndarray:
        """The factors that have these chances of not being exceeded."""
        if self.cov is not None:
            sigma = math.sqrt(math.log1p(self.cov**2))
            return np.asarray(np.exp(sigma * ndtri(chances) - sigma**2 / 2))
        assert self.low is not None and self.high is not None
        return self.low + (self.high - self.low) * chances

    @property
    def distribution(self) -> str:
        """The distribution in words."""
        if self.cov is not None:
            return f"CoV {self.cov:g}"
        if self.low == self.high:
            return f"fixed at {self.low:g}"
        return f"between {self.low:g} and {self.high:g}"


def default_inputs(groups: Collection[str], measures: Collection[str], gains: Collection[str]) -> list[Uncertain]:
    """What a study without [[uncertain]] gets. `gains` names the measures that strengthen something."""
    return [
        *(Uncertain(Input("strength", group), cov=0.2) for group in groups),
        Uncertain(REPAIR_COST, cov=0.2),
        *(Uncertain(Input("cost", measure), cov=0.2) for measure in measures),
        *(Uncertain(Input("gain", measure), cov=0.2) for measure in gains),
        Uncertain(PRESSURE, cov=0.1),
        Uncertain(HAZARD, cov=0.05),
        Uncertain(DEBRIS, low=0.5, high=2.0),
    ]


def _between(section: Section, named: Input) -> tuple[float, float] | None:
    """The ends of a uniform range, or None after reporting what is wrong with them."""
    given = section.values["between"]
    if not isinstance(given, list) or len(given) != 2 or any(type(end) not in (int, float) for end in given):
        section.error("between", given, f"must be two numbers ({_END.description})")
        return None
    try:
        low, high = (_END.parse(spelled(end)) for end in given)
    except BadValue as error:
        section.error("between", given, f"has an end that {error} ({_END.description})")
        return None
    if low > high:
        section.error("between", given, f"is reversed: write the lower factor first, as [{high:g}, {low:g}]")
        return None
    if low == 0 and named.kind in ("strength", "hazard"):
        section.error("between", given, f"must start above 0 for {named}")
        return None
    if not low <= 1 <= high:
        message = "leaves out 1, which is the stated value. The ends are read as factors on that value"
        section.problems.warn(section.file, section.line("between"), "between", given, message)
    return low, high


def _uncertain(section: Section, measures: Collection[str]) -> Uncertain | None:
    """One [[uncertain]] table, or None after reporting what is wrong with it."""
    section.allow("input", "cov", "between")
    place = (section.file, section.line("input"), "input")
    text = section.value(_INPUT, required=True)
    named = parse_input(text, place, section.problems) if text else None
    if named is None:
        return None
    if named.kind in OF_MEASURES and named.target not in measures:
        known = [f"{named.kind}:{measure}" for measure in measures]
        section.problems.unknown(*place, text, f"names no measure of this study ({', '.join(measures)})", known)
    if ("cov" in section.values) == ("between" in section.values):
        section.error("input", text, "needs either cov = 0.2 or between = [0.8, 1.5], and not both")
        return None
    if "cov" in section.values:
        cov = section.value(_COV)
        return None if cov is None else Uncertain(named, cov=cov, place=place)
    ends = _between(section, named)
    if ends is None:
        return None
    low, high = ends
    return Uncertain(named, low=low, high=high, place=place)


def read_uncertain(study: Section, measures: Collection[str]) -> list[Uncertain]:
    """The study's [[uncertain]] tables, given the names of its measures. Faults go to the study's problems."""
    found: dict[Input, Uncertain] = {}
    for section in study.tables("uncertain"):
        uncertain = _uncertain(section, measures)
        if uncertain is None:
            continue
        earlier = found.setdefault(uncertain.input, uncertain)
        if earlier is not uncertain:
            _, line, _ = earlier.place
            section.error("input", uncertain.input, f"repeats line {line}")
    if len(found) > MOST_INPUTS:
        study.error("uncertain", None, f"has {len(found):,} inputs, past the limit of {MOST_INPUTS}")
    return list(found.values())
