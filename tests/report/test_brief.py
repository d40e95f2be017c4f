"""The report of two pages."""

import io
import re
import shlex
import shutil
from contextlib import closing

import pytest
from houses import House
from pypdf import PdfReader
from report_pages import AWKWARD, LONG_MEASURES, Page

import vaws_db
from vaws_db import VawsError


def printed(browser, path):
    """The text of each page that Chromium prints, on the paper that the file asks for."""
    with closing(browser.new_context(offline=True, java_script_enabled=False)) as context:
        tab = context.new_page()
        tab.goto(path.as_uri())
        assert tab.locator("table").count() == 1 and tab.locator("figure svg").count() == 2
        pages = PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True))).pages
    for page in pages:
        assert [float(page.mediabox.width), float(page.mediabox.height)] == pytest.approx([595, 842], abs=1)  # A4
    texts = [" ".join(page.extract_text().replace("ﬁ", "fi").split()) for page in pages]
    return [re.sub(r"Page \d of \d", "", text).strip() for text in texts]


def test_the_answer_is_that_of_compare_in_plain_words(browser, stored, tmp_path):
    path = tmp_path / "brief.html"
    stored.report(1, 2, region="C", brief=True, title="Roof", site="1 Reef St", author="A. Lee", output=path)
    base, straps = stored.compare(1, 2, region="C").table.itertuples()
    first, second = printed(browser, path)
    assert first.startswith("Roof Site: 1 Reef St · Prepared by A. Lee")
    assert "The best option is straps (rafter connections twice as strong). It costs $700" in first
    assert f"from ${base.aal:,.0f} to ${straps.aal:,.0f}" in first and f"${straps.npv:,.0f} better" in first
    assert "NPV" not in first and "present value" not in first
    for assumed in ("region C", "terrain", "4 % over 50 years", "stepped, as in VAWS, with steps of 4 m/s"):
        assert assumed in second


def test_many_measures_and_warnings_keep_to_two_pages_and_say_what_is_left_out(browser, crowded, tmp_path):
    db, study = crowded
    longest = dict.fromkeys(("title", "site", "author"), "WIDE WORDS " * 10)
    warnings = db.report(study=study, brief=True, output=tmp_path / "brief.html", **longest)
    first, second = printed(browser, tmp_path / "brief.html")
    page = Page(tmp_path / "brief.html")
    options = [option.partition("\n")[0] for option in page.tables["The options"].Option]
    assert options[:2] == ["doing nothing", study.ranking.measures[0].replace("+", " + ")]
    assert f"These are {len(options)} of the 16 options" in first
    shown = sum(warning[1:] in page.text for warning in warnings)
    assert len(warnings) > 16 and f"Read the {len(warnings)} warnings" in first
    assert shown > 0 and f"no room here for {len(warnings) - shown} more warnings" in second


def test_each_single_measure_has_a_row_even_if_it_does_not_pay(crowded, tmp_path):
    db, study = crowded
    db.report(study=study, brief=True, output=tmp_path / "brief.html")
    options = Page(tmp_path / "brief.html").tables["The options"].Option
    assert set(LONG_MEASURES) < set(options.str.partition("\n")[0])


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("runs", "options", "answer"),
    [
        ((1,), {}, "In gusts of up to 56 m/s, the mean cost of repair is at most"),
        ((1,), {"region": "C"}, "Wind damage to this house costs $"),
        ((1, 2), {}, "Half damage means that repairs cost half as much as a new house"),
        ((1, 2), {"region": "A"}, "Doing nothing is best: no option saves more than it costs"),
        ((1, 2), {"region": "C", "budget": 5}, "no option within the budget of $5"),
    ],
)
def test_runs_with_and_without_a_price(browser, stored, tmp_path, runs, options, answer):
    stored.report(*runs, brief=True, output=tmp_path / "brief.html", **options)
    first, _ = printed(browser, tmp_path / "brief.html")
    assert answer in first


def test_its_command_line_gives_the_same_figures(stored, cli, tmp_path):
    shutil.copy(stored.path, tmp_path / "vaws.duckdb")
    cli("report", 1, 2, "--region", "C", "--terrain", "2.5", "--life", 30, "--brief", "--site", "Here", "-o", "b.html")
    page = Page(tmp_path / "b.html")
    (line,) = [piece for piece in page.pieces if piece.startswith("vawsdb run")]
    *runs, compare = (shlex.split(command)[1:] for command in line.split(" && "))
    for run in runs:
        assert f"{run[1]} (hash " in page.text
        cli(*run)
    again = cli.json(*compare)[1]
    assert again["run_id"] == 4 and "Site: Here" in page.text
    assert again["npv"] == pytest.approx(
        vaws_db.open(stored.path).compare(1, 2, region="C", terrain=2.5, life=30).table.npv[1]
    )


def test_it_gives_the_limits_of_a_house_that_comes_from_a_description(described, stored, tmp_path):
    db = vaws_db.open(shutil.copy(described.path, tmp_path))
    db.report(
        db.run(db.derive("hut", "strapped", strengthen={"rafter": 2}), models=2),
        brief=True,
        output=tmp_path / "hut.html",
    )
    assert "footings never fail" in Page(tmp_path / "hut.html").text
    stored.report(1, brief=True, output=tmp_path / "roof.html")
    assert "footings" not in Page(tmp_path / "roof.html").text


def test_the_first_page_says_when_the_best_option_is_not_surely_ahead_of_the_next(browser, db, tmp_path):
    db.import_scenario(House().speeds(20, 80, 5).add_type("sheeting", cv=0.3).write(tmp_path / "roof"))
    db.run("roof", models=200)
    for seed, name in enumerate(("ties", "twin"), start=5):  # the same retrofit, on other houses
        db.run(db.derive("roof", name, strengthen={"sheeting": 1.5}, cost=10), models=200, seed=seed)
    db.report("roof", "ties", "twin", region="D", brief=True, output=tmp_path / "brief.html")
    first, _ = printed(browser, tmp_path / "brief.html")
    assert re.search(r"best option is (ties|twin).*sure that it beats the next option, (?!\1)(ties|twin)\.", first)


def test_names_stay_text(awkward, tmp_path):
    awkward[0].report(1, 2, region="C", brief=True, title=AWKWARD, author="<b>", output=tmp_path / "brief.html")
    page = Page(tmp_path / "brief.html")
    assert not page.tags & {"b", "script"}
    assert AWKWARD in page.pieces and "Prepared by <b>" in page.text and "{{ 7 * 7 }}" in page.text


@pytest.mark.parametrize(
    ("runs", "options", "message"),
    [
        ((), {"scenario": "roof"}, "--brief does not apply to --scenario"),
        ((1,), {"site": "x" * 121}, "--site has 121 characters, and may have at most 120"),
    ],
)
def test_refusals(stored, tmp_path, runs, options, message):
    with pytest.raises(VawsError, match=message):
        stored.report(*runs, brief=True, output=tmp_path / "brief.html", **options)
