"""The title of a report, and the line under it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from vaws_db.charts.contents import Compared
from vaws_db.errors import VawsError

LONGEST = 120  # characters of each of the user's texts, so that a brief report keeps to its two pages


@dataclass(frozen=True)
class Heading:
    """What the user wants at the top of a report. None is a text that was not given."""

    title: str | None = None
    site: str | None = None
    author: str | None = None

    def __post_init__(self) -> None:
        for name, text in vars(self).items():
            if text is not None and len(str(text)) > LONGEST:
                raise VawsError(f"--{name} has {len(str(text))} characters, and may have at most {LONGEST}")

    def byline(self, *facts: str) -> str:
        """The site, the author and `facts`, on one line."""
        site = f"Site: {self.site}" if self.site else ""
        author = f"Prepared by {self.author}" if self.author else ""
        return " · ".join(part for part in (site, author, *facts) if part)


def today() -> str:
    day = date.today()
    return f"{day.day} {day:%B %Y}"


def usual_title(compared: Compared) -> str:
    if compared.study:
        return f"Retrofit study: {compared.study}"
    others = " and its alternatives" if len(compared.subjects) > 1 else ""
    return f"Wind damage: {compared.subjects[0].label}{others}"


def runs_in_short(cases: Sequence[Compared]) -> str:
    """The origin of a report's one run, or the number of its runs and the origin of their base."""
    origin = cases[0].subjects[0].origin
    count = sum(len(case.subjects) for case in cases)
    if count == 1:
        return origin
    base = "first base" if len(cases) > 1 else "base"
    return f"{count} runs compared. The {base} is {origin[0].lower()}{origin[1:]}"
