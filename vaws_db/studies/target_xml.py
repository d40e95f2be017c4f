"""Reading one vulnerability curve from a HazImp file, which is XML in the NRML 0.5 format."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from vaws_db.inputs.columns import BadValue, Column
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.text_files import read_lines
from vaws_db.studies.speed_words import METRES_PER_SECOND, says_averaged, units_in

_SPEEDS = Column("imls", float, ge=0, le=1000)
_RATIOS = Column("meanLRs", float, ge=0, le=1)
_OF_WIND = re.compile(r"gust|wind", re.IGNORECASE)
_MOST_IDS_SHOWN = 6


class Curve(NamedTuple):
    id: str
    speeds: np.ndarray  # m/s
    di: np.ndarray
    notes: list[str]


@dataclass
class _Element:
    """An XML element with its line, which ElementTree does not keep."""

    name: str
    line: int
    attributes: dict[str, str]
    text: list[str] = field(default_factory=list)
    children: dict[str, "_Element"] = field(default_factory=dict)


def is_xml(path: Path) -> bool:
    """Whether the file has the name of an XML file, or starts like one."""
    if path.suffix.lower() in (".xml", ".nrml"):
        return True
    lines = read_lines(path, Problems()) or []
    return next((line.lstrip() for line in lines if line.strip()), "").startswith(("<?xml", "<nrml"))


def _functions(text: str) -> list[_Element]:
    """Every vulnerabilityFunction, in any namespace. Raises ExpatError."""
    parser = expat.ParserCreate()
    found = []
    enclosing = [_Element("", 0, {})]

    def start(name: str, attributes: dict[str, str]) -> None:
        element = _Element(name.rpartition(":")[2], parser.CurrentLineNumber, attributes)
        enclosing[-1].children[element.name] = element
        enclosing.append(element)
        if element.name == "vulnerabilityFunction":
            found.append(element)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: enclosing.pop()
    parser.CharacterDataHandler = lambda data: enclosing[-1].text.append(data)
    parser.Parse(text, True)
    return found


def _chosen(file: str, functions: list[_Element], wanted: str | None, problems: Problems) -> _Element | None:
    ids = [function.attributes.get("id", "") for function in functions]
    matches = [function for function, own in zip(functions, ids, strict=True) if wanted in (own, None)]
    if not functions:
        problems.error(file, None, None, None, "has no vulnerabilityFunction, so it is not a HazImp file in NRML 0.5")
    elif wanted is None and len(functions) > 1:
        shown = ", ".join(ids[:_MOST_IDS_SHOWN]) + (" and more" if len(ids) > _MOST_IDS_SHOWN else "")
        problems.error(file, None, None, None, f"has {len(ids):,} curves ({shown}): choose one with --curve")
    elif not matches:
        problems.unknown(file, None, "--curve", str(wanted), "is not the id of a curve in this file", ids)
    elif len(matches) > 1:
        problems.error(file, matches[1].line, "id", wanted, f"repeats line {matches[0].line}")
    else:
        return matches[0]
    return None


def _numbers(file: str, function: _Element, column: Column, problems: Problems) -> list[float]:
    """The list of numbers in the child that `column` names. It is empty after a fault has been reported."""
    element = function.children.get(column.name)
    texts = "".join(element.text).split() if element else []
    if element is None or not texts:
        problems.error(file, function.line, column.name, None, "is missing or empty in this curve")
        return []
    values = []
    for text in texts:
        try:
            values.append(column.parse(text))
        except BadValue as error:
            problems.error(file, element.line, column.name, text, str(error))
            return []
    return values


def _unit(file: str, levels: _Element, problems: Problems) -> str:
    """The unit of the curve's speeds, after checking that they are gusts."""
    measure = levels.attributes.get("imt", "")
    if not _OF_WIND.search(measure) and not units_in(measure):
        problems.error(file, levels.line, "imt", measure, "is not a wind speed, so this is a curve of another hazard")
    elif says_averaged(measure, describes_the_speed=True):
        problems.error(file, levels.line, "imt", measure, "is a mean or sustained wind, which is not a gust")
    return min(units_in(measure), default="m/s")


def read_hazimp_curve(path: Path, wanted: str | None, problems: Problems) -> Curve | None:
    """The curve with the id `wanted`, or the file's only one. It is None after reporting why it cannot be read."""
    lines = read_lines(path, problems)
    if lines is None:
        return None
    try:
        functions = _functions("\n".join(lines))
    except expat.ExpatError as error:
        problems.error(path.name, error.lineno, None, None, f"is not valid XML: {expat.ErrorString(error.code)}")
        return None
    function = _chosen(path.name, functions, None if wanted is None else str(wanted).strip(), problems)
    if function is None:
        return None
    speeds = _numbers(path.name, function, _SPEEDS, problems)
    di = _numbers(path.name, function, _RATIOS, problems)
    if not speeds or not di:
        return None
    if len(speeds) != len(di):
        problems.error(path.name, function.line, None, None, f"has {len(speeds)} speeds but {len(di)} loss ratios")
        return None
    unit = _unit(path.name, function.children[_SPEEDS.name], problems)
    notes = [] if unit == "m/s" else [f"The speeds in {path.name} were converted from {unit} to m/s."]
    return Curve(function.attributes.get("id", ""), np.array(speeds) * METRES_PER_SECOND[unit], np.array(di), notes)
