"""Charts as files, and the heatmaps that a run saves."""

import re

import pytest
from houses import House
from report_pages import AWKWARD, svg_shapes, svg_texts

from vaws_db import VawsError
from vaws_db.charts.kinds import KINDS

GREY = "#d0d4d8"
UNIT = re.compile(r"\((m/s|m|kN|%|\$|\$ a year)\)")


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "layout"])
def test_every_kind_says_what_it_is_of_and_has_units(stored, tmp_path, kind):
    if KINDS[kind].of == "runs":
        stored.plot(kind, 1, 2, region="C", output=tmp_path / "chart.svg")
    else:
        stored.plot(kind, 1, output=tmp_path / "chart.svg")
    texts = svg_texts(tmp_path / "chart.svg")
    assert any("Run 1 of roof@1" in text for text in texts)
    assert any(UNIT.search(text) for text in texts)
    assert not any(re.search("NaN|undefined|null", text) for text in texts)


@pytest.mark.parametrize("kind", ["cost-loss", "net-gain"])
def test_a_picture_of_dollars_says_what_they_rest_on(stored, tmp_path, kind):
    stored.plot(kind, 1, 2, region="C", terrain=3, discount=0.07, output=tmp_path / "chart.svg")
    text = " ".join(svg_texts(tmp_path / "chart.svg"))
    for assumed in ("region C", "terrain category 3", "7 %", "steps of 4 m/s"):
        assert assumed in text


def failure_speeds(path):
    """By connection: its colour, and its speed as the picture describes it."""
    pattern = r"Connection: (.*?);.*Failure speed: (.*?);"
    return {found[1]: (fill, found[2]) for fill, label in svg_shapes(path) if (found := re.search(pattern, label))}


def test_a_models_heatmap_shows_its_speeds_and_what_never_failed(stored, tmp_path):
    model = stored.sql(
        "select model from connection_results where run_id = 1 and model > 0 "
        "group by model having count(capacity) between 5 and 35 order by model"
    ).model[0]
    stored.plot("heatmap", 1, model=model, output=tmp_path / "plan.svg")
    drawn = failure_speeds(tmp_path / "plan.svg")
    rows = stored.sql("select conn_name, capacity from connection_results where run_id = 1 and model = ?", [int(model)])
    assert len(drawn) == len(rows) == 40
    for name, speed in rows.fillna(0).itertuples(index=False):
        assert drawn[name][1] == (f"{speed:.1f} m/s" if speed else "never failed")
        assert (drawn[name][0] == GREY) == (not speed)
    assert "Never failed" in svg_texts(tmp_path / "plan.svg")


def row_of_fixings(*strengths):
    """Fixing i fails at the first whole speed above sqrt(strength / 0.0006)."""
    house = House(empty=True).speeds(10, 80, 1).add_group("sheeting", "none")
    for i, strength in enumerate(strengths, start=1):
        outline = [(i, 0), (i + 1, 0), (i + 1, 1), (i, 1)]
        house.add_zone(f"A{i}").add_connection(str(i), f"A{i}", {f"A{i}": 1}, outline=outline, strength=strength)
    return house.set({"heatmap.vmin": 40, "heatmap.vmax": 60, "heatmap.vstep": 2})


def test_the_fixed_scale_has_the_steps_and_ends_of_the_settings(db, tmp_path):
    db.import_scenario(row_of_fixings(0.5, 1.0, 1.4, 1.6, 3.0, 9.0).write(tmp_path / "row"))
    db.run("row")
    db.plot("heatmap", "row", fixed_scale=True, output=tmp_path / "fixed.svg")
    colours, speeds = zip(*(drawn for _, drawn in sorted(failure_speeds(tmp_path / "fixed.svg").items())), strict=True)
    assert speeds == ("29.0 m/s", "41.0 m/s", "49.0 m/s", "52.0 m/s", "71.0 m/s", "never failed")
    assert colours[0] == colours[1] == colours[2] != colours[3] == colours[4] != colours[5] == GREY
    assert {"≤ 40", "≥ 60"} <= set(svg_texts(tmp_path / "fixed.svg"))
    db.plot("heatmap", "row", output=tmp_path / "spanning.svg")
    assert len({colour for colour, _ in failure_speeds(tmp_path / "spanning.svg").values()}) == 6


def test_options_choose_what_is_drawn(stored, tmp_path):
    path = tmp_path / "chart.svg"
    stored.plot("edges", scenario="roof", direction="w", output=path)
    edges = {re.search("Zone: (..)", label)[1] for _, label in svg_shapes(path) if "leading edge" in label}
    assert edges == {"A1", "A2", "A3", "A4"}
    stored.plot("influences", scenario="roof", connection="rB4", output=path)
    assert {re.search("Name: (...)", label)[1] for _, label in svg_shapes(path) if "Source" in (label or "")} == {
        f"bB{row}" for row in "1234"
    }
    stored.plot("patch", 1, connection="rB4", output=path)
    patched = {re.search("Name: (...)", label)[1] for _, label in svg_shapes(path) if "Patched" in (label or "")}
    assert patched == {"rA4", "rC4"}


@pytest.mark.parametrize(
    ("kind", "options", "shown"),
    [
        ("fragility", {}, "a.b[0] (≥ 0.1)"),
        ("repair-cost", {}, AWKWARD),
        ("strength", {}, "constructor"),
        ("heatmap", {"group": AWKWARD}, f"Failure speed: {AWKWARD}"),
        ("loads", {"connection": AWKWARD}, f"Connection {AWKWARD} (constructor, A1)"),
    ],
)
def test_names_stay_text_in_an_svg(awkward, tmp_path, kind, options, shown):
    awkward[0].plot(kind, AWKWARD, output=tmp_path / "chart.svg", **options)
    assert any(text.startswith(shown) for text in svg_texts(tmp_path / "chart.svg"))


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("heatmaps", 1), {}, "the nearest is 'heatmap'"),
        (("fragility", 1, 2), {}, "chart of one run"),
        (("fragility", 1), {"model": 0}, "--model does not apply to fragility"),
        (("fragility",), {"scenario": "roof"}, "--scenario does not apply to fragility"),
        (("benefit", 1), {}, "at least one other"),
        (("cost-loss", 1, 2), {}, "needs a hazard"),
        (("heatmap", 1), {"group": "battens"}, "the nearest is 'batten'"),
        (("heatmap", 1), {"model": 40}, "run with --detail 41"),
        (("heatmap", 1), {"model": 60}, "its last is 59"),
        (("heatmap", 1), {"model": -1}, "at least 0"),
        (("loads", 2), {}, "run with --trace 1"),
        (("patch", 1), {"connection": "sA1"}, "no patch for connection 'sA1'"),
        (("cpe", 1), {"direction": "up"}, "no wind direction 'up'"),
        (("debris-flights", 1), {"speed": float("nan")}, "--speed must be above 0"),
    ],
)
def test_a_refused_chart_leaves_no_file(stored, tmp_path, arguments, options, message):
    with pytest.raises(VawsError, match=message):
        stored.plot(*arguments, output=tmp_path / "chart.png", **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.thorough
def test_the_format_follows_the_name(own_copy, cli, tmp_path):
    assert cli("plot", "vulnerability", "roof", "-o", "curve.PNG").stdout == (
        "Run 1 of roof@1: 60 models, seed 7, debris.source_items = 60\nWrote curve.PNG\n"
    )
    assert (tmp_path / "curve.PNG").read_bytes().startswith(b"\x89PNG")
    own_copy.plot("vulnerability", "roof", output=tmp_path / "curve.pdf")
    assert (tmp_path / "curve.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(VawsError, match="must end in .png, .svg or .pdf"):
        own_copy.plot("vulnerability", "roof", output=tmp_path / "curve.jpg")
    assert "the nearest is 'fragility'" in cli("plot", "fragile", "roof", "-o", "curve.png", code=2).stderr


@pytest.mark.thorough
def test_a_run_saves_its_heatmaps_and_never_over_others(db, cli, tmp_path):
    db.import_scenario(row_of_fixings(1.0, 2.0).set({"options.save_heatmaps": True}).write(tmp_path / "row"))
    first = db.run("row").heatmaps
    assert first == db.path.parent / "heatmaps" / "row-run1"
    db.plot("heatmap", 1, fixed_scale=True, output=tmp_path / "plotted.png")
    assert (first / "1-sheeting.png").read_bytes() == (tmp_path / "plotted.png").read_bytes()

    other = type(db)(tmp_path / "other.duckdb")
    other.import_scenario(tmp_path / "row")
    assert f"Saved the heatmaps in {first}-2\n" in cli("run", "row", "--seed", "5", "--db", other.path).stdout
    assert (first / "1-sheeting.png").read_bytes() == (tmp_path / "plotted.png").read_bytes()
    assert db.run("row", overrides={"options.save_heatmaps": False}).heatmaps is None


def test_heatmaps_that_cannot_be_saved_do_not_lose_the_run(db, tmp_path):
    db.import_scenario(row_of_fixings(1.0).set({"options.save_heatmaps": True}).write(tmp_path / "row"))
    (tmp_path / "heatmaps").write_text("in the way")
    for options, cause in (({}, "Cannot write in"), ({"detail": 0}, "--detail 0")):
        run = db.run("row", **options)
        assert run.heatmaps is None and "heatmaps were not saved" in run.warnings[-1] and cause in run.warnings[-1]
    assert len(db.sql("select * from runs")) == 2


def test_names_do_not_become_paths(awkward):
    db, run = awkward
    assert run.heatmaps.parent == db.path.parent / "heatmaps"
    names = [path.name for path in (run.heatmaps, *run.heatmaps.iterdir())]
    assert len(names) == 2 and all(re.fullmatch(r"[\w.-]+", name) for name in names)


def test_the_hazard_file_is_not_written_over(stored, tmp_path):
    page, chart = tmp_path / "site.html", tmp_path / "site.svg"
    for path in (page, chart):
        path.write_text("return_period,wind_speed\n10,30\n1000,60\n")
    with pytest.raises(VawsError, match="it is the file that --hazard reads"):
        stored.report(1, 2, hazard=page, output=page)
    with pytest.raises(VawsError, match="it is the file that --hazard reads"):
        stored.plot("benefit", 1, 2, hazard=chart, output=chart)
