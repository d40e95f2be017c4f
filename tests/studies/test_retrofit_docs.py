"""The manual's worked study is run as it is printed."""

import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from vaws_db.cli import app

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.MULTILINE | re.DOTALL)


def test_the_worked_study(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("VAWSDB_DB", raising=False)
    printed, checked = "", 0
    for language, text in blocks("retrofits.md"):
        if language == "toml":
            Path(text.splitlines()[0].removeprefix("# ")).write_text(text, encoding="utf-8")
        elif language == "csv":
            Path("site.csv").write_text(text, encoding="utf-8")
        elif language == "sql":
            assert len(db.sql(text))
        elif language == "text":
            assert text in printed
            checked += 1
        for line in text.splitlines() if language == "sh" else ():
            result = CliRunner().invoke(app, shlex.split(line)[1:], catch_exceptions=False)
            assert result.exit_code == 0 and "warning" not in result.stderr, line
            printed = result.stdout
    assert checked >= 2


def test_the_page_of_queries_lists_them_all_and_its_sql_runs(stocked):
    page = (DOCS / "queries.md").read_text("utf-8")
    for query in stocked.queries().itertuples():
        assert f"| `{query.name}` | {query.question} | {query.parameters} |" in page
    for macro in stocked.sql("from duckdb_functions() where schema_name = 'main' and not internal").function_name:
        assert f"`{macro}(" in page
    for language, text in blocks("queries.md"):
        if language == "sql":
            assert len(stocked.sql(text))
