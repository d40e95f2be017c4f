"""Reading a user's hazard curve: gust speeds against a return period, an annual probability or a yearly rate."""

import math
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from vaws_db.analysis.hazard import Curve, Hazard, HazardChoice
from vaws_db.inputs.columns import Column
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.table_reader import Line
from vaws_db.studies.speed_table import FASTEST_GUST, SpeedTable, cell_of, number_and_rest
from vaws_db.studies.speed_table_reader import Partner, read_speed_table
from vaws_db.studies.speed_words import as_unit, words

# m/s. The 10-year gust of the standard's windiest region is 45, and of its calmest 33.
_HIGHEST_10_YEAR_GUST = 60
_LOWEST_10_YEAR_GUST = 12

_PERIOD = Column("return_period", float, ge=1e-6)
_POSITIVE = Column("frequency", float, gt=0)

# These patterns are matched against the `words` of a header.
_YEARS = r"(years?|yrs?|y|a)"
_PERIOD_WORDS = (
    rf"return ?(period|interval|time)|recurrence|\b(ari|mri|rp|rtp)\b|^(r|t|tr|period)( {_YEARS})?$|^y(ea)?rs$"
    rf"|^(1|one) in [nxy] {_YEARS}$"
)
_RATE_WORDS = r"\b(rate|frequency|freq|ey|lambda)\b|(exceedances|events) per year"
_CHANCE_WORDS = r"\b(aep|ape|ep|poe|chance|prob|probability|exceed)\b|exceed[ae]nce|^p( %)?$"
_ENDS_AS_A_SPEED = re.compile(r"(speed|gust|wind|velocity|wspd|level)s?( (?!years?|yrs?|ari|aep|return|%)\S+)*$")
_PERCENT = r"(%|\bper ?cent|\bpct\b)"
_NOT_YEARLY = re.compile(r"\b(months?|monthly|weeks?|days?|daily|non)\b|(?<!1 in )\b([2-9]|\d\d+) ?(years?|yrs?)\b")

# These are matched against a cell.
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,\s]\d{3})+(?![\d.,])")
_ONE_IN = re.compile(r"1 ?(?:in|:|/) ?(\d.*)", re.IGNORECASE)


def _is_frequency(plain: str) -> bool:
    names_one = re.search(f"{_PERIOD_WORDS}|{_RATE_WORDS}|{_CHANCE_WORDS}", plain)
    return bool(names_one) and not _ENDS_AS_A_SPEED.search(plain) and not as_unit(plain)


_FREQUENCY = Partner("return_period", _is_frequency, "ARI or AEP")


class _Point(NamedTuple):
    period: float  # years
    speed: float  # m/s
    row: Line


def _frequency_column(table: SpeedTable) -> int | None:
    """The column that says how often each speed occurs. A return period wins over a probability."""
    columns = table.partner_columns
    periods = [i for i in columns if re.search(_PERIOD_WORDS, words(table.header.cells[i]))]
    candidates = periods or columns
    chosen = table.only_column(candidates)
    if len(candidates) > 1:
        return None
    if _NOT_YEARLY.search(words(table.heading(chosen))):
        table.error(
            table.header, chosen, "is neither a return period in years nor the chance of exceedance in one year"
        )
        return None
    return chosen


def _years(table: SpeedTable, cell: str) -> str:
    """The number in `100 years`, `2 000` or `2,000`. A comma stays if it is the table's decimal mark."""
    if _THOUSANDS.match(cell):
        separator = r"\s" if table.marks.comma else r"[,\s]"
        cell = re.sub(rf"{separator}(?=\d{{3}})", "", cell)
    number, rest = number_and_rest(cell)
    return number if re.fullmatch(_YEARS, words(rest)) else cell


def _return_period(table: SpeedTable, row: Line, column: int) -> float | None:
    """The years in a cell such as `100`, `100 years` or `1 in 100`."""
    cell = cell_of(row, column)
    one_in = _ONE_IN.fullmatch(cell)
    is_calm = cell_of(row, table.speed_column).strip("0.,") == ""
    allowed = replace(_PERIOD, ge=0) if is_calm else _PERIOD
    return table.number(row, column, allowed, _years(table, one_in[1] if one_in else cell))


def _frequency(table: SpeedTable, row: Line, column: int) -> float | None:
    """The number in a cell such as `0.01` or `1%`, without its sign of percent. `1 in 100` is 0.01."""
    cell = cell_of(row, column)
    one_in = _ONE_IN.fullmatch(cell)
    if one_in or re.search(r"\b(1|one) (in|n|x|y)\b", words(table.heading(column))):
        odds = table.number(row, column, _POSITIVE, _years(table, one_in[1] if one_in else cell))
        return None if odds is None else 1 / odds
    return table.number(row, column, _POSITIVE, cell.removesuffix("%").strip())


def _are_percentages(table: SpeedTable, column: int, values: list[float]) -> bool:
    """Whether the probabilities are percentages, because the file says so or because one of them is above 1."""
    said_in_remark = rf"\b(aeps?|probabilit\w+)( (is|are|as|in|a|given))* {_PERCENT}"
    return (
        re.search(_PERCENT, words(table.heading(column))) is not None
        or any(re.search(said_in_remark, words(" ".join(row.cells))) for row in table.remarks)
        or any(cell_of(row, column).endswith("%") for row in table.rows)
        or max(values, default=0) > 1
    )


def _periods_of_chances(table: SpeedTable, column: int, values: list[float], notes: list[str]) -> list[float]:
    """R = −1/ln(1 − AEP) for each row. A certain exceedance has a return period of 0."""
    percentages = _are_percentages(table, column, values)
    notes.append(
        f"The annual exceedance probabilities in {table.file} were read as "
        f"{'percentages' if percentages else 'fractions'}, and R = −1/ln(1 − AEP)."
    )
    cells = [cell_of(row, column) for row in table.rows]
    some_have_signs = any(cell.endswith("%") for cell in cells)
    periods = []
    for row, cell, value in zip(table.rows, cells, values, strict=True):
        is_odds = _ONE_IN.fullmatch(cell) is not None
        chance = value / 100 if percentages and not is_odds else value
        if some_have_signs and not is_odds and not cell.endswith("%"):
            table.error(row, column, "has no % sign, though other rows have")
        elif chance > 1:
            table.error(row, column, "is not a probability. If these are the X of '1 in X', call the column so")
        periods.append(0.0 if chance >= 1 else -1 / math.log1p(-chance))
    return periods


def _return_periods(table: SpeedTable, column: int, notes: list[str]) -> list[float] | None:
    """The return period of each row in years, or None after reporting a cell that is not a number."""
    header = words(table.header.cells[column])
    is_period = re.search(_PERIOD_WORDS, header) is not None
    read_cell = _return_period if is_period else _frequency
    read = [read_cell(table, row, column) for row in table.rows]
    values = [value for value in read if value is not None]
    if len(values) < len(read):
        return None
    if is_period:
        return values
    has_signs = any(cell_of(row, column).endswith("%") for row in table.rows)
    is_chance = has_signs or re.search(rf"{_PERCENT}|aep|prob", header)
    if re.search(_RATE_WORDS, header) and not is_chance:
        notes.append(f"The frequencies in {table.file} were read as exceedances per year, and R = 1/frequency.")
        return [1 / rate for rate in values]
    return _periods_of_chances(table, column, values, notes)


def _check_order(table: SpeedTable, column: int, points: list[_Point]) -> None:
    """Report return periods that are 0 or repeated, and speeds that fall. `points` are by rising return period."""
    for point in points:
        if point.period == 0 and point.speed > 0:
            table.error(point.row, column, "means every year. If these are percentages, put % in the header")
    for shorter, longer in pairwise(points):
        if longer.period == shorter.period:
            table.error(longer.row, column, f"repeats line {shorter.row.number}")
        elif longer.speed < shorter.speed:
            table.error(
                longer.row,
                table.speed_column,
                f"is below the {shorter.speed:.4g} m/s of line {shorter.row.number}, "
                f"whose return period is shorter ({shorter.period:.4g} years)",
            )


def _exceeded_within_10_years(curve: Curve, speed: float) -> bool:
    """Whether the curve's 10-year gust is above the speed."""
    return bool(Hazard(curve=curve).exceedance(np.array(speed)) > -math.expm1(-1 / 10))


def _check_size_of_speeds(table: SpeedTable, curve: Curve, unit_is_named: bool) -> None:
    """Refuse, or warn of, speeds that are unlikely to be gusts in the unit that they were read in."""
    too_high = _exceeded_within_10_years(curve, _HIGHEST_10_YEAR_GUST + 1e-9)
    too_low = not _exceeded_within_10_years(curve, _LOWEST_10_YEAR_GUST)
    place = (table.file, table.header.number, None, None)
    _, fastest = curve[-1]
    if too_high and not unit_is_named:
        table.problems.error(
            *place,
            f"has a 10-year speed above {_HIGHEST_10_YEAR_GUST}, so the speeds are probably not in m/s. "
            "Name their unit in the header, such as wind_speed (knots), (km/h), (mph) or (m/s)",
        )
    elif too_high:
        table.problems.warn(*place, f"has a 10-year gust above {_HIGHEST_10_YEAR_GUST} m/s: is its unit right?")
    elif too_low:
        table.problems.warn(*place, f"has a 10-year gust below {_LOWEST_10_YEAR_GUST} m/s: is its unit right?")
    elif fastest > FASTEST_GUST:
        table.problems.warn(*place, f"reaches {fastest:.4g} m/s, faster than any gust on record: is its unit right?")


def read_hazard(source: Path | pd.DataFrame, problems: Problems) -> HazardChoice | None:
    """The curve in a file or a frame, with notes on how it was read. It can be used only if there are no errors."""
    table = read_speed_table(source, _FREQUENCY, problems)
    if table is None:
        return None
    column = _frequency_column(table)
    if column is None:
        return None
    speeds = table.speeds()
    notes = list(speeds.notes) if speeds else []
    periods = _return_periods(table, column, notes)
    if speeds is None or periods is None:
        return None

    points = sorted(map(_Point, periods, speeds.values, table.rows))
    _check_order(table, column, points)
    curve = tuple((point.period, point.speed) for point in points if point.speed > 0)
    calm = len(points) - len(curve)
    if calm:
        dropped = "1 calm row, with a speed of 0, was" if calm == 1 else f"{calm} calm rows, with a speed of 0, were"
        notes.append(f"In {table.file}, {dropped} dropped.")
    if len({speed for _, speed in curve}) < 2:
        problems.error(table.file, None, None, None, "needs rows of return_period,wind_speed with at least two speeds")
    if problems.has_errors:
        return None
    _check_size_of_speeds(table, curve, speeds.unit_is_named)
    return HazardChoice(curve=curve, file_name=table.file, notes=tuple(notes))
