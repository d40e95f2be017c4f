"""The sections of a report that show a study's sensitivity, and how a scenario was calibrated."""

from collections.abc import Sequence

import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.charts.page import DOLLARS, Block, Facts, Part, Section, Table, Tabs, Text
from vaws_db.charts.uncertainty import calibration_fit, input_shares, input_worth, npv_ranges
from vaws_db.report.against_base import option_label
from vaws_db.report.cautions import sentence
from vaws_db.store.catalogue import Version
from vaws_db.store.uncertainty import latest_sensitivity
from vaws_db.studies.calibration_result import Calibration, stored_calibration
from vaws_db.studies.sensitivity_result import Sensitivity, current_sensitivity
from vaws_db.studies.values import NO_MEASURE

_TITLE = "If the inputs are wrong"
_WHAT_A_DRAW_IS = (
    "Each draw multiplies every uncertain input by a random factor, and prices the options again. Among the inputs, "
    "cost:NAME is a measure's price, gain:NAME is the strength that it adds, and hazard is the site's wind speeds."
)


def _options_table(options: pd.DataFrame) -> Table:
    is_retrofit = options["measures"] != NO_MEASURE
    columns = {
        "Pays": (options["p_pays"].where(is_retrofit), ".0%"),
        "Is best": (options["p_best"], ".0%"),
        "Mean NPV": (options["npv_mean"], DOLLARS),
        "Low NPV": (options["npv_p05"], DOLLARS),
        "Median NPV": (options["npv_p50"], DOLLARS),
        "High NPV": (options["npv_p95"], DOLLARS),
        "Low benefit / cost": (options["bcr_p05"], ".2f"),
        "High benefit / cost": (options["bcr_p95"], ".2f"),
    }
    caption = "NPV is the net present value. One draw in twenty falls below the low value, and one above the high."
    return Table.of_columns("Each option over the draws", {"Option": (options["label"], None)} | columns, caption)


def _inputs_table(inputs: pd.DataFrame) -> Table:
    columns = {
        "Input": (inputs["input"], None),
        "Its factor": (inputs["distribution"], None),
        "Worth knowing": (inputs["worth_knowing"], DOLLARS),
        "Share of the variance": (inputs["share"], ".0%"),
    }
    caption = "A factor that is given by its CoV is lognormal, with a mean of 1."
    return Table.of_columns("The uncertain inputs", columns, caption, folded=True)


def _warnings(warnings: Sequence[str]) -> list[Block]:
    return [Text(sentence(warning), "warning") for warning in warnings]


def _case_blocks(result: Sensitivity, varied: str) -> list[Block]:
    """The verdict, charts and tables for one set of varied settings."""
    options = result.options[result.options["varied"] == varied]
    options = options.assign(label=options["measures"].map(option_label))
    inputs = result.inputs[result.inputs["varied"] == varied]
    on_inputs: list[Block] = []
    if inputs["share"].notna().all():
        on_inputs = [input_worth(inputs), input_shares(inputs), Text(result.unexplained_in_words(varied), "note")]
    return [
        Text(result.verdicts[varied], "lead"),
        *_warnings(result.warnings),
        Text(_WHAT_A_DRAW_IS, "note"),
        npv_ranges(options[options["measures"] != NO_MEASURE], result.n_draws),
        _options_table(options),
        *on_inputs,
        _inputs_table(inputs),
    ]


def sensitivity_blocks(result: Sensitivity) -> list[Block]:
    """All that a page shows of a sensitivity. A study with `[vary]` has a tab for each set of settings."""
    notes = Text(" ".join(result.notes), "note")
    if list(result.verdicts) == [""]:
        return [*_case_blocks(result, ""), notes]
    return [Tabs([Part(varied, _case_blocks(result, varied)) for varied in result.verdicts]), notes]


def sensitivity_section(sql: DuckDBPyConnection, study: str, budget: float | None = None) -> Section | None:
    """The study's section, or None if it has no sensitivity. One that is out of date is only mentioned."""
    result = current_sensitivity(sql, study, budget)
    if result is not None:
        return Section(_TITLE, sensitivity_blocks(result))
    if latest_sensitivity(sql, study) is None:
        return None
    stale = (
        "The stored sensitivity is left out, because the study, its budget or its base has changed. "
        "To bring it up to date, run `vawsdb sweep` and then `vawsdb sensitivity` on the study's file."
    )
    return Section(_TITLE, [Text(stale, "note")])


def _calibration_blocks(fit: Calibration) -> list[Block]:
    factors = pd.DataFrame(list(fit.factors.items()), columns=["Input", "Factor"])
    meaning = "The miss is the root mean square difference from the target, in damage index."
    return [
        Text(f"{fit.ref} is {fit.parent} with factors that were fitted to {fit.target_name}.", "lead"),
        Facts({"Miss before the fit": f"{fit.rms_before:.3f}", "Miss after the fit": f"{fit.rms_after:.3f}"}),
        *_warnings(fit.warnings),
        calibration_fit(fit.target, fit.curves),
        Table("Fitted factors", factors, {"Factor": ".3f"}, f"Each multiplies its input in {fit.parent}.", wide=False),
        Text(" ".join([meaning, *fit.notes]), "note"),
    ]


def calibration_section(sql: DuckDBPyConnection, versions: Sequence[Version]) -> Section | None:
    """The fit of each of the versions that `calibrate` made, or None if it made none of them."""
    distinct = {version.version_id: version for version in versions}
    fits = [fit for version in distinct.values() if (fit := stored_calibration(sql, version))]
    if not fits:
        return None
    return Section("Calibration", [block for fit in fits for block in _calibration_blocks(fit)])
