import pytest
from stored_retrofits import _stocked_file, own  # noqa: F401

from vaws_db import VawsError
from vaws_db.bundled import bundled
from vaws_db.inputs.problems import Problems
from vaws_db.studies.study_file import read_study


def test_the_demo_ends_with_the_ranking_and_the_report_and_can_be_run_again(db, cli, tmp_path):
    printed, report = cli("demo"), tmp_path / "gable_retrofits.html"
    verdict, last = printed.stdout.splitlines()[-2:]
    assert verdict.startswith("Best: batten_screws+straps.") and last == f"Report: {report.resolve()}"
    assert "warning" not in printed.stderr and "batten_screws+straps" in report.read_text("utf-8")
    assert db.sql("from curve_fits where failure is not null").empty

    ranking = db.demo(output=report).study.ranking.set_index("measures")
    assert len(db.sql("from runs")) == len(ranking) == 16
    # What docs/bundled-house.md says that the study shows.
    assert ranking.npv_low["batten_screws"] > 0 and ranking.npv_low["straps"] > 0
    assert ranking.npv_low["shutters"] < 0 < ranking.npv_high["shutters"]
    assert ranking.npv_high["sheeting_fixings"] < 0


def test_the_demo_leaves_a_users_house_of_the_same_name_alone(own, tmp_path):  # noqa: F811
    own.derive("shed", "gable_house", strengthen={"sheeting": 2})
    with pytest.raises(VawsError, match="is not the bundled house"):
        own.demo(output=tmp_path / "report.html")


@pytest.mark.parametrize(("name", "scenario"), [("Ann's maison é", "Ann's maison é"), ("2024", "gable_house")])
def test_new_writes_the_house_and_a_study_of_it(db, tmp_path, name, scenario):
    made, source = db.new(tmp_path / "a" / name), bundled("scenarios") / "gable_house"
    for file in source.rglob("*.c*"):
        assert (made.folder / file.relative_to(source)).read_bytes() == file.read_bytes()
    study = read_study(made.study, Problems())
    assert (study.base, study.name, study.measures[0].name) == (scenario, f"{scenario}_retrofits", "batten_screws")
    assert not db.path.exists()


def test_new_never_overwrites(db, tmp_path):
    (folder := tmp_path / "mine").mkdir()
    db.new(folder).study.write_text("edited")
    for target in (folder, folder / "study.toml", folder / "study.toml" / "inside"):
        with pytest.raises(VawsError, match="not an empty folder|cannot write"):
            db.new(target)
    assert (folder / "study.toml").read_text() == "edited"
