"""The type and range of a value, and how its text is read."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

from sqlmodel import SQLModel

from vaws_db.errors import suggestion
from vaws_db.inputs import limits

REQUIRED: Any = ...

_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2010": "-", "\u2011": "-"})
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d+|\.)?|[.,]\d+)([eE][+-]?\d{1,4})?", re.ASCII)
_LIKE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_FAILED_FORMULA = re.compile(r"#(N/A|NV|[A-ZÄÖÜ/0]+[!?]|#{2,})|Err:\d+")
# Ways of writing a number that are not read, because each has a twin that means something else.
_NUMBER_HINTS = (
    (re.compile(r"[+-]?\d{1,3}([,.' ]\d{3})+([.,]\d+)?", re.ASCII), "write it without thousands separators"),
    (re.compile(r"\([\d.,]+\)|[\d.,]+-", re.ASCII), "write a minus sign in front"),
    (re.compile(r"-?[$€£] ?-?[\d.,]+|[+-]?[\d.,]+ ?[%$€£°a-df-zA-DF-Z]\S*", re.ASCII), "write it without its unit"),
    (re.compile(r"[+\-.,．]*[０-９].*"), "type it in ordinary digits, not full-width ones"),
    (_FAILED_FORMULA, "it is the error of a spreadsheet formula"),
)
_TRUTHS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


class BadValue(ValueError):
    """Completes the sentence "'<value>' ..."."""


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text if text.isascii() else text.translate(_SIGNS)) is not None


def is_failed_formula(text: str) -> bool:
    return _FAILED_FORMULA.fullmatch(text) is not None


class DecimalMarks(NamedTuple):
    """Which of `1.234` and `1,234` are sure to be decimals, and not thousands, in one file."""

    point: bool = True
    comma: bool = False

    @classmethod
    def from_cells(cls, cells: Iterable[str], delimiter: str) -> "DecimalMarks":
        marked = (cell.translate(_SIGNS) for cell in set(cells) if "," in cell or "." in cell)
        sure = [cell for cell in marked if _NUMBER.fullmatch(cell) and not _LIKE_THOUSANDS.fullmatch(cell)]
        points = any("." in cell for cell in sure)
        commas = any("," in cell for cell in sure)
        continental = delimiter == ";"  # with no sure decimal in the file, its delimiter is the only sign
        return cls(point=not commas and (points or not continental), comma=not points and (commas or continental))


POINTS = DecimalMarks()


def _number(text: str, marks: DecimalMarks) -> str:
    """The text as Python spells numbers."""
    plain = text if text.isascii() else text.translate(_SIGNS)
    if not _NUMBER.fullmatch(plain):
        hints = [f": {hint}" for pattern, hint in _NUMBER_HINTS if pattern.fullmatch(plain[:40])]
        raise BadValue(f"is not a finite number{''.join(hints[:1])}")
    if not (marks.comma if "," in plain else marks.point) and _LIKE_THOUSANDS.fullmatch(plain):
        raise BadValue(
            "is ambiguous: the mark may be a decimal or separate thousands. Add a 0 to a decimal, or remove a separator"
        )
    return plain.replace(",", ".")


def _same_number(choice: str, text: str) -> bool:
    return is_number(choice) and is_number(text) and float(choice) == float(text.translate(_SIGNS).replace(",", "."))


@dataclass(frozen=True)
class Column:
    """A column of a table, or a setting."""

    name: str
    kind: type
    description: str = ""
    default: Any = REQUIRED
    ge: float | None = None
    gt: float | None = None
    le: float | None = None
    lt: float | None = None
    choices: tuple[str, ...] = ()

    def parse(self, text: str, marks: DecimalMarks = POINTS) -> Any:
        """The value of a stripped cell. Raises BadValue."""
        if not text:
            if self.default is REQUIRED:
                raise BadValue("is empty, and needs a value")
            return self.default
        if self.kind is bool:
            if text.lower() not in _TRUTHS:
                raise BadValue("is neither True nor False")
            return _TRUTHS[text.lower()]
        if self.kind is str:
            return self._keyword(text) if self.choices else self._text(text)
        if self.kind is int and text.lower() in ("true", "false") and (self.ge, self.le) == (0, 1):
            return int(_TRUTHS[text.lower()])
        number = _number(text, marks)
        value = self._in_range(float(number) + 0.0)  # adding 0.0 turns -0.0 into 0.0
        if self.kind is int:
            exact = Decimal(number)
            if exact != exact.to_integral_value():
                raise BadValue("is not a whole number")
            return int(exact)
        return value

    def _keyword(self, text: str) -> str:
        for choice in self.choices:
            if choice.lower() == text.lower() or _same_number(choice, text):
                return choice
        raise BadValue(f"is not one of {', '.join(self.choices)}{suggestion(text, self.choices)}")

    def _text(self, text: str) -> str:
        if _CONTROL.search(text):
            raise BadValue("holds a line break or another control character")
        if is_failed_formula(text):
            raise BadValue("is the error of a spreadsheet formula")
        if len(text) > limits.NAME_LENGTH:
            raise BadValue(f"is longer than the limit of {limits.NAME_LENGTH} characters")
        return text

    def _in_range(self, value: float) -> float:
        if not math.isfinite(value):
            raise BadValue("is not a finite number")
        if (
            (self.ge is not None and value < self.ge)
            or (self.gt is not None and value <= self.gt)
            or (self.le is not None and value > self.le)
            or (self.lt is not None and value >= self.lt)
        ):
            raise BadValue(f"is out of range: it must be {self.allowed}")
        if abs(value) > limits.MAGNITUDE and self.le is None and self.lt is None:
            raise BadValue(f"is past the limit of {limits.MAGNITUDE:g} for any number")
        return value

    @property
    def allowed(self) -> str:
        """The range or the choices, in words."""
        bounds = (("at least", self.ge), ("above", self.gt), ("at most", self.le), ("below", self.lt))
        return ", ".join(self.choices) or " and ".join(f"{word} {x:,}" for word, x in bounds if x is not None)


def spelled(value: Any) -> str:
    """The one spelling of a value that `Column.parse` reads back exactly."""
    if isinstance(value, tuple | list):
        return ", ".join(map(spelled, value))
    if isinstance(value, float):
        return repr(float(value) + 0.0).removesuffix(".0")
    return "" if value is None else str(value)


@cache
def columns_of(table: type[SQLModel]) -> dict[str, Column]:
    """The columns that a table's class declares, without the version that a row belongs to."""
    columns = {}
    for name, field in table.model_fields.items():
        if name == "version_id":
            continue
        choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        kind: Any = str if choices else (get_args(field.annotation) or [field.annotation])[0]
        bounds = {b: getattr(rule, b) for rule in field.metadata for b in ("ge", "gt", "le", "lt") if hasattr(rule, b)}
        default = REQUIRED if field.is_required() else field.default
        columns[name] = Column(name, kind, field.description or "", default, choices=choices, **bounds)
    return columns
