"""What the class of an input table is built from."""

from typing import Any

from sqlalchemy import Double, String
from sqlalchemy.orm import registry
from sqlmodel import Field, SQLModel


def key(description: str, **rules: Any) -> Any:
    """A column that is part of the table's key."""
    return Field(primary_key=True, description=description, **rules)


def number(description: str, **rules: Any) -> Any:
    return Field(sa_type=Double, description=description, **rules)


def text(description: str, **rules: Any) -> Any:
    return Field(sa_type=String, description=description, **rules)


def whole(description: str, ge: int = -(10**9), le: int = 10**9, **rules: Any) -> Any:
    return Field(description=description, ge=ge, le=le, **rules)


class StoredTable(SQLModel, registry=registry()):
    """A table of the database. A registry of our own keeps it apart from those of a program that uses SQLModel."""


class InputTable(SQLModel, registry=registry()):
    """A table of a version's inputs. With a second registry, making a `Run` need not set up all these classes."""

    version_id: int = Field(primary_key=True)
