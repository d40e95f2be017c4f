"""`sensitivity`: how likely each option of a study is to pay when its inputs are uncertain, and which inputs matter."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.analysis.sensitivity import Importance, chance_of_being_best, importance
from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import PathText, option_value
from vaws_db.inputs.problems import Problems
from vaws_db.progress import Progress
from vaws_db.runs.machines import Machines
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.locking import InHand
from vaws_db.store.uncertainty import SensitivityRecord, ask_again, latest_sensitivity, store_sensitivity
from vaws_db.store.versions import SCENARIO, find_version, read_scenario, split_ref, version_warnings
from vaws_db.studies.ranking import Study
from vaws_db.studies.sensitivity_plan import Plan, can_change_npv, plan_sensitivity
from vaws_db.studies.sensitivity_pricing import Priced, price_options, simulate_options
from vaws_db.studies.sensitivity_remarks import notes_on, warnings_on
from vaws_db.studies.sensitivity_result import Sensitivity, differs_from_sweep, inputs_hash, read_sensitivity
from vaws_db.studies.simulator import Simulator
from vaws_db.studies.study_file import read_study
from vaws_db.studies.values import BUDGET
from vaws_db.version import __version__


def _result_rows(case: Priced) -> pd.DataFrame:
    draws, options = case.cost.shape
    labels = {
        "varied": case.varied,
        "draw": np.repeat(np.arange(draws), options),
        "measures": [option.identity.measures for option in case.options] * draws,
    }
    money = {name: getattr(case, name).ravel() for name in ("cost", "aal", "aal_saved", "npv", "bcr")}
    return pd.DataFrame(labels | money)


def _option_rows(case: Priced) -> pd.DataFrame:
    npv = case.npv
    rows = pd.DataFrame({"measures": [option.identity.measures for option in case.options]})
    rows["varied"] = case.varied
    rows["npv_mean"] = npv.mean(axis=0)
    for name, values in (("npv", npv), ("bcr", case.bcr)):
        for percent in (5, 50, 95):
            rows[f"{name}_p{percent:02d}"] = np.percentile(values, percent, axis=0)
    rows["p_pays"] = (npv > 0).mean(axis=0)
    rows["p_best"] = chance_of_being_best(npv)
    rows["npv_mean_continuous"] = case.continuous_npv
    return rows.sort_values("npv_mean", ascending=False, kind="stable")


def _importance(plan: Plan, case: Priced) -> Importance:
    """How much each input matters, or NaN if the draws are too few to tell."""
    if not plan.can_rank_inputs:
        unknown = np.full(len(plan.inputs), np.nan)
        return Importance(shares=unknown, worth_knowing=unknown)
    without_measures = case.options[0]
    reaches = [[can_change_npv(named, option, without_measures) for option in case.options] for named in plan.inputs]
    return importance(plan.factors, case.npv, case.best_retrofit, np.array(reaches))


def _input_rows(plan: Plan, case: Priced) -> pd.DataFrame:
    found = _importance(plan, case)
    rows = pd.DataFrame({"input": [str(named) for named in plan.inputs]})
    rows["varied"] = case.varied
    rows["distribution"] = [each.distribution for each in plan.uncertain]
    rows["share"] = found.shares
    rows["worth_knowing"] = found.worth_knowing
    return rows.sort_values(["worth_knowing", "share"], ascending=False, kind="stable")


def _draw_rows(plan: Plan) -> pd.DataFrame:
    draws, inputs = plan.factors.shape
    names = [str(named) for named in plan.inputs]
    return pd.DataFrame(
        {"draw": np.repeat(np.arange(draws), inputs), "input": names * draws, "factor": plan.factors.ravel()}
    )


def _frames(plan: Plan, cases: Sequence[Priced]) -> dict[str, pd.DataFrame]:
    return {
        "sensitivity_options": pd.concat([_option_rows(case) for case in cases]),
        "sensitivity_inputs": pd.concat([_input_rows(plan, case) for case in cases]),
        "sensitivity_draws": _draw_rows(plan),
        "sensitivity_results": pd.concat([_result_rows(case) for case in cases]),
    }


def _record(plan: Plan, notes: list[str], warnings: list[str]) -> SensitivityRecord:
    _, pinned_version = split_ref(plan.study.base)
    return SensitivityRecord(
        version_id=plan.base.version_id,
        study=plan.study.name,
        request_hash=plan.request_hash,
        options_hash=plan.options_hash,
        inputs_hash=inputs_hash(plan.study.uncertain),
        base_is_pinned=pinned_version is not None,
        n_draws=len(plan.factors),
        n_simulations=plan.simulations,
        n_models=plan.models,
        seed=plan.seed,
        budget=plan.budget,
        notes=list(dict.fromkeys(notes)),
        warnings=list(dict.fromkeys(warnings)),
        engine_version=__version__,
    )


def _latest(sql: DuckDBPyConnection, plan: Plan) -> Sensitivity:
    """The result that was just stored or asked for again, with the warnings that hold only at present."""
    stored = latest_sensitivity(sql, plan.study.name)
    assert stored is not None
    result = read_sensitivity(sql, stored)
    warnings = list(result.warnings)
    newest = find_version(sql, SCENARIO, plan.base.name)
    if newest.version > plan.base.version:
        warnings.append(f"the base is {plan.base.ref}, and there is a newer version, {newest.ref}")
    if differs_from_sweep(sql, stored):
        warnings.append(
            f"the last sweep of study '{plan.study.name}' has other options, costs or assumptions, so its report "
            "leaves this result out: run `vawsdb sweep` on the study file"
        )
    return replace(result, warnings=tuple(warnings))


def _study_file(given: PathText | Study) -> Path:
    if not isinstance(given, Study):
        return Path(given).expanduser()
    if given.file is None:
        raise VawsError(f"the database does not keep the measures of study '{given.name}': give the path of its file")
    return given.file


def sensitivity(
    file: DatabaseFile,
    path: PathText | Study,
    *,
    draws: int | None,
    models: int | None,
    budget: float | None,
    machines: Machines,
    progress: Progress,
) -> Sensitivity:
    """Price every option of a study file in every draw, and store the conclusions, unless they are stored already."""
    budget = option_value(BUDGET, budget)
    if budget is None and isinstance(path, Study):
        budget = path.budget
    problems = Problems()
    study = read_study(_study_file(path), problems)
    with file.reading() as sql:
        base = find_version(sql, SCENARIO, study.base)
        original = read_scenario(sql, base)
        base_warnings = [f"{base.ref}: {warning}" for warning in version_warnings(sql, base)]
    budget = study.budget if budget is None else budget
    plan = plan_sensitivity(study, base, original, problems, draws=draws, models=models, budget=budget)
    with file.writing() as transaction:  # which also finds a file that cannot be written, before the work is done
        if ask_again(transaction.sql, base.version_id, plan.request_hash):
            progress.note("This result is already stored.")
            return _latest(transaction.sql, plan)

    simulator = Simulator(machines, progress)
    curves = simulate_options(plan, simulator)
    cases = price_options(plan, curves)
    frames = _frames(plan, cases)
    warnings = [*problems.warnings(), *base_warnings, *warnings_on(plan, curves)]
    record = _record(plan, list(notes_on(plan, cases)), warnings)
    with file.writing(in_hand=InHand("the sensitivity", simulator.finish)) as transaction:
        find_version(transaction.sql, SCENARIO, base.ref)  # it may have been removed meanwhile
        store_sensitivity(transaction.sql, record, frames)
        return _latest(transaction.sql, plan)
