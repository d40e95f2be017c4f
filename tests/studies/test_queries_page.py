"""The manual's page of queries is complete. tests/test_docs.py runs its examples."""

from pathlib import Path

PAGE = (Path(__file__).parents[2] / "docs" / "queries.md").read_text(encoding="utf-8")


def test_it_lists_every_saved_query(stocked):
    for query in stocked.queries().itertuples():
        assert f"| `{query.name}` | {query.question} | {query.parameters} |" in PAGE


def test_it_lists_every_macro(stocked):
    macros = stocked.sql("from duckdb_functions() where schema_name = 'main' and not internal").function_name
    assert [macro for macro in macros if f"`{macro}(" not in PAGE] == []
