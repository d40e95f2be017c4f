"""What a wheel holds, and that the docs hold together."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_a_wheel_works_without_the_checkout(cli, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)  # the command starts here, so this copy is the one that it imports
    where = subprocess.run(
        [sys.executable, "-c", "import vaws_db; print(vaws_db.__file__)"], cwd=tmp_path, capture_output=True, text=True
    )
    assert tmp_path.name in where.stdout
    cli("new", "house")
    assert cli.json("import", "house")["created"]
    assert {query["name"] for query in cli.json("query")} == {file.stem for file in (ROOT / "queries").glob("*.sql")}
    sources = {file.relative_to(ROOT) for file in (ROOT / "vaws_db").rglob("*.*") if "__pycache__" not in file.parts}
    assert [file for file in sources if not (tmp_path / file).exists() and not file.name.startswith(".")] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
