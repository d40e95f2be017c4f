"""A report says which runs it is of, repeats their warnings, and explains what only looks wrong."""

from dataclasses import replace

import pandas as pd
import pytest
from houses import House
from report_pages import Page, svg_texts

from vaws_db.charts import comparison, curves
from vaws_db.report import answer, reading
from vaws_db.report.against_base import compared_runs


@pytest.fixture(scope="module")
def both(stored):
    """What the charts are drawn from: runs 1 and 2 compared, and the curves of run 1."""
    with stored._file.reading() as sql:
        compared = compared_runs(sql, [1, 2], None, None, [])
        base = compared.subjects[0]
        return compared, reading.read_curves(sql, base, reading.scenario_of(sql, base))


def with_damage(subject, damage):
    return replace(subject, vulnerability=subject.vulnerability.assign(mean_di=damage))


def test_versions_are_told_apart_and_their_warnings_repeated(db, tmp_path):
    for strength in (1.0, 2.0):
        house = House().speeds(30, 70, 10).add_type("sheeting", strength=strength, cv=0.2)
        db.import_scenario(house.write(tmp_path / str(strength)), name="roof")
        db.run("roof", models=5, overrides={"main.wind_direction": "N"} if strength == 2 else None)
    origins = ("Run 1 of roof@1: 5 models, seed 1", "Run 2 of roof@2: 5 models, seed 1, main.wind_direction = N")
    written = db.report("roof@1", "roof", output=tmp_path / "both.html")
    page = Page(tmp_path / "both.html")
    assert written.runs == origins and "\n".join(origins) in page.text
    assert list(page.tables["The runs"].Run) == [
        "roof@1",
        "roof@2\nthe inputs of roof@2; run with main.wind_direction = N",
    ]
    assert written == list(db.compare("roof@1", "roof").warnings) and "rest on only 5 houses" in page.text

    written = db.plot("fragility", "roof", output=tmp_path / "chart.svg")
    texts = " ".join(svg_texts(tmp_path / "chart.svg"))
    assert written.runs == origins[1:] and origins[1] in texts
    assert len(written) == 1 and "only 5 houses" in written[0] and f"Warning: {written[0]}" in texts


def test_se_di_is_called_optimistic_only_where_houses_share_their_debris(own_copy, tmp_path):
    for given_curve in (True, False):
        run = own_copy.run("roof", models=30, overrides={"options.debris_vulnerability": given_curve})
        own_copy.plot("vulnerability", run, output=tmp_path / "chart.svg")
        texts = " ".join(svg_texts(tmp_path / "chart.svg"))
        largest = own_copy.sql("select max(se_di) from vulnerability where run_id = ?", [run.run_id]).iloc[0, 0]
        assert f"(se_di) is at most {largest:.2g}" in texts
        assert ("too optimistic" in texts) != given_curve


@pytest.mark.parametrize(
    ("dispersions", "note"),
    [
        ((0.1, 0.1), None),
        # Φ(ln(40 / 55) / 0.3) = 14.4 % and Φ(ln(40 / 50) / 0.1) = 1.28 %
        ((0.1, 0.3), "at 40 m/s they give 'complete' a chance of 14.4 % and the milder 'slight' only 1.28 %"),
    ],
)
def test_the_fragility_chart_says_where_its_fits_cross(both, dispersions, note):
    slight, complete = dispersions
    fits = pd.DataFrame({"curve": ["complete", "slight"], "param1": [55, 50], "param2": [complete, slight]})
    fits = fits.assign(form="lognormal", method="MLE", failure=None)
    caption = curves.fragility(replace(both[1], fits=fits)).caption
    assert note in caption if note else "cross" not in caption


@pytest.mark.parametrize(
    ("stronger", "explained"),
    [
        ([0, 0, 0, 0, 0.1, 0.3, 0.6, 0.8, 0.9, 0.95], True),
        ([0, 0, 0.1, 0.3, 0.5, 0.7, 0.8, 0.85, 0.9, 0.95], True),  # it makes no difference in lower winds
        ([0, 0, 0, 0, 0.1, 0.3, 0.5, 0.6, 0.7, 0.8], False),
        ([0, 0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.9, 0.9, 0.9], False),  # it is weaker throughout
    ],
)
def test_a_stronger_roof_that_loses_more_in_the_highest_winds(both, stronger, explained):
    base, other = both[0].subjects
    subjects = [with_damage(base, [0, 0, 0.1, 0.3, 0.5, 0.7, 0.8, 0.8, 0.8, 0.8]), with_damage(other, stronger)]
    caption = comparison.curves_together(replace(both[0], subjects=subjects)).caption
    assert ("At 56 m/s, straps has more damage than roof. A stronger roof can" in caption) == explained
    assert ("stronger roof" in caption) == explained
    subjects[1] = replace(subjects[1], is_derived=False)
    assert "stronger roof" not in comparison.curves_together(replace(both[0], subjects=subjects)).caption


def test_debris_that_stops_is_explained(both):
    def caption(items):
        return curves.debris_impacts(replace(both[1], by_speed=both[1].by_speed.assign(no_debris_items=items))).caption

    assert "dies away above 40 m/s" in caption([0, 5, 9, 9, 9, 9, 0, 0, 0, 0])
    assert "dies away" not in caption([0, 5, 9, 9, 9, 9, 9, 9, 9, 9])


def test_a_curve_that_levels_off_near_nine_tenths_has_no_speed_for_it(both):
    def facts(damage):
        return answer.run_facts(both[0], replace(both[1], subject=with_damage(both[1].subject, damage))).values

    level = facts([0, 0, 0.1, 0.3, 0.5, 0.8, 0.89, 0.9, 0.905, 0.91])
    assert "Gust at 90 % damage" not in level and level["Damage levels off at"] == "91 %"
    assert facts([0, 0, 0.1, 0.3, 0.5, 0.8, 1, 1, 1, 1])["Gust at 90 % damage"] == "42.0 m/s"
