"""The sections of a report that show a study's sensitivity, and how a scenario was calibrated."""

from collections.abc import Sequence

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.charts.page import DOLLARS, Block, Facts, Part, Section, Table, Tabs, Text
from vaws_db.charts.uncertainty import calibration_fit, input_shares, input_worth, npv_ranges
from vaws_db.store.catalogue import Version
from vaws_db.store.uncertainty import latest_sensitivity
from vaws_db.studies.calibration_result import Calibration, stored_calibration
from vaws_db.studies.ranking import option_name
from vaws_db.studies.sensitivity_result import Sensitivity, current_sensitivity

_TITLE = "If the inputs are wrong"
# The columns of each table: field, heading and number format.
_OPTION_COLUMNS = (
    ("measures", "Option", None),
    ("p_pays", "Pays", ".0%"),
    ("p_best", "Is best", ".0%"),
    ("npv_mean", "Mean NPV", DOLLARS),
    ("npv_p05", "Low NPV", DOLLARS),
    ("npv_p50", "Median NPV", DOLLARS),
    ("npv_p95", "High NPV", DOLLARS),
    ("bcr_p05", "Low benefit / cost", ".2f"),
    ("bcr_p95", "High benefit / cost", ".2f"),
)
_INPUT_COLUMNS = (
    ("input", "Input", None),
    ("distribution", "Its factor", None),
    ("worth_knowing", "Worth knowing", DOLLARS),
    ("share", "Share of the variance", ".0%"),
)


def _table(
    title: str, frame: pd.DataFrame, columns: tuple[tuple[str, str, str | None], ...], caption: str, folded: bool
) -> Table:
    shown = pd.DataFrame({heading: list(frame[field]) for field, heading, _ in columns})
    return Table(title, shown, {heading: style for _, heading, style in columns if style}, caption, folded=folded)


def _remarks(notes: tuple[str, ...], warnings: tuple[str, ...]) -> list[Block]:
    return [*(Text(warning, "warning") for warning in warnings), *(Text(note, "note") for note in notes)]


def _case_blocks(result: Sensitivity, varied: str) -> list[Block]:
    options = result.options[result.options["varied"] == varied]
    inputs = result.inputs[result.inputs["varied"] == varied]
    named = options.assign(measures=options["measures"].map(option_name))
    of_options = "NPV is the net present value. One draw in twenty falls below the low value, and one above the high."
    return [
        Text(result.verdicts[varied], "lead"),
        npv_ranges(options),
        _table("Each option over the draws", named, _OPTION_COLUMNS, of_options, folded=False),
        input_worth(inputs),
        input_shares(inputs),
        Text(result.unexplained_in_words(varied), "note"),
        _table(
            "The uncertain inputs", inputs, _INPUT_COLUMNS, "A CoV belongs to a lognormal with mean 1.", folded=True
        ),
    ]


def sensitivity_blocks(result: Sensitivity) -> list[Block]:
    """The verdict, charts and tables of a sensitivity, with a tab for each set of varied settings."""
    cases = [Part(varied, _case_blocks(result, varied)) for varied in result.verdicts]
    blocks = cases[0].blocks if not cases[0].title else [Tabs(cases)]
    return [*blocks, *_remarks(result.notes, result.warnings)]


def sensitivity_section(sql: DuckDBPyConnection, study: str, budget: float | None = None) -> Section | None:
    """The study's section, or None if it has no sensitivity. One that is out of date is only mentioned."""
    result = current_sensitivity(sql, study, budget)
    if result is not None:
        return Section(_TITLE, sensitivity_blocks(result))
    if latest_sensitivity(sql, study) is None:
        return None
    stale = (
        "The stored sensitivity is left out, because the study, its budget or its base has changed. "
        "`vawsdb sweep` and `vawsdb sensitivity` on the study file bring both up to date."
    )
    return Section(_TITLE, [Text(stale, "note")])


def _calibration_blocks(fit: Calibration) -> list[Block]:
    factors = pd.DataFrame(list(fit.factors.items()), columns=["Input", "Factor"])
    blocks: list[Block] = [
        Text(f"{fit.ref} is {fit.parent} with factors that were fitted to {fit.target_name}.", "lead"),
        Facts({"Rms miss before": f"{fit.rms_before:.3f}", "Rms miss after": f"{fit.rms_after:.3f}"}),
        calibration_fit(fit.target, fit.curves),
        Table("Fitted factors", factors, {"Factor": ".3f"}, f"Each multiplies the value in {fit.parent}.", wide=False),
    ]
    return [*blocks, *_remarks(fit.notes, fit.warnings)]


def calibration_section(sql: DuckDBPyConnection, versions: Sequence[Version]) -> Section | None:
    """The fit of each of the versions that `calibrate` made, or None if it made none of them."""
    distinct = {version.version_id: version for version in versions}
    fits = [fit for version in distinct.values() if (fit := stored_calibration(sql, version))]
    if not fits:
        return None
    return Section("Calibration", [block for fit in fits for block in _calibration_blocks(fit)])
