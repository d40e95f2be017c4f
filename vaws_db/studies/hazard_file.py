"""Reading a user's hazard curve."""

from itertools import pairwise
from pathlib import Path

from vaws_db.inputs.columns import Column
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.table_reader import Layout, read_table

_PERIOD = Column("return_period", float, ge=1e-6)
_SPEED = Column("wind_speed", float, gt=0, le=1000)
_LAYOUT = Layout(
    (_PERIOD.name, _SPEED.name),
    {
        _PERIOD.name: ("return period (years)", "return period (yr)", "ari"),
        _SPEED.name: ("wind speed (m/s)", "gust speed", "gust speed (m/s)"),
    },
)
_FASTEST_GUST = 150  # m/s: well above any on record


def read_hazard_curve(path: Path, problems: Problems) -> tuple[tuple[float, float], ...]:
    """(return period, speed) in rising order. It can be used only if `problems` has no errors."""
    table = read_table(path, _LAYOUT, problems)
    if table is None:
        return ()
    rows = [(table.value(record, _PERIOD), table.value(record, _SPEED), record.line) for record in table.records]
    if any(None in row for row in rows):
        return ()
    rows.sort()
    for (period, speed, line), (longer, faster, later) in pairwise(rows):
        if longer == period:
            problems.error(table.file, later, "column return_period", longer, f"repeats line {line}")
        elif faster < speed:
            message = f"is below the {speed:g} m/s of line {line}, whose return period is shorter ({period:g} years)"
            problems.error(table.file, later, "column wind_speed", faster, message)
    if len({speed for _, speed, _ in rows}) < 2:
        problems.error(table.file, None, None, None, "needs rows of return_period,wind_speed with at least two speeds")
    elif rows[-1][1] > _FASTEST_GUST:
        message = "is faster than any gust on record: are the speeds in m/s?"
        problems.warn(table.file, rows[-1][2], "column wind_speed", rows[-1][1], message)
    return tuple((period, speed) for period, speed, _ in rows)
