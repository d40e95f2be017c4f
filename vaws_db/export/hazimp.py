"""Vulnerability functions for HazImp, in NRML 0.5."""

import math
import re
from collections.abc import Sequence
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from vaws_db.export.loss_curves import LossCurve, curve_ids, curve_warnings, listed, loss_curves, on_shared_grid
from vaws_db.export.request import Request, Written
from vaws_db.files import written_aside
from vaws_db.runs.speed_definition import speed_definition

NAMESPACE = "http://openquake.org/xmlns/nrml/0.5"
INTENSITY = "0.2s gust at 10m height m/s"  # HazImp finds the hazard by this exact text


def _model(named: dict[str, LossCurve]) -> str:
    root = ElementTree.Element("nrml", xmlns=NAMESPACE)
    model = ElementTree.SubElement(
        root, "vulnerabilityModel", id="vawsdb", assetCategory="buildings", lossCategory="structural"
    )
    for name, curve in named.items():
        function = ElementTree.SubElement(model, "vulnerabilityFunction", id=name, dist="LN")
        ElementTree.SubElement(function, "imls", imt=INTENSITY).text = listed(curve.speeds, " ")
        ElementTree.SubElement(function, "meanLRs").text = listed(curve.mean, " ")
        ElementTree.SubElement(function, "covLRs").text = listed(curve.cov, " ")
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode")


def _comment(lines: Sequence[str]) -> str:
    text = re.sub("-(?=-)", "- ", escape("\n".join(lines)))  # two hyphens would end the comment
    return f"<!--\n{text}\n-->"


def write(request: Request) -> Written:
    curves = loss_curves(request)
    named = dict(zip(curve_ids(curves), on_shared_grid(curves), strict=True))
    notes = [f"Wind speed is {speed_definition(request.plans)}."]
    notes += [f"{name}: {curve.provenance}" for name, curve in named.items()]
    document = f'<?xml version="1.0" encoding="UTF-8"?>\n{_comment(notes)}\n{_model(named)}\n'
    with written_aside(request.target) as aside:
        aside.write_text(document, encoding="utf-8", newline="\n")
    warnings = curve_warnings(curves)
    for curve in curves:
        if math.isnan(curve.sd[-1]):
            warnings.append(f"{curve.label} has one house and so no spread: its CoV is written as 0")
    return Written([request.target], warnings)
