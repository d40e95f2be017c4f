"""The bundled house: a tour of it, and a copy to edit."""

from __future__ import annotations

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from vaws_db.bundled import bundled
from vaws_db.errors import VawsError
from vaws_db.files import reason, remove
from vaws_db.inputs.arguments import PathText
from vaws_db.progress import Progress
from vaws_db.store.database_file import DatabaseFile

if TYPE_CHECKING:
    from vaws_db.studies.ranking import Study

HOUSE = "gable_house"
_MESSAGE = "The bundled house; its values are illustrative"


@dataclass(frozen=True)
class Tour:
    study: Study
    report: Path


@dataclass(frozen=True)
class NewFolder:
    folder: Path
    scenario: str  # the name under which the study expects the folder to be imported
    study: Path


def _scenario_name(folder: Path) -> str:
    from vaws_db.store.versions import checked_name

    try:
        return checked_name(Path(os.path.abspath(folder)).name)
    except VawsError:
        return HOUSE


def _files(scenario: str) -> dict[Path, bytes]:
    """The house, and its study with the names of this scenario."""
    house = bundled("scenarios") / HOUSE
    files = {path.relative_to(house): path.read_bytes() for path in sorted(house.rglob("*")) if path.is_file()}
    study = (bundled("scenarios") / f"{HOUSE}_study.toml").read_text(encoding="utf-8")
    names = {"name": re.sub("[+,@]", "_", scenario)[:80] + "_retrofits", "base": scenario}
    study = re.sub(
        r"^(name|base) = .*",
        lambda key: f"{key[1]} = {json.dumps(names[key[1]], ensure_ascii=False)}",
        study,
        count=2,
        flags=re.M,
    )
    return files | {Path("study.toml"): study.encode()}


def new(folder: PathText) -> NewFolder:
    """Write the bundled house and its study into a new or empty folder. It does not use the database."""
    target = Path(folder).expanduser()
    scenario, existed = _scenario_name(target), os.path.lexists(target)
    files, written = _files(scenario), set() if existed else {target}
    try:
        if existed and (not target.is_dir() or any(target.iterdir())):
            raise VawsError(f"{folder} already exists and is not an empty folder: choose another")
        for path, content in files.items():
            written.add(target / path.parts[0])
            (target / path).parent.mkdir(parents=True, exist_ok=True)
            (target / path).write_bytes(content)
        written.clear()
    except OSError as error:
        raise VawsError(f"cannot write {folder}: {reason(error)}") from error
    finally:
        for path in written:
            remove(path)
    return NewFolder(target, scenario, target / "study.toml")


def demo(file: DatabaseFile, *, output: PathText, progress: Progress) -> Tour:
    """Import the bundled house, sweep its study and write the report. What is already stored is used again."""
    from vaws_db.history.importing import import_scenario
    from vaws_db.report.write import write_report
    from vaws_db.runs.machines import Machines
    from vaws_db.studies.economics import PricingOptions
    from vaws_db.studies.sweep import sweep

    report = file.output(output)
    _refuse_own_house(
        file,
    )
    import_scenario(file, bundled("scenarios") / HOUSE, message=_MESSAGE)
    study = sweep(file, bundled("scenarios") / f"{HOUSE}_study.toml", None, Machines(), progress)
    write_report(file, pricing=PricingOptions(), study=study.name, output=report)
    return Tour(study, Path(os.path.abspath(report)))


def _refuse_own_house(file: DatabaseFile) -> None:
    """Importing the bundled house would put it in the place of a user's edited copy of the same name."""
    from vaws_db.inputs.problems import Problems
    from vaws_db.scenario.folder_reader import read_folder
    from vaws_db.store.versions import SCENARIO, versions_of

    if not file.path.exists():
        return
    with file.reading() as sql:
        own = [version for version in versions_of(sql, SCENARIO, HOUSE)[-1:] if version.message != _MESSAGE]
    if own and own[0].content_hash != read_folder(bundled("scenarios") / HOUSE, Problems()).content_hash():
        raise VawsError(f"{own[0].ref} in {file.path} is not the bundled house: give the demo another --db")
