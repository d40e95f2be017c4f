"""Checking the values that callers give."""

import math
import os
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from vaws_db.errors import VawsError
from vaws_db.inputs.columns import BadValue, Column

PathText = str | os.PathLike[str]


def by_name(argument: str, given: Mapping[str, Any] | None, example: str) -> Mapping[str, Any]:
    """An argument that holds values by name, which the command line spells NAME=VALUE."""
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise VawsError(f"{argument} must be a dict by name, such as {example}, not {given!r}")
    return given


def count(option: str, value: Any, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise VawsError(f"{option} must be a whole number of at least {least}, not {value}")
    return int(value)


def option_value(column: Column, value: Any) -> Any:
    """A number given as the option that `column` names, or its default."""
    if value is None:
        return column.default
    option = f"--{column.name.replace('_', '-')}"
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise VawsError(f"{option} must be a finite number, not {value!r}")
    try:
        return column.parse(repr(float(value)))
    except BadValue as error:
        raise VawsError(f"{option} {float(value):g} {error} ({column.description})") from None
