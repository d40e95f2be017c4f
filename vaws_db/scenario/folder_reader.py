"""Reading a VAWS scenario folder."""

from itertools import chain
from pathlib import Path

from vaws_db.errors import VawsError
from vaws_db.files import reason
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.text_files import find, folded
from vaws_db.scenario.canonical import make_canonical
from vaws_db.scenario.checks import check_scenario
from vaws_db.scenario.house_files import READERS
from vaws_db.scenario.old_layout import old_layout_message
from vaws_db.scenario.scenario import Scenario, file_of
from vaws_db.scenario.settings import Settings
from vaws_db.scenario.settings_file import read_settings
from vaws_db.scenario.site_files import read_debris, read_profile

_ALL_READERS = {**READERS, "debris": read_debris}


def _visible(folder: Path, suffix: str) -> list[Path]:
    """Without the hidden and lock files that macOS and Excel leave."""
    paths = (path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    return sorted(path for path in paths if path.suffix.lower() == suffix and not path.is_dir())


def find_settings_file(path: Path) -> Path:
    """The .cfg that `path` is, or holds."""
    if path.is_file():
        if path.suffix.lower() != ".cfg":
            raise VawsError(f"{path} is neither a scenario folder nor its .cfg file")
        return path
    if not path.is_dir():
        raise VawsError(f"there is no folder or file {path}")
    found = _visible(path, ".cfg")
    named = [file for file in found if folded(file.stem) == folded(path.resolve().name)]
    if len(named) == 1 or len(found) == 1:
        return (named or found)[0]
    if not found:
        raise VawsError(f"{path} is not a scenario folder: it has no .cfg file")
    raise VawsError(f"{path} has several .cfg files ({', '.join(file.name for file in found)}): give the path of one")


def input_files(folder: Path) -> list[Path]:
    """Every file that an import of `folder` would read, the settings first."""

    def inside(parents: list[Path], *names: str) -> list[Path]:
        paths = (path for parent in parents if parent.is_dir() for path in sorted(parent.iterdir()))
        return [path for path in paths if folded(path.name) in names]

    settings = _visible(folder, ".cfg")
    if len(settings) > 1:
        settings = [file for file in settings if folded(file.stem) == folded(folder.resolve().name)]
    inputs = inside([folder], "input")
    house = inside(inside(inputs, "house"), *map(file_of, READERS))
    profiles = [_visible(path, ".csv") for path in inside(inputs, "gust_envelope_profiles") if path.is_dir()]
    return [*settings, *house, *inside(inside(inputs, "debris"), "debris.csv"), *chain(*profiles)]


def _read_profiles(scenario: Scenario, folder: Path | None, problems: Problems) -> None:
    table = "gust_envelope_profiles"
    paths = _visible(folder, ".csv") if folder and folder.is_dir() else []
    chosen = find(folder, scenario.settings["main.wind_profiles"] or "", problems)
    scenario.tables[table] = []
    for name in {folded(path.name) for path in [*paths, *([chosen] if chosen else [])]}:
        path = find(folder, name, problems)
        rows = read_profile(path, problems) if path else None
        if rows is None:
            scenario.unread.add(table)
        scenario.tables[table] += rows or []


def _read_tables(scenario: Scenario, inputs: Path | None, problems: Problems) -> None:
    house = find(inputs, "house", problems)
    debris = find(inputs, "debris", problems)
    if house is None:
        problems.error("input/house", None, None, None, "is missing: this folder holds the house's CSV files")
        scenario.unread |= _ALL_READERS.keys()
        return
    for name, read in _ALL_READERS.items():
        path = find(debris if name == "debris" else house, file_of(name), problems)
        tables = read(path, problems) if path else {}
        if path is None:
            scenario.absent.add(name)
        if tables is None:
            scenario.unread.add(name)
        scenario.tables |= tables or {}


def read_folder(path: Path, problems: Problems) -> Scenario:
    """Read and check a folder, or the folder of a .cfg. The scenario can be used only if `problems` has no errors."""
    try:
        settings_file = find_settings_file(path)
        settings = read_settings(settings_file, problems)
        scenario = Scenario(settings or Settings(settings_file.name), {}, set() if settings else {"settings"})
        inputs = find(settings_file.parent, "input", problems)
        _read_tables(scenario, inputs, problems)
        _read_profiles(scenario, find(inputs, "gust_envelope_profiles", problems), problems)
    except OSError as error:
        raise VawsError(f"cannot read {error.filename or path}: {reason(error)}") from error
    make_canonical(scenario, problems)
    check_scenario(scenario, problems)
    if not problems.has_errors:
        return scenario.ordered()
    if message := old_layout_message(settings_file):
        problems.replace_all(settings_file.resolve().parent.name, message)
    return scenario
