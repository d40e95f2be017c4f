"""What the class of an input table is built from."""

from typing import Any

from sqlalchemy import Double, MetaData, String
from sqlmodel import Field, SQLModel


def key(description: str, **rules: Any) -> Any:
    return Field(primary_key=True, description=description, **rules)


def number(description: str, **rules: Any) -> Any:
    return Field(sa_type=Double, description=description, **rules)


def text(description: str, **rules: Any) -> Any:
    return Field(sa_type=String, description=description, **rules)


def whole(description: str, ge: int = -(10**9), le: int = 10**9, **rules: Any) -> Any:
    return Field(description=description, ge=ge, le=le, **rules)


class StoredTable(SQLModel):
    metadata = MetaData()  # our own, so that our tables cannot clash with those of a program that uses SQLModel


class InputTable(StoredTable):
    version_id: int = Field(primary_key=True)
