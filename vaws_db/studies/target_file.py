"""Reading the target of a calibration: a table of damage against gust speed, or one curve of a HazImp file."""

import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import PathText
from vaws_db.inputs.columns import Column
from vaws_db.inputs.problems import Problems
from vaws_db.studies.speed_table import FASTEST_GUST, SpeedTable, cell_of
from vaws_db.studies.speed_table_reader import Partner, read_speed_table
from vaws_db.studies.speed_words import words
from vaws_db.studies.target_xml import is_xml, read_hazimp_curve

_INDEX = Column("di", float, ge=0)
_HOUSES = Column("houses", float, ge=0)

# These patterns are matched against the `words` of a header.
_DAMAGE = r"\b(di|mdr|mdd|meanlrs?|loss ratios?|damage|vulnerability)\b"
_PLAIN_DAMAGE = r"(mean )?(di|damage index)( %)?"
_NOT_THE_MEAN = r"\b(sd|std|se|cov|cv|var|p\d+|low|high|lower|upper|min|max|states?|class|level|rating|costs?|area)\b"
_NUMBER_OF = r"(n|no|nr|num|number|count)"
_WEIGHTS = (
    rf"({_NUMBER_OF}( of)? ?)?(houses|buildings|dwellings|homes)( surveyed)?( {_NUMBER_OF})?"
    rf"|{_NUMBER_OF} (surveyed|obs|observations)|sample size|(house )?count|weights?|n"
)
_CURVE_NAMES = r"run id|scenario|curve( id)?"
_PERCENT = r"%|\bper ?cent|\bpct\b"
_OF_THE_DAMAGE = rf"({_DAMAGE}|\bvalues)( (index|ratio|is|are|as|in|a|given))*"
_AMONG_THE_UNITS = r"\bunits?( [a-z]+)*"  # as in "Units: km/h and %"
_PERCENT_IN_REMARK = rf"({_OF_THE_DAMAGE}|{_AMONG_THE_UNITS}) ({_PERCENT})"


def _is_damage(plain: str) -> bool:
    is_weight = re.fullmatch(_WEIGHTS, plain)
    return bool(re.search(_DAMAGE, plain)) and not re.search(_NOT_THE_MEAN, plain) and not is_weight


_PARTNER = Partner("di", _is_damage, "damage index or loss ratio")


class Target(NamedTuple):
    """The points to fit, in the order of the file."""

    name: str  # the file, with the id of its curve
    speeds: np.ndarray  # m/s
    di: np.ndarray
    houses: np.ndarray  # the weight of each point
    notes: list[str]  # how the file was read
    unit_is_known: bool  # False where the speeds are only assumed to be in m/s


def _columns_named(table: SpeedTable, pattern: str) -> list[int]:
    return [i for i, cell in enumerate(table.header.cells) if re.fullmatch(pattern, words(cell))]


def _says_percent(table: SpeedTable, column: int) -> bool:
    """Whether the column's heading, a column of units or a remark says that the damage is a percentage."""
    if re.search(rf"{_PERCENT}|\b0 (to )?100\b", words(table.heading(column))):
        return True
    if any(re.fullmatch(_PERCENT, words(cell)) for cell in table.rows[0].cells):
        return True
    remarks = (words(" ".join(row.cells)) for row in table.remarks)
    return any(re.search(_PERCENT_IN_REMARK, remark) for remark in remarks)


def _damage(table: SpeedTable, notes: list[str]) -> list[float | None]:
    """The damage index of each row, from 0 to 1, or None for a bad cell. A percentage must be marked as one."""
    column = table.only_column(_columns_named(table, _PLAIN_DAMAGE) or table.partner_columns)
    says_percent = _says_percent(table, column)
    in_percent = says_percent or any(cell_of(row, column).endswith("%") for row in table.rows)
    if in_percent:
        notes.append(f"The damage in {table.file} was read as a percentage.")

    values = []
    for row in table.rows:
        cell = cell_of(row, column)
        value = table.number(row, column, _INDEX, cell.removesuffix("%").strip())
        if value and in_percent:
            value /= 100
            if not says_percent and not cell.endswith("%"):
                table.error(row, column, "has no % sign, though other rows have")
        values.append(value)

    too_high = [row for row, value in zip(table.rows, values, strict=True) if value and value > 1]
    if too_high and in_percent:
        table.error(too_high[0], column, "is above 100 %, which is the loss of the whole house")
    elif too_high:
        table.error(too_high[0], column, "is above 1, which is the loss of the whole house. For percent, write di (%)")
    return values


def _weights(table: SpeedTable, notes: list[str]) -> list[float | None]:
    """The number of houses that each row stands for, or None for a bad cell."""
    columns = _columns_named(table, _WEIGHTS)
    if not columns:
        notes.append(f"There is no column of houses in {table.file}, so all its rows count alike.")
        return [1.0] * len(table.rows)
    column = table.only_column(columns)
    notes.append(f"The rows of {table.file} are weighted by its column '{table.header.cells[column]}'.")
    return [table.number(row, column, _HOUSES) for row in table.rows]


def _refuse_several_curves(table: SpeedTable) -> None:
    """An export of several runs would otherwise be fitted as their average."""
    for column in _columns_named(table, _CURVE_NAMES):
        first = cell_of(table.rows[0], column)
        others = [row for row in table.rows if cell_of(row, column) != first]
        if others:
            table.error(others[0], column, f"starts a second curve, after '{first}': keep the rows of one")
            return


def _read_table(source: Path | pd.DataFrame, problems: Problems) -> Target | None:
    table = read_speed_table(source, _PARTNER, problems)
    if table is None:
        return None
    if not table.rows:
        problems.error(table.file, table.header.number, None, None, "has no rows under its header")
        return None
    speeds = table.speeds()
    notes = list(speeds.notes) if speeds else []
    di = _damage(table, notes)
    houses = _weights(table, notes)
    _refuse_several_curves(table)
    if speeds is None or problems.has_errors:
        return None
    fastest = int(np.argmax(speeds.values))
    if speeds.values[fastest] > FASTEST_GUST and not speeds.unit_is_named:
        message = "is faster than any gust in m/s. Name the unit in the header, such as wind_speed (km/h) or (knots)"
        table.error(table.rows[fastest], table.speed_column, message)
    return Target(
        name=table.file,
        speeds=np.array(speeds.values),
        di=np.array(di, float),
        houses=np.array(houses, float),
        notes=notes,
        unit_is_known=speeds.unit_is_named,
    )


def _read_xml(path: Path, curve: str | None, problems: Problems) -> Target | None:
    found = read_hazimp_curve(path, curve, problems)
    if found is None:
        return None
    name = f"{path.name}, curve {found.id}"
    return Target(name, found.speeds, found.di, np.ones(len(found.di)), found.notes, unit_is_known=True)


def read_target(source: PathText | pd.DataFrame, curve: str | None, problems: Problems) -> Target:
    """The target in a file or a frame. It raises the errors, and leaves warnings in `problems`."""
    if isinstance(source, str | os.PathLike):
        subject = str(source)
        source = Path(source).expanduser()
    elif isinstance(source, pd.DataFrame):
        subject = "the target"
    else:
        raise VawsError(f"the target must be a path or a frame of wind_speed and di, not a {type(source).__name__}")

    if isinstance(source, Path) and is_xml(source):
        target = _read_xml(source, curve, problems)
    else:
        target = _read_table(source, problems)
        if target is not None and curve is not None:
            raise VawsError(f"--curve chooses a curve of a HazImp XML file, and {target.name} is a table")
    problems.raise_errors(subject)
    assert target is not None
    return target
