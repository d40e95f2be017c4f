"""Take docs/app.png: the app's form for a house, filled in for a hip roof.

    python docs/make_app_picture.py

It needs playwright, and Chromium on PATH or installed by playwright.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

PICTURE = Path(__file__).resolve().with_name("app.png")


def take_picture(address):
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium") or shutil.which("google-chrome"))
        tab = browser.new_page(viewport={"width": 1280, "height": 800})
        tab.goto(address)
        tab.get_by_role("link", name="Describe a house").click()
        tab.wait_for_selector("#roof svg.marks")
        tab.get_by_label("Roof", exact=True).select_option("hip")
        tab.get_by_label("Length").fill("14")
        expect(tab.locator("#roof")).to_contain_text("14 by 8 m", timeout=60_000)
        tab.wait_for_selector("form[aria-busy=false]")
        tab.screenshot(path=PICTURE)
        browser.close()


def main():
    command = [sys.executable, "-m", "vaws_db", "serve", "--port", "0", "--no-browser", "--db", "vaws.duckdb"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server,
    ):
        try:
            take_picture(server.stdout.readline().strip())
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
