"""Going between the pricing form and a study file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from vaws_db.charts.plan import groups_of
from vaws_db.serve.forms import Form
from vaws_db.serve.toml_text import TomlText, Typed

if TYPE_CHECKING:
    from vaws_db.scenario.scenario import Scenario

_NUMBERS = ("models", "seed", "detail", "budget", "discount", "life")
_AMOUNT_OF = {"strengthen": "factor", "protect": "momentum"}  # the two kinds of edit that a row of the form has


class Targets(NamedTuple):
    """What a measure can work on in one house: labels by the name that a study file gives it."""

    strengthen: dict[str, str]
    protect: dict[str, str]

    @classmethod
    def of(cls, inputs: Scenario) -> Targets:
        groups = {group: f"all {group} connections" for group in groups_of(inputs)}
        used_types = dict.fromkeys(row.type_name for row in inputs["connections"])
        types = {f"type:{name}": f"connections of type {name}" for name in used_types}
        kinds = {row.description: f"every {row.description}" for row in inputs["coverages"] if row.description}
        coverages = {f"coverage:{kind}": f"{label}, under pressure" for kind, label in kinds.items()}
        return cls(groups | coverages | types, kinds)


def _row(measure: Mapping[str, Any], targets: Targets, use: bool) -> dict[str, Any] | None:
    """Return a measure as a row of the form, or None if a row cannot hold it."""
    if measure.keys() - {"name", "cost", *_AMOUNT_OF}:
        return None
    row = {"use": use, "name": measure["name"], "cost": measure["cost"]}
    for kind, amount in _AMOUNT_OF.items():
        edits = measure.get(kind, {})
        if len(edits) > 1 or edits.keys() - getattr(targets, kind).keys():
            return None
        for target, number in edits.items():
            row[kind] = target
            row[amount] = number
    return row


def measure_rows(
    chosen: Sequence[Mapping[str, Any]], suggested: Sequence[Mapping[str, Any]], targets: Targets
) -> list[dict[str, Any]]:
    """Return the rows that the form starts with: the chosen measures, ticked, and then suggestions that fit."""
    names = {measure["name"] for measure in chosen}
    rows = [_row(measure, targets, use=True) for measure in chosen]
    rows += [_row(measure, targets, use=False) for measure in suggested if measure["name"] not in names]
    return [row for row in rows if row is not None]


def _measure(form: Form, prefix: str) -> dict[str, Any]:
    measure: dict[str, Any] = {"name": form[f"{prefix}name"], "cost": Typed(form[f"{prefix}cost"])}
    for needed in ("name", "cost"):
        if not measure[needed]:
            form.refuse(prefix + needed, "this needs a value")
    for kind, amount in _AMOUNT_OF.items():
        target = form[prefix + kind]
        number = form[prefix + amount]
        if target and number:
            measure[kind] = {target: Typed(number)}
        elif target or number:
            form.refuse(prefix + (amount if target else kind), "this needs a value")
    if not any(form[prefix + kind] for kind in _AMOUNT_OF):
        form.refuse(f"{prefix}strengthen", "choose what the measure strengthens or protects")
    return measure


def form_values(form: Form, hazard_file: str | None) -> tuple[dict[str, Any], list[str]]:
    """Return the form as TOML would read a study file, and the prefix of each measure's fields."""
    prefixes = [prefix for prefix in form.numbered("measure") if form[f"{prefix}use"]]
    if not prefixes:
        form.refuse(None, "tick at least one measure")
    if bool(form["region"]) == bool(hazard_file):
        form.refuse("region", "choose a region or a hazard file, but not both" if hazard_file else "choose a region")
    if not form["name"]:
        form.refuse("name", "the study needs a name")
    hazard = {"region": form["region"], "file": hazard_file}
    hazard |= {"terrain": Typed(form["terrain"]), "site_factor": Typed(form["site_factor"])}
    values: dict[str, Any] = {"name": form["name"], "base": form["base"]}
    values |= {key: Typed(form[key]) for key in _NUMBERS}
    return values | {"hazard": hazard, "measure": [_measure(form, prefix) for prefix in prefixes]}, prefixes


def study_toml(values: Mapping[str, Any], prefixes: Sequence[str] = ()) -> TomlText:
    """Write a study file. With the `prefixes` of its measures, each line leads back to a field."""
    toml = TomlText()
    for key in ("name", "base", *_NUMBERS):
        toml.add(key, values[key], key)
    toml.heading("[hazard]", "region")
    for key, value in values["hazard"].items():
        toml.add(key, value, key)
    for position, measure in enumerate(values["measure"]):
        prefix = prefixes[position] if prefixes else ""
        toml.heading("[[measure]]", f"{prefix}name")
        for key, value in measure.items():
            toml.add(key, value, prefix + _AMOUNT_OF.get(key, key))
    return toml
