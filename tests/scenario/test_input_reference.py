"""The pages on input files keep up with the code."""

import ast
import re
import runpy
from pathlib import Path

import vaws_db

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_the_tables_of_settings_columns_and_limits_are_current():
    script = runpy.run_path(DOCS / "make_input_reference.py")
    page = script["PAGE"].read_text(encoding="utf-8")
    assert page == script["filled"](page), "run python docs/make_input_reference.py"
    assert all(script[part]() in page for part in ("settings", "columns", "sizes"))


def test_the_messages_that_common_mistakes_quotes_are_real():
    trees = (ast.parse(file.read_text(encoding="utf-8")) for file in Path(vaws_db.__file__).parent.rglob("*.py"))
    texts = "\n".join(str(node.value) for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant))
    first_cells = re.findall(r"^\| (.*?) \|", (DOCS / "common-mistakes.md").read_text(encoding="utf-8"), re.MULTILINE)
    quoted = [text for cell in first_cells for text in re.findall(r"`([^`]+)`", cell) if " " in text]
    assert len(quoted) > 20 and [message for message in quoted if message not in texts] == []
