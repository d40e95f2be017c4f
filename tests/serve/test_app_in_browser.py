"""The app in a real Chromium that can reach nothing else."""

import shutil
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

import pytest
from served import AWKWARD

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect

PATIENCE_MS = 60_000

# The visible controls that a screen reader could not name, or that Tab does not reach.
UNUSABLE = """() => [...document.querySelectorAll('input, select, textarea, button, a, summary')]
    .filter((control) => control.checkVisibility())
    .filter((control) => {
        const own = control.matches('button, a, summary') ? control.textContent : control.labels[0]?.textContent;
        return !(control.ariaLabel ?? own ?? '').trim() || control.tabIndex < 0;
    })
    .map((control) => control.outerHTML)"""


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with playwright.sync_playwright() as driver:
        on_path = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
        found = next(filter(None, on_path), driver.chromium.executable_path)
        if not Path(found).exists():
            pytest.skip("there is no Chromium: put one on PATH, or run `playwright install chromium`")
        # Playwright's own offline mode would cut off the app too.
        no_network = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
        with closing(driver.chromium.launch(executable_path=found, args=no_network)) as launched:
            yield launched


@contextmanager
def opened(browser, app, width=1280):
    """Fails on any console error or warning, any dialog, and any request that is not for the app."""
    with closing(browser.new_context(viewport={"width": width, "height": 900})) as context:
        context.set_default_timeout(PATIENCE_MS)
        tab = context.new_page()
        faults = []
        tab.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.on("dialog", lambda dialog: (faults.append(f"a dialog: {dialog.type}"), dialog.accept()))
        tab.on("request", lambda request: request.url.startswith(app.origin) or faults.append(request.url))
        tab.goto(app.address.url)
        yield tab
        assert faults == []


def ready(tab, heading):
    """Waits for the page with this heading, and checks what must hold on every page."""
    expect(tab.locator("h1")).to_contain_text(heading)
    tab.wait_for_selector("body[data-ready]")
    assert tab.locator("figure svg.marks").count() == tab.locator("figure").count()
    assert tab.evaluate(UNUSABLE) == []
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth"), tab.url


def press(tab, name, role="button"):
    """From the keyboard."""
    tab.get_by_role(role, name=name, exact=True).first.press("Enter")


@pytest.mark.usefixtures("stored")  # its runs compile the kernel, so no page has to wait for that
def test_from_an_empty_database_to_the_report_of_a_retrofit(browser, empty_app):
    db = empty_app.db
    with opened(browser, empty_app) as tab:
        press(tab, "Describe a house", "link")
        ready(tab, "Describe a house")
        tab.get_by_label("Pitch").fill("50")
        expect(tab.locator(".field:has(#shape\\.pitch) .remark")).to_contain_text("at most 35")
        for label, text in {"Pitch": "20", "Length": "7", "Width": "5", "Frame spacing": "1.8"}.items():
            tab.get_by_label(label).fill(text)
        tab.get_by_label("Roof", exact=True).select_option("hip")
        press(tab, "Remove this opening")
        press(tab, "Add a window or door")
        expect(tab.locator("#roof")).to_contain_text("7 by 5 m")
        tab.get_by_label("Width").press("Enter")
        expect(tab.get_by_role("button", name="Save the house")).to_be_focused()
        tab.keyboard.press("Enter")

        ready(tab, "my_house version 1")
        press(tab, "Edit", "link")
        expect(tab.locator("#changes")).to_contain_text("nothing yet")
        tab.get_by_label("main.wind_speed_increment").fill("4")
        tab.get_by_label("Scenario", exact=True).press("ArrowRight")
        expect(tab.locator("#preview-debris svg.marks")).to_be_visible()
        tab.get_by_text("Tables", exact=True).click()
        tab.get_by_label("Table", exact=True).select_option("house_data")
        tab.get_by_label("replace_cost").fill("90000")
        tab.get_by_label("Table", exact=True).select_option("zones")
        expect(tab.locator("#grid")).to_contain_text("cpi_alpha")
        expect(tab.locator("#changes")).to_contain_text("1 setting and 1 row.")
        tab.get_by_label("Message").fill("Dearer")
        press(tab, "Save")

        ready(tab, "my_house version 2")
        assert sorted(db.diff("my_house@1", "my_house@2").new) == ["4", "90000"]
        tab.get_by_label("Number of houses").fill("50")
        press(tab, "Run")
        ready(tab, "Run 1 of my_house@2")
        expect(tab.get_by_role("heading", name="Vulnerability", exact=True)).to_be_visible()

        press(tab, "my_house@2", "link")
        ready(tab, "my_house version 2")
        tab.get_by_label("Number of houses").fill("1000000")
        press(tab, "Run")
        expect(tab.locator(".job progress[value]")).to_be_visible()
        tab.reload()
        expect(tab.locator(".job")).to_be_focused()
        press(tab, "Stop")
        expect(tab.locator(".job")).to_contain_text("Nothing was stored.")
        assert list(db.sql("from runs").run_id) == [1]
        press(tab, "Dismiss")

        press(tab, "Price retrofits", "link")
        tab.get_by_label("Include straps").press("Space")
        tab.get_by_label("Wind region").select_option("C")
        tab.get_by_label("Number of houses").fill("50")
        press(tab, "Run and rank the measures")
        ready(tab, "Retrofits of my_house@2")
        npv = db.study("my_house_retrofits").ranking.set_index("measures").npv["straps"]
        expect(tab.locator("main")).to_contain_text(f"${abs(npv):,.0f}")

        press(tab, "Download", "link")
        with tab.expect_download() as download:
            press(tab, "Download the full report")
        assert download.value.suggested_filename == "my_house_retrofits.html"
        assert f"${abs(npv):,.0f}" in Path(download.value.path()).read_text(encoding="utf-8")


def test_a_slider_and_a_click_on_the_plan_step_through_houses_and_connections(browser, shared_app):
    query = "select strength from connection_results where run_id = 1 and model = 1 and conn_name = 'bC2'"
    strength = shared_app.db.sql(query).strength[0]
    with opened(browser, shared_app) as tab:
        tab.goto(f"{shared_app.origin}/run/1/model")
        ready(tab, "Run 1")
        tab.locator('path[aria-label*="Connection: bC2 "]').click()
        expect(tab.locator("#view h3").first).to_contain_text("Connection bC2")
        tab.get_by_label("House (model number)", exact=True).press("ArrowRight")
        expect(tab.locator("#view .part .facts").first).to_contain_text(f"{strength:.2f} kN")
        tab.wait_for_url("**model=1&**")
        tab.reload()
        ready(tab, "Run 1")
        assert f"{strength:.2f} kN" in tab.locator("#view .part .facts").inner_text()


def test_pages_fit_a_phone_and_run_no_name_as_a_script(browser, shared_app):
    with opened(browser, shared_app, width=390) as tab:
        of_house = [f"/house{view}?ref={quote(AWKWARD)}" for view in ("", "/edit", "/price", "/paths")]
        for path in ["/", "/upload", "/sql", "/queries", "/compare?base=1&other=3", "/run/3/download", *of_house]:
            tab.goto(shared_app.origin + path)
            ready(tab, "")
