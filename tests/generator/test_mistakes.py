"""A mistake in a description gets its line and its cause."""

import re

import pytest
from described_houses import described

from vaws_db.bundled import bundled
from vaws_db.generator.house import house_from_text
from vaws_db.generator.keys import KEYS, OPENING_KEYS
from vaws_db.inputs.problems import Problems

WINDOW = '[[opening]]\nwall = "south"\nkind = "window"\n'


def problems_of(text):
    problems = Problems()
    scenario = house_from_text(text, problems, "mine.toml")
    assert (scenario is None) == problems.has_errors
    return problems.listed()


@pytest.mark.parametrize(
    ("changes", "blamed", "cause"),
    [
        ({"eavs": 1}, "eavs", "is not a key of a house; the nearest is 'shape.eaves'"),
        ({"pitch": 45}, "pitch", "at least 5 and at most 35 (degrees)"),
        ({"pitch": True}, "pitch", "is not a finite number"),
        ({"pitch": [15]}, "pitch", "needs one value"),
        ({"length": 12000}, "length", "If that is in millimetres, write 12"),
        ({"frame_spacing": 900}, "frame_spacing", "If that is in millimetres, write 0.9"),
        ({"width": "8 m"}, "width", "write it without its unit"),
        ({"roof": "hipped"}, "roof", "is not one of gable, hip"),
        ({"roof": "hip", "width": 13}, "width", "is more than the length, 12"),
        ({"length": 100, "width": 40, "frame_spacing": 0.3}, "length", "past the limit of 6,000"),
        ({"replace_cost": 300000}, "replace_cost", "it belongs at the top"),
        ({"top": "replace_cost = 250.000"}, "replace_cost", "is out of range"),
        ({"connections": 'like = "1960s"\nbatten = 3.6'}, "batten = 3.6", "must be written as { mean"),
        ({"connections": 'like = "1960s"\nbatten = { mean = 3 }'}, "batten = {", "needs both mean and cov"),
        ({"connections": 'like = "1960s"\nbatten = { mean = 3, cov = 35 }'}, "batten = {", "percent, write 0.35"),
        ({"connections": 'like = "1960s"\nrafter = { capacity = 6000 }'}, "rafter", "newtons, write 6"),
        ({"connections": 'like = "1960s"\nrafter = { capacity = 6, cov = 0.2 }'}, "rafter", "one or the other"),
        ({"site": 'debris = "none"'}, "[site]", "site.terrain: is missing"),
        ({"site": 'debris = "none"\nterrain = 4'}, "terrain", "is not one of 2, 2.5, 3"),
        ({"rest": f"{WINDOW}area = 20\n{WINDOW}area = 5.5\ncount = 2"}, "area = 5.5", "31.00 m², which is more than"),
        ({"rest": WINDOW}, "[[opening]]", "opening.area: is missing"),
        ({"rest": '[opening]\nwall = "south"'}, "[opening]", "with two brackets"),
        ({"rest": f"{WINDOW}area = 1\nstrength = {{ mean = 3700, cov = 0.5 }}"}, "strength", "pascals, write 3.7"),
        ({"rest": f'{WINDOW}area = 1\noptions.solver = "stepped"'}, "options", "it belongs under [settings]"),
        ({"rest": "[settings]\nmain.no_model = 5"}, "main", "the nearest is 'main.no_models'"),
        ({"rest": "[settings]\nmain.wind_speed_max = 10", "length": 2}, "main", "the range is empty"),
        ({"rest": "[settings]\nmain.terrain_category = 4", "length": 2}, "main", "stay those of category 3"),
        ({"rest": "shielded = yes"}, "shielded", "is not valid TOML"),
    ],
)
def test_one_mistake_gives_one_problem_on_its_line(changes, blamed, cause):
    text = described(**changes)
    (problem,) = problems_of(text)
    assert problem.file == "mine.toml"
    assert text.split("\n")[problem.line - 1].startswith(blamed)
    assert cause in str(problem)


def test_all_mistakes_are_reported_together():
    text = described('like = "1970s"', pitch=2, rest=f"{WINDOW}area = -1\n[settings]\nmain.no_models = 0")
    keys = [problem.column for problem in problems_of(text)]
    assert keys == ["shape.pitch", "connections.like", "opening.area", "main.no_models"]


def test_a_study_is_recognised():
    (problem,) = problems_of((bundled("scenarios") / "gable_house_study.toml").read_text("utf-8"))
    assert "is a study, not a house" in problem.message


def test_every_key_is_in_the_starting_text_and_in_the_manual():
    starter = (bundled("scenarios") / "gable_house.toml").read_text("utf-8")
    manual = (bundled("scenarios").parent / "docs" / "house.md").read_text("utf-8")
    for word in {word for name in (*KEYS, *OPENING_KEYS) for word in name.split(".")}:
        assert re.search(rf"\b{word}( =|\])", starter), word
        assert re.search(rf"`\[*{word}\]*`", manual), word
