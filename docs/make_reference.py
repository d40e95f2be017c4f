"""Write docs/commands.md from the commands' help, docs/python.md from the API, and docs/schema.md from schema/."""

import ast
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


PYTHON_INTRODUCTION = """\
# Python API

Each command except `serve` is a method of the object that `vaws_db.open` returns.
This example works after `vawsdb demo`:

```python
import vaws_db

db = vaws_db.open("vaws.duckdb")
straps = db.derive("gable_house", "my_straps", strengthen={"rafter": 2}, cost=1500)
before = db.run("gable_house", models=200)
after = db.run(straps, models=200, progress=lambda done, total: print(done, "of", total))
print(db.compare(before, after, region="C").table)
```

- A method returns a pandas frame or one of the [results](#results) below. Bad input raises `vaws_db.VawsError`.
- You can pass what one method returns to the next. A stored version or a run's result stands for its scenario or its
  run, and a study for its name. What `new`, `checkout` and `export` return stands for the path that they wrote.
- `progress` is a function of `(done, total)`. An exception from it stops the work, and no part of a run is stored.
- The public API is what `vaws_db` exports. The modules inside it may change in any release.

## Methods"""


def _method(name, method):
    parameters = list(inspect.signature(method).parameters.values())[1:]
    signature = inspect.Signature([parameter.replace(annotation=parameter.empty) for parameter in parameters])
    returned = re.sub(r"builtins\.|pd\.", "", method.__annotations__["return"])
    return ["", f"### {name}", "", f"`db.{name}{signature} -> {returned}`", "", inspect.getdoc(method)]


def fields_of(result):
    """The name, type and meaning of each field of a result type. The meaning is the comment on the field's line."""
    for owner in reversed(result.__mro__):
        if not owner.__module__.startswith("vaws_db."):
            continue
        source = inspect.getsource(owner)
        lines = source.splitlines()
        for statement in ast.parse(source).body[0].body:
            if isinstance(statement, ast.AnnAssign) and not statement.target.id.startswith("_"):
                meaning = lines[statement.end_lineno - 1].partition("  # ")[2]
                yield statement.target.id, ast.unparse(statement.annotation).replace("pd.", ""), meaning


def result_types():
    exported = (getattr(vaws_db, name) for name in sorted(vaws_db.__all__))
    return [kind for kind in exported if inspect.isclass(kind) and kind is not vaws_db.Database]


def _result(result):
    lines = ["", f"### {result.__name__}", "", inspect.getdoc(result)]
    if fields := list(fields_of(result)):
        lines += ["", "| Field | Type | Meaning |", "|---|---|---|"]
        lines += [f"| `{name}` | `{_cell(kind)}` | {_cell(meaning)} |" for name, kind, meaning in fields]
    return lines


def python_page():
    lines = [NOTICE, PYTHON_INTRODUCTION]
    for name, member in vars(vaws_db.Database).items():
        if inspect.isfunction(member) and not name.startswith("_"):
            lines += _method(name, member)
    lines += ["", "## Results"]
    for result in result_types():
        lines += _result(result)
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
