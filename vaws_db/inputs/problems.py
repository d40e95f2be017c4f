"""What is wrong with some input, collected so that one pass reports all of it."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

from vaws_db.errors import VawsError, nearest

SHOWN_PER_FILE = 100


@dataclass(frozen=True)
class Problem:
    """One error or warning in some input. `str(problem)` is the whole message."""

    severity: Literal["error", "warning"]  # any error means that nothing is stored
    file: str  # the file's name
    line: int | None  # the first line that has the problem, from 1
    column: str | None  # the column or the setting
    value: str | None  # the value that was found
    message: str  # what is wrong with it
    nearest: str | None = None  # for an unknown name, a known one that is near to it
    other_lines: tuple[int, ...] = ()  # further lines that have the same problem

    def __str__(self) -> str:
        place = self.file + (f" line {self.line}" if self.line else "") + (f", {self.column}" if self.column else "")
        text = f"{place}: {self.message}" if self.value is None else f"{place}: {_quoted(self.value)} {self.message}"
        if self.nearest is not None:
            text += f"; the nearest is {_quoted(self.nearest)}"
        if self.other_lines:
            more = f" and {len(self.other_lines) - 8} more" if len(self.other_lines) > 8 else ""
            text += f" (also on line {', '.join(map(str, self.other_lines[:8]))}{more})"
        return text


def _quoted(value: str) -> str:
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in value[:80])
    return f"'{shown}...'" if len(value) > 80 else f"'{shown}'"


class InputError(VawsError):
    """Input with at least one error. `problems` holds its errors and warnings."""

    def __init__(self, subject: str, problems: list[Problem]) -> None:
        self.subject = subject
        self.problems = problems
        count = sum(problem.severity == "error" for problem in problems)
        lines = [f"  {problem.severity}: {problem}" for problem in problems]
        super().__init__("\n".join([f"{subject} has {count} error{'s' * (count != 1)}", *lines]))


class Problems:
    """Collects problems. One fault that recurs on many lines of a file is one problem."""

    def __init__(self) -> None:
        self._lines: dict[Problem, list[int]] = {}
        self._suggestions: dict[tuple[str, str | None, str], str | None] = {}

    def _add(self, problem: Problem, line: int | None) -> None:
        self._lines.setdefault(problem, []).extend([line] if line else [])

    def error(self, file: str, line: int | None, column: str | None, value: object, message: str) -> None:
        self._add(Problem("error", file, None, column, _text(value), message), line)

    def warn(self, file: str, line: int | None, column: str | None, value: object, message: str) -> None:
        self._add(Problem("warning", file, None, column, _text(value), message), line)

    def unknown(
        self,
        file: str,
        line: int | None,
        column: str | None,
        value: str,
        message: str,
        known: Collection[str],
        severity: Literal["error", "warning"] = "error",
    ) -> None:
        """A name that matches none of `known`."""
        key = (file, column, value)
        if key not in self._suggestions:
            # The search is slow, and problems past the cap are only counted.
            searched = sum(earlier[0] == file for earlier in self._suggestions)
            if searched < SHOWN_PER_FILE:
                self._suggestions[key] = nearest(value, known)
        self._add(Problem(severity, file, None, column, value, message, self._suggestions.get(key)), line)

    @property
    def has_errors(self) -> bool:
        return any(problem.severity == "error" for problem in self._lines)

    def listed(self) -> list[Problem]:
        """Errors first, then by file and line."""
        found = []
        for problem, lines in self._lines.items():
            ordered = sorted(set(lines))
            found.append(replace(problem, line=ordered[0] if ordered else None, other_lines=tuple(ordered[1:])))
        found.sort(key=lambda problem: (problem.severity, problem.file, problem.line or 0))
        totals = Counter((problem.severity, problem.file) for problem in found)
        seen: Counter[tuple[str, str]] = Counter()
        shown = []
        for problem in found:
            key = (problem.severity, problem.file)
            seen[key] += 1
            if seen[key] <= SHOWN_PER_FILE:
                shown.append(problem)
            elif seen[key] == SHOWN_PER_FILE + 1:
                rest = f"{totals[key] - SHOWN_PER_FILE} more {problem.severity}s from here on"
                shown.append(Problem(problem.severity, problem.file, problem.line, None, None, rest))
        return shown

    def warnings(self) -> list[str]:
        return [str(problem) for problem in self.listed() if problem.severity == "warning"]

    def replace_all(self, file: str, message: str) -> None:
        """Report one error in place of all the problems so far, which it explains."""
        self._lines.clear()
        self.error(file, None, None, None, message)

    def raise_errors(self, subject: str) -> None:
        if self.has_errors:
            raise InputError(subject, self.listed())


def _text(value: object) -> str | None:
    if isinstance(value, float):
        return f"{value:.12g}"
    return None if value is None else str(value)
