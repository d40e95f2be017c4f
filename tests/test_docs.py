"""The manual's examples work where a reader would run them: in a folder in which `vawsdb demo` has run.

Each page gets its own copy of that folder. A ```sh block's `vawsdb` lines are run, and so are ```python and ```sql
blocks. A block marked title="FILE" is saved as that file. What cannot run here stands in a ```text block.
A ```text block directly under a ```sh block shows what its last command prints, and is compared with that.
"""

import re
import shlex
import shutil
from contextlib import chdir
from pathlib import Path

import pytest
from typer.testing import CliRunner

import vaws_db
from vaws_db.cli import app

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(?P<language>\w+)(?: title="(?P<file>[^"]+)")?\n(?P<text>.*?)^```$', re.MULTILINE | re.DOTALL)
PRINTED = re.compile(r"\n\n```text\n(?P<text>.*?)^```$", re.MULTILINE | re.DOTALL)


def examples(page):
    blocks = BLOCK.finditer(page.read_text(encoding="utf-8"))
    return [block for block in blocks if block["file"] or block["language"] in ("sh", "python", "sql")]


def run_command(line):
    words = shlex.split(line, comments=True)[1:]
    target = None
    if ">" in words:
        *words, _, target = words
    result = CliRunner().invoke(app, words, catch_exceptions=False, env={"VAWSDB_DB": None})
    assert result.exit_code == 0, f"{line}\n{result.output}"
    if target:
        Path(target).write_text(result.stdout, encoding="utf-8")
    return result.stdout


def run_commands(block):
    lines = block["text"].replace("\\\n", " ").splitlines()
    outputs = [run_command(line) for line in lines if line.startswith("vawsdb ")]
    if printed := PRINTED.match(block.string, block.end()):
        assert printed["text"] in outputs[-1]


@pytest.fixture(scope="module")
def after_demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with chdir(folder):
        run_command("vawsdb demo")
    return folder


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, after_demo, tmp_path):
    names = {}
    with chdir(shutil.copytree(after_demo, tmp_path / "work")):
        for block in examples(page):
            if block["file"]:
                Path(block["file"]).write_text(block["text"], encoding="utf-8")
            elif block["language"] == "python":
                exec(block["text"], names)
            elif block["language"] == "sql":
                assert len(vaws_db.open("vaws.duckdb").sql(block["text"])), f"no rows: {block['text']}"
            else:
                run_commands(block)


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


def test_the_files_that_the_guide_to_the_code_names_exist():
    guide = (ROOT / "docs" / "developing.md").read_text(encoding="utf-8")
    paths = re.findall(r"`([\w/]+/[\w.]*)`", guide)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists() and not (ROOT / "vaws_db" / path).exists()] == []
