"""Saved queries, and the user's own read-only SQL."""

import re
from typing import Any, NamedTuple

import pandas as pd
from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from vaws_db.charts.page import cell
from vaws_db.serve import limits
from vaws_db.serve.forms import Answer, Sent
from vaws_db.serve.site import Site, TheSite

router = APIRouter()

_VIEWS = """
SELECT view_name AS name, any_value(v.comment) AS meaning,
    string_agg(column_name, ', ' ORDER BY column_index) AS columns
FROM duckdb_views() v JOIN duckdb_columns() c ON c.table_oid = v.view_oid
WHERE NOT v.internal AND v.schema_name = 'main' GROUP BY view_name ORDER BY view_name
"""


class SavedQuery(NamedTuple):
    name: str
    text: str
    explanation: str
    parameters: dict[str, str]  # what each means, by name


def _saved_query(site: Site, name: str) -> SavedQuery:
    """Read the comment at the head of a query's file: its question, an explanation, and a line for each parameter."""
    text = site.db.query_text(name)
    head = " ".join(re.findall(r"^--(.*)", text.partition("\n\n")[0], re.MULTILINE)[1:])
    explanation, *parameters = head.split("@param ")
    meanings = dict(parameter.split(maxsplit=1) for parameter in parameters)
    return SavedQuery(name.removesuffix(".sql"), text, explanation.strip(), meanings)


def _shown(value: Any) -> str:
    """Spell a cell of any type that SQL can give."""
    if isinstance(value, float):
        return cell(value, ".0f" if 1e6 <= abs(value) < 1e15 else ".6g").replace("−", "-")
    text = cell(value) if pd.api.types.is_scalar(value) else str(value)
    is_cut = len(text) > limits.SQL_CELL_CHARACTERS
    return text[: limits.SQL_CELL_CHARACTERS] + "…" * is_cut


def _rows(site: Site, frame: pd.DataFrame, line: str) -> Answer:
    rows = [[_shown(value) for value in row] for row in frame.head(limits.SQL_ROWS).itertuples(index=False, name=None)]
    table = site.fragment(
        "parts/rows.html",
        columns=list(frame.columns),
        numeric=[pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes],
        rows=rows,
        is_cut=len(frame) > limits.SQL_ROWS,
        line=line,
    )
    return Answer(fragments={"rows": table})


@router.get("/queries")
def saved_queries(site: TheSite, name: str = "weakest_link") -> HTMLResponse:
    questions = {row.name: row.question for row in site.db.queries().itertuples()}
    return site.page("queries.html", questions=questions, query=_saved_query(site, name))


@router.post("/queries")
def ask_saved_query(site: TheSite, form: Sent) -> Answer:
    query = _saved_query(site, form["query"])
    given = {name: form[f"param.{name}"] for name in query.parameters if form[f"param.{name}"]}
    return _rows(site, site.db.query(query.name, given), site.command("query", query.name, param=given))


@router.get("/sql")
def sql_page(site: TheSite) -> HTMLResponse:
    views = list(site.db.sql(_VIEWS).itertuples()) if site.db.path.exists() else []
    return site.page("sql.html", views=views)


@router.post("/sql")
def ask_sql(site: TheSite, form: Sent) -> Answer:
    text = form["sql"].replace("\r\n", "\n")
    # One row more than is shown tells us that there are more.
    frame = site.db.sql(text, max_rows=limits.SQL_ROWS + 1, seconds=limits.SQL_SECONDS)
    return _rows(site, frame, site.command("sql", text))
