"""Write docs/commands.md from the commands' help, docs/python.md from the API, and docs/schema.md from schema/."""

import inspect
import re
import tempfile
from pathlib import Path

import typer

import vaws_db
from vaws_db.cli import app
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.migrations import known

NOTICE = "<!-- Written by make_reference.py. Do not edit. -->"


def commands(command=None, path=("vawsdb",), parent=None):
    """Each command's words, the command, and its context."""
    command = command or typer.main.get_command(app)
    context = command.context_class(command, parent, path[-1], terminal_width=110, max_content_width=110)
    if not hasattr(command, "commands"):
        yield " ".join(path), command, context
    for name, child in getattr(command, "commands", {}).items():
        yield from commands(child, (*path, name), context)


def commands_page():
    lines = [
        NOTICE,
        "# Commands",
        "",
        "[Getting started](getting-started.md#conventions) has the rules that they share.",
    ]
    for name, command, context in commands():
        lines += [
            "",
            f"## {name}",
            "",
            "```text",
            *(line.rstrip() for line in command.get_help(context).splitlines()),
            "```",
        ]
    return "\n".join(lines) + "\n"


def _parameter(parameter):
    return parameter.replace(annotation=parameter.empty)


def python_page():
    lines = [
        NOTICE,
        "# Python API",
        "",
        "```python",
        "import vaws_db",
        "",
        'db = vaws_db.open("vaws.duckdb")',
        "```",
        "",
    ]
    lines += [
        "Each command is a method of `db`. It returns a pandas frame or a small result object, and raises",
        "`vaws_db.VawsError` for bad input. These methods and what they return are the public API; the modules inside",
        "`vaws_db` are not. Wherever a method takes a run id, it also takes the result of `db.run`.",
    ]
    for name, method in inspect.getmembers(type(vaws_db.open()), inspect.isfunction):
        if not name.startswith("_"):
            signature = inspect.Signature(list(map(_parameter, inspect.signature(method).parameters.values()))[1:])
            lines += ["", f"## {name}", "", f"`db.{name}{signature}`", "", inspect.getdoc(method)]
    return "\n".join(lines) + "\n"


def schema_page():
    lines = [NOTICE, "# SQL views and macros", "", "[The database](database.md) says how they fit together."]
    with tempfile.TemporaryDirectory() as folder:
        file = DatabaseFile(Path(folder) / "empty.duckdb")
        file.create(known())
        with file.reading() as sql:
            ours = "WHERE NOT internal AND schema_name = 'main'"
            views = sql.execute(f"SELECT view_name, comment FROM duckdb_views() {ours} ORDER BY 1").fetchall()
            for view, comment in views:
                query = f"SELECT column_name, data_type, comment FROM duckdb_columns() {ours} AND table_name = ?"
                columns = sql.execute(f"{query} ORDER BY column_index", [view]).fetchall()
                lines += [
                    "",
                    f"## {view}",
                    "",
                    f"{comment.rstrip('.')}.",
                    "",
                    "| Column | Type | Meaning |",
                    "|---|---|---|",
                ]
                lines += [f"| `{name}` | {kind} | {_cell(meaning)} |" for name, kind, meaning in columns]
            macros = sql.execute(f"SELECT function_name, parameters, comment FROM duckdb_functions() {ours} ORDER BY 1")
            lines += ["", "## Macros", "", "| Macro | Gives |", "|---|---|"]
            lines += [
                f"| `{name}({', '.join(given)})` | {_cell(comment)} |" for name, given, comment in macros.fetchall()
            ]
    return "\n".join(lines) + "\n"


def _cell(text):
    return re.sub(r"\s+", " ", text).replace("|", r"\|")


PAGES = {"commands.md": commands_page, "python.md": python_page, "schema.md": schema_page}

if __name__ == "__main__":
    for page, text in PAGES.items():
        Path(__file__).with_name(page).write_text(text(), encoding="utf-8", newline="\n")
