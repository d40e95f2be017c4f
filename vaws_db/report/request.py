"""What a report or a picture is asked to be about."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from vaws_db.charts.contents import Compared
from vaws_db.errors import VawsError
from vaws_db.inputs.arguments import option_value
from vaws_db.report.against_base import compared_runs, compared_study
from vaws_db.store.database_file import DatabaseFile
from vaws_db.store.runs import RunRef
from vaws_db.store.versions import VersionRef
from vaws_db.studies.economics import PricingOptions, pricing_of
from vaws_db.studies.ranking import Study, study_name
from vaws_db.studies.values import BUDGET


def refuse(options: Mapping[str, Any], why: str, allowed: Collection[str] = ()) -> None:
    """Raise for the first option that was given and is not allowed. Ignoring it would mislead the user."""
    for name, value in options.items():
        given = value is not None and value is not False
        if given and name not in allowed:
            raise VawsError(f"--{name.replace('_', '-')} {why}")


@dataclass(frozen=True)
class Request:
    """Exactly one of runs, a study and a scenario, with the options that price the runs."""

    runs: Sequence[RunRef]
    study: str | Study | None
    scenario: VersionRef | None
    pricing: PricingOptions
    budget: float | None

    def __post_init__(self) -> None:
        if bool(self.runs) + (self.study is not None) + (self.scenario is not None) != 1:
            raise VawsError("give runs, or --study, or --scenario: exactly one of these")

    @property
    def money_options(self) -> dict[str, Any]:
        return vars(self.pricing) | {"budget": self.budget}

    def cases(self, file: DatabaseFile) -> list[Compared]:
        """The runs beside their base. There is one case, or one for each set of a study's varied settings."""
        budget = option_value(BUDGET, self.budget)
        if self.study is not None:
            refuse(vars(self.pricing), "cannot be given with --study, which has its own hazard and discounting")
            if budget is None and isinstance(self.study, Study):
                budget = self.study.budget
            with file.reading(all_cores=True) as sql:
                return compared_study(sql, study_name(self.study), budget)
        if self.pricing.region is None and self.pricing.hazard is None:
            refuse(self.money_options, "needs --region or --hazard")
        warnings: list[str] = []
        pricing = pricing_of(self.pricing, warnings)
        with file.reading(all_cores=True) as sql:
            return [compared_runs(sql, self.runs, pricing, budget, warnings)]
