"""`calibrate`: fitting factors on a house's inputs to a target curve, and storing the house with those factors."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import PathText
from vaws_db.inputs.problems import Problems
from vaws_db.progress import Progress
from vaws_db.runs.machines import Machines
from vaws_db.scenario.scenario import Scenario
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.locking import InHand
from vaws_db.store.uncertainty import CalibrationRecord, find_calibration, store_calibration
from vaws_db.store.versions import SCENARIO, VersionRef, checked_name, find_version, read_scenario, versions_of
from vaws_db.studies.calibration_fit import Fitter
from vaws_db.studies.calibration_result import Calibration, stored_calibration
from vaws_db.studies.derive import check_name_in_use
from vaws_db.studies.factored_scenario import with_factors
from vaws_db.studies.factors import check_target
from vaws_db.studies.sensitivity_result import fingerprint
from vaws_db.studies.simulator import checked_models
from vaws_db.studies.target_file import read_target
from vaws_db.studies.uncertain_inputs import Input, parse_input
from vaws_db.version import __version__

MODELS = 2000
FEW_MODELS = 500
MOST_INPUTS = 20
_PLACE = ("--vary", None, None)


def _varied_inputs(vary: str | Sequence[str], scenario: Scenario) -> list[Input]:
    """The inputs that `--vary` names. Raises InputError if one is not an input of this house."""
    texts = [vary] if isinstance(vary, str) else list(vary or ())
    if not 1 <= len(texts) <= MOST_INPUTS:
        raise VawsError(f"--vary needs from 1 to {MOST_INPUTS} inputs, such as strength:batten or pressure")
    problems = Problems()
    inputs = []
    for text in texts:
        named = parse_input(str(text), _PLACE, problems)
        if named is None:
            continue
        if named in inputs:
            problems.error(*_PLACE, text, "is given twice")
        elif named.kind == "gain" or not named.needs_simulation:
            problems.error(*_PLACE, text, "belongs to a study, and does not change the curve of a house")
        check_target(named, [scenario], _PLACE, problems)
        inputs.append(named)
    problems.raise_errors("this calibration")
    return inputs


def _request_hash(parent: str, fitter: Fitter) -> str:
    """A hash of all that the fit depends on."""
    target = fitter.target
    points = [column.tolist() for column in (target.speeds, target.di, target.houses)]
    inputs = [str(named) for named in fitter.inputs]
    return fingerprint(parent, target.name, points, inputs, fitter.models, __version__)


def _already_stored(sql: DuckDBPyConnection, name: str, request_hash: str) -> Calibration | None:
    """The newest version of `name`, if the same request made it."""
    versions = versions_of(sql, SCENARIO, name)
    if not versions:
        return None
    record = find_calibration(sql, versions[-1].version_id)
    if record is None or record.request_hash != request_hash:
        return None
    return stored_calibration(sql, versions[-1])


def _notes(fitter: Fitter) -> Iterator[str]:
    target = fitter.target
    yield from target.notes
    outside = np.count_nonzero(~fitter.inside)
    if outside:
        yield (
            f"The fit leaves out {outside:,} of the {len(target.di):,} rows of {target.name}, which lie outside the "
            f"scenario's speeds, {fitter.speed_range}."
        )
    yield (
        f"The fit is on {fitter.models:,} houses with seed {fitter.seed}, and the rms misses are on as many fresh "
        f"houses with seed {fitter.fresh_seed}."
    )
    yield "The target's speeds are taken as gusts at 10 m over the house's own terrain. A fit is not a validation."


def _frames(
    fitter: Fitter, factors: dict[str, float], before: np.ndarray, after: np.ndarray
) -> dict[str, pd.DataFrame]:
    target = fitter.target
    return {
        "calibration_factors": pd.DataFrame(list(factors.items()), columns=["input", "factor"]),
        "calibration_targets": pd.DataFrame(
            {"wind_speed": target.speeds, "di": target.di, "houses": target.houses, "fitted": fitter.inside}
        ),
        "calibration_curves": pd.DataFrame({"wind_speed": fitter.house.speeds, "di_before": before, "di_after": after}),
    }


def calibrate(
    file: DatabaseFile,
    ref: VersionRef,
    target: PathText | pd.DataFrame,
    *,
    vary: str | Sequence[str],
    name: str,
    curve: str | None,
    models: int | None,
    message: str,
    machines: Machines,
    progress: Progress,
) -> Calibration:
    """Fit the inputs in `vary` to the target, and store the house as the next version of `name`."""
    name = checked_name(name)
    models = checked_models(models) or MODELS
    problems = Problems()
    points = read_target(target, curve, problems)
    with file.reading() as sql:
        parent = find_version(sql, SCENARIO, ref)
        original = read_scenario(sql, parent)
        name_warnings = check_name_in_use(sql, parent, name)
        fitter = Fitter(original, _varied_inputs(vary, original), points, models, machines, progress)
        request_hash = _request_hash(parent.ref, fitter)
        if known := _already_stored(sql, name, request_hash):
            return known

    file.check_writable()
    fit = fitter.fit()
    new = with_factors(parent, original, name, fit.factors)
    before, after = fitter.fresh_curves(new.scenario)
    factors = {str(named): factor for named, factor in fit.factors.items()}
    new.version.message = message
    new.version.edits = json.dumps([{"calibrate": {"target": points.name, **factors}}], ensure_ascii=False)
    warnings = [*problems.warnings(), *fit.warnings, *fitter.on_quality(after)]
    if models < FEW_MODELS:
        warnings.append(f"the fit rests on only {models:,} houses, so its factors are rough: use more --models")
    record = CalibrationRecord(
        version_id=0,  # not known until the version is stored
        request_hash=request_hash,
        target=points.name,
        n_models=models,
        seed=fitter.seed,
        rms_before=fitter.rms(before),
        rms_after=fitter.rms(after),
        notes=list(_notes(fitter)),
        warnings=warnings,
    )
    with file.writing(in_hand=InHand("the calibration", fitter.simulator.finish)) as transaction:
        find_version(transaction.sql, SCENARIO, parent.ref)  # it may have been removed meanwhile
        stored, created = new.store(transaction)
        frames = _frames(fitter, factors, before, after)
        store_calibration(transaction.sql, record._replace(version_id=stored.version_id), frames)
        result = stored_calibration(transaction.sql, stored)
    assert result is not None
    return replace(result, created=created, warnings=(*new.warnings, *name_warnings, *result.warnings))
