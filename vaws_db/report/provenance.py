"""The part of a report that says exactly what it was made from."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import pandas as pd

from vaws_db.charts.contents import Compared
from vaws_db.charts.page import Block, Part, Section, Table, Text, cell
from vaws_db.report.reading import RunRecord
from vaws_db.store.catalogue import Version

_UNFOLDED = 4  # runs


def _when(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC"


def _edits(version: Version) -> str:
    lines = []
    for edits in json.loads(version.edits or "[]"):
        for kind, given in edits.items():
            if isinstance(given, dict):
                lines += [f"{kind} {name} = {value}" for name, value in given.items()]
            else:
                lines += [text.strip() for text in given]
    return "\n".join(lines) or "none"


def _of_version(version: Version) -> dict[str, str]:
    facts = {"Scenario": version.ref, "Content hash": version.content_hash, "Stored": _when(version.created_at)}
    if version.message:
        facts["Message"] = version.message
    if version.parent_scenario:
        facts["Derived from"] = f"{version.parent_scenario}@{version.parent_version}"
        facts["Edits"] = _edits(version)
        facts["Retrofit cost"] = cell(version.retrofit_cost, "$,.0f")
    return facts


def _of_run(subject: RunRecord) -> dict[str, str]:
    run = subject.run
    facts = {
        "Models": f"{run.n_models:,}; connections stored for {run.detail:,}, loads for {run.trace:,}",
        "Seed": str(run.seed),
        "Overrides": "; ".join(f"{name} = {value}" for name, value in run.changed_settings.items()) or "none",
        "Engine": run.engine_version,
        "Imported" if run.source == "imported" else "Run": _when(run.created_at),
    }
    if run.source_file:
        facts["Results imported from" if run.source == "imported" else "Houses taken from"] = run.source_file
    return _of_version(subject.version) | facts


def _table(title: str, facts: dict[str, str], folded: bool = False) -> Table:
    return Table(title, pd.DataFrame(list(facts.items()), columns=["Item", "Value"]), folded=folded)


def _warnings(warnings: Sequence[str]) -> Part:
    blocks: list[Block] = [Text(warning, "warning") for warning in warnings]
    return Part("Warnings", blocks or [Text("There are none.")])


def version_provenance(version: Version, warnings: Sequence[str]) -> Section:
    return Section("Provenance", [_table("", _of_version(version)), _warnings(warnings)])


def provenance(cases: Sequence[Compared], subjects: Sequence[RunRecord]) -> Section:
    blocks: list[Block] = []
    many = len(subjects) > _UNFOLDED
    if many:  # folded tables are not printed, and a print must still identify every run
        rows = [
            (
                s.run.run_id,
                s.version.ref,
                s.version.content_hash[:12],
                s.run.n_models,
                s.run.seed,
                _of_run(s)["Overrides"],
            )
            for s in subjects
        ]
        frame = pd.DataFrame(rows, columns=["Run", "Scenario", "Content hash", "Models", "Seed", "Overrides"])
        blocks.append(Table("", frame, {"Models": ",d"}))
    tables = [_table(f"Run {s.run.run_id}: {s.version.ref}", _of_run(s), many) for s in subjects]
    if many and (best := cases[0].best):
        blocks.append(replace(tables.pop(best), folded=False))
    blocks += [Part("Each run in full", tables)] if many else tables
    runs_of = defaultdict(list)
    for subject in subjects:
        for warning in subject.warnings:
            runs_of[warning].append(str(subject.run.run_id))
    warnings = [
        warning if len(runs) == len(subjects) else f"Run {', '.join(runs)}: {warning}"
        for warning, runs in runs_of.items()
    ]
    of_comparing = dict.fromkeys(warning for case in cases for warning in case.warnings)
    return Section("Provenance", [*blocks, _warnings([*of_comparing, *warnings])])
