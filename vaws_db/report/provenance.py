"""The part of a report that says exactly what it was made from."""

import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import pandas as pd

from vaws_db.charts.contents import Compared
from vaws_db.charts.page import DOLLARS, Block, Part, Section, Table, Text, cell
from vaws_db.report.cautions import warnings_of
from vaws_db.report.reading import RunRecord
from vaws_db.store.catalogue import Run, Version

SHORT_HASH = 12  # characters
_MOST_UNFOLDED = 4  # runs


def _when(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC"


def _edits(version: Version) -> str:
    """The edits as they were given, one on a line."""
    lines = []
    for edits in json.loads(version.edits or "[]"):
        for kind, given in edits.items():
            if isinstance(given, dict):
                lines += [f"{kind} {name} = {value}" for name, value in given.items()]
            else:
                lines += [statement.strip() for statement in given]
    return "\n".join(lines) or "none"


def _overrides(run: Run) -> str:
    return "; ".join(f"{name} = {value}" for name, value in run.changed_settings.items()) or "none"


def _of_version(version: Version) -> dict[str, str]:
    facts = {"Scenario": version.ref, "Content hash": version.content_hash, "Stored": _when(version.created_at)}
    if version.message:
        facts["Message"] = version.message
    if version.parent_scenario:
        facts["Derived from"] = f"{version.parent_scenario}@{version.parent_version}"
        facts["Edits"] = _edits(version)
        facts["Retrofit cost"] = cell(version.retrofit_cost, DOLLARS)
    return facts


def _of_run(run: Run) -> dict[str, str]:
    imported = run.source == "imported"
    facts = {
        "Models": f"{run.n_models:,}; connections stored for {run.detail:,}, loads for {run.trace:,}",
        "Seed": str(run.seed),
        "Overrides": _overrides(run),
        "Engine": run.engine_version,
        "Imported" if imported else "Run": _when(run.created_at),
    }
    if run.source_file:
        facts["Results imported from" if imported else "Houses taken from"] = run.source_file
    return facts


def _table(title: str, facts: dict[str, str]) -> Table:
    return Table(title, pd.DataFrame(list(facts.items()), columns=["Item", "Value"]))


def _in_full(record: RunRecord) -> Table:
    return _table(f"Run {record.run.run_id}: {record.version.ref}", _of_version(record.version) | _of_run(record.run))


def _in_short(records: Sequence[RunRecord]) -> Table:
    rows = [
        {
            "Run": run.run_id,
            "Scenario": version.ref,
            "Content hash": version.content_hash[:SHORT_HASH],
            "Models": run.n_models,
            "Seed": run.seed,
            "Overrides": _overrides(run),
        }
        for run, version in records
    ]
    return Table("", pd.DataFrame(rows), {"Models": ",d"})


def _warnings(warnings: Sequence[str]) -> Part:
    blocks: list[Block] = [Text(warning, "warning") for warning in warnings]
    return Part("Warnings", blocks or [Text("There are none.")])


def version_provenance(version: Version, warnings: Sequence[str]) -> Section:
    return Section("Provenance", [_table("", _of_version(version)), _warnings(warnings)])


def provenance(cases: Sequence[Compared], records: Sequence[RunRecord]) -> Section:
    """`records` are those of the runs of all the cases, in order."""
    tables = [_in_full(record) for record in records]
    blocks: list[Block] = list(tables)
    if len(records) > _MOST_UNFOLDED:
        # Folded tables are not printed. So a short table names every run, and the best option's table stays open.
        blocks = [_in_short(records)]
        if best := cases[0].best:
            blocks.append(tables.pop(best))
        blocks.append(Part("Each run in full", [replace(table, folded=True) for table in tables]))
    return Section("Provenance", [*blocks, _warnings(warnings_of(cases))])
