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
_STYLES = {"cost": "z,.0f", "v50": ".1f", "npv": "z,.0f", "bcr": "z.2f", "di_saved": "z.3f"}
_UNITS = "Dollars and m/s. v50 is the speed of half damage, and aal the average annual loss."


def _span(low: float, high: float, style: str) -> str:
    return "" if math.isnan(low) else f"{low:{style}} to {high:{style}}"


def _print_money(table: pd.DataFrame, first: Sequence[str], last: Sequence[str] = ()) -> None:
    yearly = "z,.0f" if table["aal"].max() >= 1000 else "z,.2f"
    spans = [
        _span(low, high, yearly) for low, high in zip(table["aal_saved_low"], table["aal_saved_high"], strict=True)
    ]
    shown = table.assign(**{"95 % interval": spans})
    columns = [*first, "cost", "v50", "aal", "aal_saved", "95 % interval", "npv", "bcr", *last]
    print_frame(shown[columns], Format.table, _STYLES | {"aal": yearly, "aal_saved": yearly})


def _print_curves(comparison: Comparison) -> None:
    rows: list[list[Any]] = []
    for run in comparison.table.itertuples():
        rows.append([run.run_id, run.scenario, run.cost, run.v50, None, None, None])
        own = comparison.by_speed[comparison.by_speed["run_id"] == run.run_id]
        if len(own):
            most = own.loc[own["di_saved"].abs().idxmax()]
            span = _span(most["di_saved_low"], most["di_saved_high"], "z.3f")
            rows[-1][-3:] = most["di_saved"], span, most["wind_speed"] if most["di_saved"] else None
    print_rows(["run_id", "scenario", "cost", "v50", "di_saved", "95 % interval", "at"], rows, Format.table, _STYLES)
    say("\nv50 is the speed of half damage, m/s. di_saved is the fall in mean damage index where the curves are")
    say("farthest apart; --by-speed gives every speed. For annual loss, give --region or --hazard.")


def _print_notes(notes: Sequence[str], warnings: Sequence[str], form: Format) -> None:
    for note in notes:
        say(note) if form == Format.table else tell(f"note: {note}")
    warn(warnings)


def print_by_speed(comparison: Comparison, form: Format) -> None:
    print_frame(comparison.by_speed, form, {name: "z.4f" for name in comparison.by_speed.columns if "di" in name})
    _print_notes(comparison.notes, comparison.warnings, form)


def print_comparison(comparison: Comparison, form: Format) -> None:
    if form != Format.table:
        print_frame(comparison.table, form)
    elif comparison.economics:
        _print_money(comparison.table, ["run_id", "scenario"])
        say(f"\n{_UNITS}")
    else:
        _print_curves(comparison)
    _print_notes(comparison.notes, comparison.warnings, form)


def print_study(study: Study, form: Format) -> None:
    warnings = list(study.warnings)
    if len(warnings) > MOST_WARNINGS:
        warnings[MOST_WARNINGS:] = [f"and {len(warnings) - MOST_WARNINGS} more, which `compare` gives run by run"]
    if form != Format.table:
        print_frame(study.ranking, form)
        _print_notes(study.notes, warnings, form)
        return
    _print_notes([*study.notes, f"{_UNITS} * marks the options that no cheaper one beats."], warnings, form)
    for varied, table in study.ranking.groupby("varied", sort=False):
        say(f"\nOptions for {study.base}" + (f" with {varied}:" if varied else ":"))
        _print_money(table.assign(**{"*": table["efficient"].map({True: "*", False: ""})}), ["rank", "measures"], ["*"])
        say(f"\n{study.verdicts[str(varied)]}")
