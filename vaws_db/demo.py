"""The bundled house: a tour of it, and a copy to edit."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from vaws_db.bundled import bundled
from vaws_db.errors import VawsError
from vaws_db.files import reason, remove
from vaws_db.generator.house import house_from_text
from vaws_db.history.importing import import_description, is_description
from vaws_db.inputs.arguments import PathText
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.text_files import read_lines
from vaws_db.progress import Progress
from vaws_db.scenario.folder_writer import folder_files
from vaws_db.scenario.scenario import Scenario
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.versions import SCENARIO, checked_name, versions_of

if TYPE_CHECKING:
    from vaws_db.studies.ranking import Study
    from vaws_db.studies.sensitivity_result import Sensitivity

HOUSE = "gable_house"
_MESSAGE = "The bundled house"
# The content hash of the first release's bundled house, which the demo may replace like its own.
_FIRST_RELEASE_HOUSE = "dd4473ab85341b6c31ed19c8b9912a080d6d872cf87e92d7eb477f2d2bd6ac11"


@dataclass(frozen=True)
class Tour:
    """What `demo` stored and wrote."""

    study: Study  # the ranking of the bundled house's retrofits
    report: Path  # the report of that study
    study_file: Path  # the study's own file, beside the report, for `sweep` and `sensitivity`
    sensitivity: Sensitivity | None  # of that study, if one is stored; it takes too long for the demo to compute


@dataclass(frozen=True)
class NewFolder:
    """What `new` wrote. `import_scenario` and `check` take it as a path."""

    folder: Path  # the new folder, or the folder that holds the new description
    scenario: str  # the name under which the study expects the house to be imported
    study: Path  # the study of the house's retrofits
    house: Path  # what to import: the new folder, or the description

    def __fspath__(self) -> str:
        return str(self.house)


def _description() -> str:
    return (bundled("scenarios") / f"{HOUSE}.toml").read_text(encoding="utf-8")


def _study_text() -> str:
    return (bundled("scenarios") / f"{HOUSE}_study.toml").read_text(encoding="utf-8")


def _bundled_house() -> Scenario:
    house = house_from_text(_description(), Problems())
    assert house is not None
    return house


def _study_of(scenario: str) -> str:
    """The bundled study, with a name and a base of this scenario's."""
    names = {"name": re.sub("[+,@]", "_", scenario)[:80] + "_retrofits", "base": scenario}

    def renamed(line: re.Match[str]) -> str:
        return f"{line['key']} = {json.dumps(names[line['key']], ensure_ascii=False)}"

    return re.sub(r"^(?P<key>name|base) = .*", renamed, _study_text(), count=len(names), flags=re.MULTILINE)


def _scenario_name(wanted: str) -> str:
    try:
        return checked_name(wanted)
    except VawsError:
        return HOUSE


def _write_new_files(texts: Mapping[Path, str]) -> None:
    """Write all the files and the folders that they need, or none. A file that exists is never replaced."""
    made: list[Path] = []
    try:
        for path, text in texts.items():
            for folder in reversed(path.parents):
                if not os.path.lexists(folder):
                    folder.mkdir()
                    made.append(folder)
            with path.open("x", encoding="utf-8", newline="\n") as file:
                made.append(path)
                file.write(text)
        made.clear()
    except OSError as error:
        raise VawsError(f"cannot write {path}: {reason(error)}") from error
    finally:
        for unfinished in made:
            remove(unfinished)


def _new_description(target: Path) -> NewFolder:
    study = target.with_name(f"{target.stem}_study.toml")
    for path in (target, study):
        if os.path.lexists(path):
            raise VawsError(f"{path} already exists: choose another name")
    scenario = _scenario_name(target.stem)
    _write_new_files({target: _description(), study: _study_of(scenario)})
    return NewFolder(target.parent, scenario, study, target)


def _new_folder(target: Path) -> NewFolder:
    try:
        in_use = os.path.lexists(target) and (not target.is_dir() or any(target.iterdir()))
    except OSError as error:
        raise VawsError(f"cannot write {target}: {reason(error)}") from error
    if in_use:
        raise VawsError(f"{target} already exists and is not an empty folder: choose another")
    scenario = _scenario_name(Path(os.path.abspath(target)).name)
    study = target / "study.toml"
    tables = {target / name: text for name, text in folder_files(_bundled_house(), HOUSE).items()}
    _write_new_files(tables | {study: _study_of(scenario)})
    return NewFolder(target, scenario, study, target)


def new(path: PathText) -> NewFolder:
    """Write the bundled house and its study: as a description if `path` ends in .toml, and else as a VAWS folder."""
    target = Path(path).expanduser()
    return _new_description(target) if is_description(target) else _new_folder(target)


def _refuse_own_house(file: DatabaseFile) -> None:
    """Refuse a database in which the bundled house's name is that of a user's own house, which it would replace."""
    if not file.path.exists():
        return
    with file.reading() as sql:
        versions = versions_of(sql, SCENARIO, HOUSE)
    if not versions or versions[-1].message == _MESSAGE:
        return
    if versions[-1].content_hash not in (_FIRST_RELEASE_HOUSE, _bundled_house().content_hash()):
        raise VawsError(f"{versions[-1].ref} in {file.path} is not the bundled house: give the demo another --db")


def _study_file_in(folder: Path, name: str) -> Path:
    """A file that holds the bundled study. If a user has edited the last one, the new one gets a number."""
    text = _study_text()
    for number in count(1):
        path = folder / (f"{name}.toml" if number == 1 else f"{name}_{number}.toml")
        if not os.path.lexists(path):
            _write_new_files({path: text})
            break
        if read_lines(path, Problems()) == text.split("\n"):
            break
    return path


def demo(file: DatabaseFile, *, output: PathText, progress: Progress) -> Tour:
    """Import the bundled house, sweep its study, and write the report and the study's file. Stored runs are reused."""
    # These take over a second to import, and `new` needs none of them.
    from vaws_db.report.write import write_report
    from vaws_db.runs.machines import Machines
    from vaws_db.studies.economics import PricingOptions
    from vaws_db.studies.sensitivity_result import stored_sensitivity
    from vaws_db.studies.sweep import sweep

    report = Path(os.path.abspath(file.output(output)))
    _refuse_own_house(file)
    import_description(file, _description(), name=HOUSE, message=_MESSAGE)
    study = sweep(file, bundled("scenarios") / f"{HOUSE}_study.toml", None, Machines(), progress)
    write_report(file, pricing=PricingOptions(), study=study.name, output=report)
    return Tour(study, report, _study_file_in(report.parent, study.name), stored_sensitivity(file, study))
