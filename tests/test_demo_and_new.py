import lzma
import shlex
from pathlib import Path

import pytest
from stored_retrofits import _stocked_file, own  # noqa: F401

import vaws_db
from vaws_db import VawsError
from vaws_db.bundled import bundled
from vaws_db.inputs.problems import Problems
from vaws_db.studies.study_file import read_study

BUNDLED = bundled("scenarios") / "gable_house.toml"
RELEASED_DATABASE = Path(__file__).parent / "promises" / "format3.duckdb.xz"


@pytest.mark.thorough
def test_the_demo_replaces_the_released_house_ranks_its_retrofits_and_can_be_run_again(db, cli, tmp_path):
    (released := tmp_path / "released.duckdb").write_bytes(lzma.decompress(RELEASED_DATABASE.read_bytes()))
    vaws_db.open(released).checkout("gable", tmp_path / "gable_house")
    db.import_scenario(tmp_path / "gable_house")
    (edited := tmp_path / "gable_retrofits.toml").write_text("my edits")

    printed = cli("demo")
    report = tmp_path / "gable_retrofits.html"
    verdict, where, _, command = printed.stdout.splitlines()[-4:]
    assert verdict.startswith("Best: straps.") and where == f"Report: {report.resolve()}"
    assert "terrain category 3" in printed.stdout and "warning" not in printed.stderr
    assert shlex.split(command) == ["vawsdb", "sensitivity", "gable_retrofits_2.toml"]
    assert edited.read_text() == "my edits"

    tour = db.demo(output=report)
    assert (tour.study_file.name, tour.sensitivity) == ("gable_retrofits_2.toml", None)
    assert read_study(tour.study_file, Problems()).base == "gable_house"
    ranking = tour.study.ranking.set_index("measures")
    assert len(db.sql("from runs")) == len(ranking) == 16
    # What docs/house.md says that the study shows.
    documented = {"straps": 2.9, "batten_screws": 0.4, "shutters": 0.1, "sheeting_fixings": 0.0}
    assert {measure: round(ranking.bcr[measure], 1) for measure in documented} == documented
    assert round(ranking.npv["straps"], -2) == 2300


def test_the_demo_leaves_a_users_house_of_the_same_name_alone(own, tmp_path):  # noqa: F811
    own.derive("shed", "gable_house", strengthen={"sheeting": 2})
    with pytest.raises(VawsError, match="is not the bundled house"):
        own.demo(output=tmp_path / "report.html")


@pytest.mark.parametrize(
    ("name", "scenario"),
    [("Ann's maison é", "Ann's maison é"), ("2024", "gable_house"), ("my.house.TOML", "my.house")],
)
def test_new_writes_a_study_of_the_house(db, tmp_path, name, scenario):
    made = db.new(tmp_path / "a" / name)
    study = read_study(made.study, Problems())
    assert (study.base, study.name, study.measures[0].name) == (scenario, f"{scenario}_retrofits", "batten_screws")
    assert not db.path.exists()


def test_a_new_folder_and_a_new_description_are_the_same_house(db, cli, tmp_path):
    steps = [shlex.split(line) for line in cli("new", "my house.toml").stdout.splitlines()[1:]]
    assert steps == [["vawsdb", "import", "my house.toml"], ["vawsdb", "sweep", "my house_study.toml"]]
    assert (tmp_path / "my house.toml").read_text("utf-8") == BUNDLED.read_text("utf-8")
    described = db.import_scenario(tmp_path / "my house.toml")
    tabled = db.import_scenario(db.new(tmp_path / "tables"))
    assert described.content_hash == tabled.content_hash
    assert described.warnings == tabled.warnings == ()


def test_new_never_overwrites_a_folder(db, tmp_path):
    (folder := tmp_path / "mine").mkdir()
    db.new(folder).study.write_text("edited")
    for target in (folder, folder / "study.toml" / "inside", folder / "study.toml" / "inside.toml"):
        with pytest.raises(VawsError, match="not an empty folder|cannot write"):
            db.new(target)
    assert (folder / "study.toml").read_text() == "edited"


@pytest.mark.parametrize("taken", ["mine.toml", "mine_study.toml"])
def test_new_writes_neither_file_if_one_exists(db, tmp_path, taken):
    (tmp_path / taken).write_text("edited")
    with pytest.raises(VawsError, match=f"{taken} already exists"):
        db.new(tmp_path / "mine.toml")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {taken: "edited"}
