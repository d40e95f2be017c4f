"""Printing comparisons and rankings. People get a narrow table and the notes; CSV and JSON get every column."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from vaws_db.cli.app import Format
from vaws_db.cli.output import print_frame, print_rows, say, tell, warn

if TYPE_CHECKING:
    import pandas as pd

    from vaws_db.studies.compare import Comparison
    from vaws_db.studies.ranking import Study

MOST_WARNINGS = 12
_INTERVAL = "95 % interval"
_STYLES = {"cost": "z,.0f", "v50": ".1f", "npv": "z,.0f", "bcr": "z.2f", "di_saved": "z.3f"}
_UNITS = (
    "Money is in dollars, and aal is the average annual loss. "
    "v50 is the speed of half damage in m/s, and is blank where damage never reaches half."
)
_STAR = "* marks an option whose annual loss is lower than that of every cheaper one. It need not pay."
_NEGATIVE_SAVING = (
    "A saving below 0 need not be a mistake. Weak cladding tears off early, which unloads the frame, "
    "while cladding that holds can take the frame and the walls with it."
)


def _span(low: float, high: float, style: str) -> str:
    return "" if math.isnan(low) else f"{low:{style}} to {high:{style}}"


def _with_versions(table: pd.DataFrame) -> pd.DataFrame:
    """The table with NAME@3 as each row's scenario, so that two versions of one name can be told apart."""
    refs = [f"{name}@{number}" for name, number in zip(table["scenario"], table["version"], strict=True)]
    return table.assign(scenario=refs).drop(columns="version")


def _print_money(table: pd.DataFrame, first: Sequence[str], last: Sequence[str] = ()) -> None:
    """Print the columns of money, between the columns `first` and `last`."""
    yearly = "z,.0f" if table["aal"].max() >= 1000 else "z,.2f"
    bounds = zip(table["aal_saved_low"], table["aal_saved_high"], strict=True)
    shown = table.assign(**{_INTERVAL: [_span(low, high, yearly) for low, high in bounds]})
    columns = [*first, "cost", "v50", "aal", "aal_saved", _INTERVAL, "npv", "bcr", *last]
    print_frame(shown[columns], Format.table, _STYLES | {"aal": yearly, "aal_saved": yearly})


def _largest_saving(by_speed: pd.DataFrame) -> list[Any]:
    """The saving where a run's curve is farthest from the base's, its interval, and that speed."""
    if by_speed.empty:
        return [None, None, None]
    most = by_speed.loc[by_speed["di_saved"].abs().idxmax()]
    interval = _span(most["di_saved_low"], most["di_saved_high"], "z.3f")
    return [most["di_saved"], interval, most["wind_speed"] if most["di_saved"] else None]


def _print_curves(comparison: Comparison) -> None:
    rows = []
    for run in _with_versions(comparison.table).itertuples():
        own = comparison.by_speed[comparison.by_speed["run_id"] == run.run_id]
        rows.append([run.run_id, run.scenario, run.cost, run.v50, *_largest_saving(own)])
    print_rows(["run_id", "scenario", "cost", "v50", "di_saved", _INTERVAL, "at"], rows, Format.table, _STYLES)
    say("\nv50 is the speed of half damage in m/s. di_saved is the fall in mean damage index where the curves are")
    say("farthest apart; --by-speed gives every speed. For annual loss, give --region or --hazard.")


def print_notes(notes: Sequence[str], warnings: Sequence[str], form: Format) -> None:
    """Print the notes under a table for people. Beside CSV and JSON they go to stderr, as the warnings always do."""
    for note in notes:
        if form == Format.table:
            say(note)
        else:
            tell(f"note: {note}")
    warn(warnings)


def _print_runs_and_notes(comparison: Comparison, form: Format) -> None:
    print_notes([*(f"{line}." for line in comparison.runs), *comparison.notes], comparison.warnings, form)


def print_by_speed(comparison: Comparison, form: Format) -> None:
    frame = _with_versions(comparison.by_speed) if form == Format.table else comparison.by_speed
    print_frame(frame, form, {name: "z.4f" for name in frame.columns if "di" in name})
    _print_runs_and_notes(comparison, form)


def print_comparison(comparison: Comparison, form: Format) -> None:
    if form != Format.table:
        print_frame(comparison.table, form)
    elif comparison.economics:
        _print_money(_with_versions(comparison.table), ["run_id", "scenario"])
        say(f"\n{_UNITS}")
    else:
        _print_curves(comparison)
    _print_runs_and_notes(comparison, form)


def print_study(study: Study, form: Format) -> None:
    warnings = list(study.warnings)
    if len(warnings) > MOST_WARNINGS:
        warnings[MOST_WARNINGS:] = [f"and {len(warnings) - MOST_WARNINGS} more, which `compare` gives run by run"]
    if form != Format.table:
        print_frame(study.ranking, form)
        print_notes(study.notes, warnings, form)
        return
    notes = [*study.notes, _UNITS, _STAR]
    if (study.ranking["aal_saved_high"] < 0).any():
        notes.append(_NEGATIVE_SAVING)
    print_notes(notes, warnings, form)
    for varied, table in study.ranking.groupby("varied", sort=False):
        with_settings = f" with {varied}" if varied else ""
        models = int(table["n_models"].iloc[0])
        say(f"\nOptions for {study.base}{with_settings}, each run with {models:,} model{'s' * (models != 1)}:")
        marked = table.assign(**{"*": table["efficient"].map({True: "*", False: ""})})
        _print_money(marked, ["rank", "measures", "run_id"], ["*"])
        say(f"\n{study.verdicts[str(varied)]}")
