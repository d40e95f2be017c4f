"""Collecting the rows of a scenario's tables."""

from collections import defaultdict
from functools import cache
from typing import Any

from shapely import Polygon, get_coordinates

from vaws_db.inputs.columns import columns_of
from vaws_db.inputs.rows import Row, row_type
from vaws_db.scenario.tables import TABLES

DECIMALS = 9  # far below any effect, and coarse enough to hide how one machine's sines differ from another's


@cache
def _decimal_columns(table: str) -> list[str]:
    return [name for name, column in columns_of(TABLES[table]).items() if column.kind is float]


class Rows:
    """Rows by table. Numbers are rounded, so that a description gives one content hash on every machine."""

    def __init__(self) -> None:
        self.tables: dict[str, list[Row]] = defaultdict(list)

    def add(self, table: str, **cells: Any) -> None:
        for name in _decimal_columns(table):
            cells[name] = round(float(cells[name]), DECIMALS) + 0.0  # adding 0.0 turns -0.0 into 0.0
        self.tables[table].append(row_type(TABLES[table])(**cells))

    def add_outline(self, table: str, polygon: Polygon, **owner: str) -> None:
        corners = get_coordinates(polygon).tolist()[:-1]  # the last repeats the first
        for vertex, (x, y) in enumerate(corners):
            self.add(table, **owner, vertex=vertex, x=x, y=y)
