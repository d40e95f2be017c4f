"""Fill the marked tables of docs/input-files.md from the classes that define settings, columns and limits."""

import re
from dataclasses import replace
from pathlib import Path

from vaws_db.inputs import limits as input_limits
from vaws_db.inputs.columns import REQUIRED, columns_of, spelled
from vaws_db.scenario import limits
from vaws_db.scenario.settings import SETTINGS
from vaws_db.scenario.tables import TABLES

PAGE = Path(__file__).with_name("input-files.md")
KINDS = {int: "whole number", float: "number", str: "text", bool: "True or False"}


def _table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _row(column):
    # Bounds this wide only keep a number within its type.
    column = replace(column, **{end: None for end in ("ge", "le") if abs(getattr(column, end) or 0) >= 1e9})
    values = column.allowed if column.choices else ", ".join(filter(None, [KINDS[column.kind], column.allowed]))
    values = f"list: {values}" if getattr(column, "many", False) else values
    default = "" if column.default is REQUIRED else spelled(column.default) or "blank"
    return [f"`{column.name}`", column.description, values, default]


def settings():
    return _table(["Setting", "Meaning", "Values", "Default"], map(_row, SETTINGS.values()))


def columns():
    rows = []
    for name, table in TABLES.items():
        rows += [[f"**{name}**", f"**{table.__doc__.rstrip('.')}**", "", ""], *map(_row, columns_of(table).values())]
    return _table(["Table and column", "Meaning", "Values", "Default"], rows)


def sizes():
    rows = {
        "Bytes in a file": input_limits.FILE_BYTES,
        "Connections": limits.CONNECTIONS,
        "Zones": limits.ZONES,
        "Coverages": limits.COVERAGES,
        "Connection groups": limits.GROUPS,
        "Columns, and rows, of a section's grid": limits.GRID,
        "Speed steps": limits.SPEED_STEPS,
        "Models in a run": limits.MODELS,
        "Models × speed steps": limits.MODEL_STEPS,
        "Rows that `--detail`, or `--trace`, stores": limits.COMPONENT_ROWS,
        "Debris sources": limits.DEBRIS_SOURCES,
        "Debris items per house: `source_items` × sources": limits.DEBRIS_ITEMS,
        "Characters in a name": input_limits.NAME_LENGTH,
        "Magnitude of a number": input_limits.MAGNITUDE,
    }
    return _table(["What", "At most"], ([what, f"{limit:,.0f}"] for what, limit in rows.items()))


def filled(page):
    parts = {"settings": settings, "columns": columns, "limits": sizes}
    marked = r"(<!-- (\w+): written by make_input_reference.py -->\n).*?(<!-- end -->)"
    return re.sub(marked, lambda match: f"{match[1]}{parts[match[2]]()}\n{match[3]}", page, flags=re.DOTALL)


if __name__ == "__main__":
    PAGE.write_text(filled(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
