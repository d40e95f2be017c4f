"""The page in a real Chromium, with the network off."""

import re
from base64 import b64encode
from contextlib import closing, contextmanager

import pytest
from houses import House
from report_pages import AWKWARD

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")


@contextmanager
def opened(browser, path, width=1280):
    """Fails on any console error or warning, any request for another file, and any chart that is not drawn."""
    with closing(browser.new_context(offline=True, viewport={"width": width, "height": 800})) as context:
        tab, faults = context.new_page(), []
        tab.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.on("request", lambda request: request.url != path.as_uri() and faults.append(request.url))
        tab.goto(path.as_uri())
        tab.wait_for_selector("body[data-ready]", timeout=120_000)
        assert tab.locator("figure svg.marks").count() == tab.locator("figure").count() > 0
        yield tab
        assert faults == []


def figure(tab, title):
    return tab.locator("figure").filter(has=tab.get_by_role("heading", name=title, exact=True))


def spoken(chart, pattern):
    """What the marks of a chart tell a screen reader, which is also what their tooltips say."""
    chart.page.evaluate("new Promise(requestAnimationFrame)")
    labels = chart.locator("svg path[aria-label]").evaluate_all("marks => marks.map(mark => mark.ariaLabel)")
    return dict(found.groups() for label in labels if (found := re.search(pattern, label.replace("−", "-"))))


def test_the_pickers_change_what_is_shown(browser, stored, report_file):
    with opened(browser, report_file) as tab:
        battens = figure(tab, "Failure speed: batten")
        speeds = "select conn_name, coalesce(printf('%.1f m/s', avg(capacity)), 'never failed') from connection_results"
        speeds += " where run_id = 1 and group_name = 'batten' and model = coalesce(?, model) group by all"
        seen = set()
        for model in (3, 38, 39):
            tab.select_option("select[name=model]", index=model + 1)
            shown = spoken(battens, r"Connection: (\w+);.*Failure speed: (.*?);")
            assert shown == dict(stored.sql(speeds, [model]).to_numpy())
            seen.add(str(shown))
        assert len(seen) > 1
        tab.select_option("select[name=fixed]", label="Fixed, 40 to 60 m/s")
        playwright.expect(battens).to_contain_text("≥ 60")

        for direction in ("NE", "W"):
            tab.select_option("select[name=direction]", label=direction)
            shown = spoken(figure(tab, "Mean Cpe for cladding"), r"Zone: (\w+); Value: (.*)")
            cpe = "select name, cpe::varchar from zones_cpe_mean where scenario = 'roof' and wind_dir = ?"
            assert shown == dict(stored.sql(cpe, [direction]).to_numpy())

        influences = tab.locator(".part", has=tab.get_by_role("heading", name="Influences", exact=True))
        influences.locator("select").select_option(label="rC1 (rafter, C1)")
        roles = spoken(influences, r"Name: (\w+); Role: (.*)")
        assert roles == {f"bC{row}": "Source connection" for row in "1234"}
        assert influences.locator("td.n").all_inner_texts() == ["0.875", "0.625", "0.375", "0.125"]

        tab.select_option("select[name=failed]", label="rD4 (rafter, D4)")
        assert spoken(figure(tab, "What its failure changes"), r"Name: (\w+); Role: (Patched)") == {"rC4": "Patched"}

        loads = tab.locator(".part", has=tab.get_by_role("heading", name="Loads", exact=True))
        loads.locator("select[name=traced]").select_option(index=1)
        loads.locator("select[name=connection]").select_option(label="sB2 (sheeting, B2)")
        first = "select load from connection_loads where (run_id, model, conn_name, wind_speed) = (1, 1, 'sB2', 20)"
        assert (
            spoken(loads, r"Gust speed \(m/s\): (\d+); Load \(kN\): (.*)")["20"] == f"{stored.sql(first).load[0]:.3f}"
        )

        debris = figure(tab, "Debris sources and flights").locator("svg")
        before = debris.inner_html()
        tab.select_option("select[name=speed]", index=0)
        tab.evaluate("new Promise(requestAnimationFrame)")
        assert debris.inner_html() != before


def test_names_stay_text_and_every_tab_is_printed(browser, awkward, tmp_path):
    awkward[0].report(1, 2, region="C", output=tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as tab:
        assert tab.locator("h1").inner_text() == f"Wind damage: {AWKWARD} and its alternatives"
        playwright.expect(figure(tab, "Mean damage against wind speed")).to_contain_text('{{ 7 * 7 }} "a.b" <!-- \'')
        playwright.expect(figure(tab, "Fragility")).to_contain_text("it's \\ (≥ 0.35)")
        figure(tab, f"Failure speed: {AWKWARD}").locator("[aria-roledescription=geoshape]").hover()
        playwright.expect(tab.locator("#vg-tooltip-element")).to_contain_text(AWKWARD)
        tab.select_option("select[name=failed]", label=f"{AWKWARD} (constructor, A1)")
        assert "zone z'].\\\"" in tab.locator("table[data-picker=failed] td").all_inner_texts()
        assert tab.locator("b").count() == 0

        first, second = tab.locator("#section2 .tab").all()
        tab.locator("#section2 .tab-bar span").last.click()
        assert second.is_visible() and not first.is_visible()
        tab.emulate_media(media="print")
        assert second.is_visible() and first.is_visible()


def test_a_png_decodes_at_twice_the_size_of_the_svg(browser, stored, tmp_path):
    sizes = []
    with closing(browser.new_page()) as tab:
        for name, kind in (("chart.png", "png"), ("chart.svg", "svg+xml")):
            stored.plot("wall-collapse", 1, output=tmp_path / name)
            source = f"data:image/{kind};base64,{b64encode((tmp_path / name).read_bytes()).decode()}"
            decode = "src => { const i = Object.assign(new Image(), {src}); return i.decode().then(() => i.width) }"
            sizes.append(tab.evaluate(decode, source))
    assert sizes[0] == 2 * sizes[1] > 0


def test_a_bare_house_has_tables_in_place_of_plans(browser, db, tmp_path):
    house = House().speeds(10, 30, 10).add_zone("A1", cpe=[-0.1, -0.2, -0.3, -0.4, -0.5, -0.6, -0.7, -0.8])
    db.import_scenario(house.write(tmp_path / "shed"))
    db.run("shed", trace=1)
    db.report("shed", output=tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as tab:
        tab.select_option("select[name=direction]", label="NW")
        assert tab.locator("table[data-picker=direction] td").all_inner_texts()[:2] == ["A1", "−0.4"]
        assert tab.locator("table[data-picker=connection] td").all_inner_texts() == ["zone A1", "1"]


def text_sizes(chart):
    """The size on the screen, in pixels, of each text of a chart."""
    size = (
        "text => parseFloat(getComputedStyle(text).fontSize) * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b)"
    )
    return chart.locator("svg text").evaluate_all(f"texts => texts.map({size})")


def test_a_phone_can_read_the_charts_and_sees_every_column(browser, stored, tmp_path):
    stored.report(1, 2, region="C", output=tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html", width=390) as tab:
        assert tab.evaluate("document.documentElement.scrollWidth") == 390
        tab.locator("#section2 .tab-bar span").last.click()  # these charts were drawn while they were hidden
        charts = tab.locator("#section1 figure, #section2 figure:visible").all()
        assert len(charts) == 11
        for chart in charts:
            assert min(text_sizes(chart)) >= 10, chart.locator("h4").inner_text()
        for heading in ("Net present value", "Benefit / cost"):
            box = tab.locator(f"td[data-heading='{heading}']").last.bounding_box()
            assert 0 < box["x"] < box["x"] + box["width"] < 390


@pytest.mark.thorough
def test_a_phone_leaves_the_range_of_each_option_room_for_its_bar(browser, uncertain, tmp_path):
    db, _ = uncertain
    db.report(study="doubt", output=tmp_path / "study.html")
    with opened(browser, tmp_path / "study.html", width=390) as tab:
        chart = tab.locator("#section2 figure").first
        assert min(text_sizes(chart)) >= 10
        assert chart.locator("g[aria-label^='X-axis']").bounding_box()["width"] > 300
