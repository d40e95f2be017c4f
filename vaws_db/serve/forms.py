"""Reading a form, and answering it. static/forms.js is the other half."""

from __future__ import annotations

from collections.abc import AsyncIterator, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Annotated, Any

from fastapi import Depends, Request
from starlette.datastructures import FormData, UploadFile

from vaws_db.serve import limits
from vaws_db.serve.site import sentence

if TYPE_CHECKING:
    from vaws_db.inputs.columns import Column
    from vaws_db.inputs.problems import Problem


@dataclass(frozen=True)
class Remark:
    """An error or a warning. It is shown beside the field of that name, else in the form's own list."""

    text: str
    field: str | None = None
    severity: str = "error"

    @classmethod
    def of(cls, problem: Problem, field: str | None = None) -> Remark:
        """Beside its field, a problem need not name its file and line."""
        if field is None:
            return cls(sentence(str(problem)), None, problem.severity)
        placeless = replace(problem, file="", line=None, column=None, other_lines=())
        cause = str(placeless).removeprefix(": ")
        has_no_subject = problem.value is None and cause.startswith(("is ", "needs ", "must ", "has ", "cannot "))
        return cls(sentence(f"This {cause}" if has_no_subject else cause), field, problem.severity)


@dataclass
class Answer:
    """What the page is to do after it has sent a form."""

    remarks: list[Remark] = field(default_factory=list)
    fragments: dict[str, str] = field(default_factory=dict)  # new contents, by the id of their element
    go_to: str | None = None  # a page to open
    address: str | None = None  # what the address bar should say, so that a reload shows the same
    job: int | None = None  # a job to follow to its result


def has_errors(remarks: Iterable[Remark]) -> bool:
    return any(remark.severity == "error" for remark in remarks)


class Form:
    """The fields that a page sent. Reading one with `value` notes what is wrong with it in `remarks`."""

    def __init__(self, data: FormData) -> None:
        self._data = data
        # The last value counts: a ticked box follows the hidden field that stands for it when it is not ticked.
        self.texts = {name: value for name, value in data.multi_items() if isinstance(value, str)}
        self.remarks: list[Remark] = []

    def __getitem__(self, name: str) -> str:
        return self.texts.get(name, "").strip()

    def every(self, name: str) -> list[str]:
        return [value for value in self._data.getlist(name) if isinstance(value, str)]

    def files(self, name: str) -> list[UploadFile]:
        return [value for value in self._data.getlist(name) if isinstance(value, UploadFile) and value.filename]

    def value(self, name: str, column: Column) -> Any:
        """Return the field as `column` reads it, or None if it is blank or wrong."""
        try:
            return column.parse(self[name]) if self[name] else None
        except ValueError as error:
            self.refuse(name, f"'{self[name][:80]}' {error}")
            return None

    def whole(self, name: str) -> int:
        """Return a count or position that the page itself filled in, or 0."""
        return int(self[name]) if self[name].isdecimal() and len(self[name]) < 10 else 0

    def numbered(self, prefix: str) -> list[str]:
        """Return the prefixes, such as `opening.3.`, of the rows that the form has, in their order."""
        parts = (name.split(".") for name in self.texts if name.startswith(f"{prefix}."))
        return list(dict.fromkeys(f"{prefix}.{part[1]}." for part in parts))

    def refuse(self, name: str | None, text: str) -> None:
        self.remarks.append(Remark(sentence(text), name))


async def _read(request: Request) -> AsyncIterator[Form]:
    async with request.form(max_files=limits.SCENARIO_FILES, max_fields=limits.FORM_FIELDS) as data:
        yield Form(data)


Sent = Annotated[Form, Depends(_read)]
