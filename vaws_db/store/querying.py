"""Until database.py imports from studies.querying."""

from importlib import import_module


def __getattr__(name: str) -> object:
    if name in ("queries", "query", "query_text"):
        return getattr(import_module("vaws_db.studies.querying"), name)
    raise AttributeError(name)
