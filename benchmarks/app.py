"""How quickly the app answers: Run on 1,000 houses until its curve is drawn, and the server's time for each page.

    python benchmarks/app.py [FOLDER_OR_DESCRIPTION]

The app remembers results until the database changes, so each page is timed for a first visit and for a later one.
The default house is the bundled one. The script needs playwright, and Chromium on PATH or installed by playwright.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import ProxyHandler, Request, build_opener

from measuring import VAWSDB, print_heading, print_row
from playwright.sync_api import sync_playwright

import vaws_db

MODELS = 1_000
REPEATS = 5
BUNDLED = Path(__file__).resolve().parent.parent / "scenarios" / "gable_house.toml"
STUDY = """
name = "study"
base = "house"
models = 500
hazard = { region = "C", terrain = 3 }
measure = [
    { name = "straps", cost = 1220, strengthen = { rafter = 2 } },
    { name = "screws", cost = 865, strengthen = { batten = 2 } },
]
"""
PAGES = (
    *("/", "/describe", "/upload", "/queries", "/sql"),
    *(f"/house{view}?ref=house" for view in ("", "/edit", "/price", "/pressures", "/paths")),
    *(f"/run/1{view}" for view in ("", "/curves", "/roof", "/model", "/provenance", "/download")),
    *(f"/study{view}?name=study" for view in ("", "/sensitivity", "/download")),
    "/diff?old=house&new=study%2Bstraps",
    "/compare?base=2&other=3&region=C",
)


def prepare(folder, house):
    """Store the house, a run of it, and a study of two measures with its sensitivity."""
    db = vaws_db.open(folder / "vaws.duckdb")
    db.import_scenario(house, name="house")
    db.run("house", models=MODELS)
    (folder / "study.toml").write_text(STUDY, encoding="utf-8")
    db.sweep(folder / "study.toml")
    db.sensitivity(folder / "study.toml", draws=64, models=50)
    return db


def run_until_drawn(tab, address):
    tab.goto(urljoin(address, "/house?ref=house"))
    tab.wait_for_selector("body[data-ready]")
    tab.get_by_label("Number of houses").fill(str(MODELS))
    start = time.perf_counter()
    tab.get_by_role("button", name="Run", exact=True).click()
    tab.wait_for_selector('figure:has(h4:text-is("Vulnerability")) svg.marks', timeout=300_000)
    return time.perf_counter() - start


def answer_time(tab, url):
    """The time until the whole page has arrived. Fetching it through playwright would add playwright's own time."""
    cookies = "; ".join(f"{cookie['name']}={cookie['value']}" for cookie in tab.context.cookies())
    opener = build_opener(ProxyHandler({}))
    start = time.perf_counter()
    with opener.open(Request(url, headers={"Cookie": cookies})) as response:
        response.read()
    return time.perf_counter() - start


def median_time(measure, *arguments):
    return statistics.median(measure(*arguments) for _ in range(REPEATS))


def measure_all(address, database):
    def first_visit(url):
        database.touch()  # the app then forgets what it has read
        return answer_time(tab, url)

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium") or shutil.which("google-chrome"))
        tab = browser.new_page()
        tab.goto(address)
        print_heading("In the app", "First visit", "Later visit")
        run_until_drawn(tab, address)  # loads the kernel
        seconds = median_time(run_until_drawn, tab, address)
        print_row(f"Run on {MODELS:,} houses, until the curve is drawn", f"{seconds:.2f} s", "")
        first = {page: median_time(first_visit, urljoin(address, page)) for page in PAGES}
        time.sleep(4)  # the app remembers nothing of a file that has only just changed
        for page in PAGES:
            later = median_time(answer_time, tab, urljoin(address, page))
            print_row(f"`{page}`", f"{first[page]:.2f} s", f"{later:.2f} s")
        browser.close()


def main():
    with tempfile.TemporaryDirectory() as folder:
        db = prepare(Path(folder), sys.argv[1] if len(sys.argv) > 1 else BUNDLED)
        command = [*VAWSDB, "serve", "--port", "0", "--no-browser", "--db", str(db.path)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                measure_all(server.stdout.readline().strip(), db.path)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
