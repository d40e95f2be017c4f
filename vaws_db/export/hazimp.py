"""Vulnerability functions for HazImp, in NRML 0.5."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from vaws_db.export.loss_curves import LossCurve, curve_ids, listed, on_shared_grid
from vaws_db.scenario.settings import GUST

NAMESPACE = "http://openquake.org/xmlns/nrml/0.5"
INTENSITY = "0.2s gust at 10m height m/s"  # HazImp finds the hazard by this exact text


def write_hazimp(path: Path, curves: Sequence[LossCurve]) -> list[str]:
    """Write the file, and give any warnings."""
    root = ElementTree.Element("nrml", xmlns=NAMESPACE)
    model = ElementTree.SubElement(
        root, "vulnerabilityModel", id="vawsdb", assetCategory="buildings", lossCategory="structural"
    )
    notes = [f"Wind speed is {GUST}."]
    for name, curve in zip(curve_ids(curves), on_shared_grid(curves), strict=True):
        function = ElementTree.SubElement(model, "vulnerabilityFunction", id=name, dist="LN")
        ElementTree.SubElement(function, "imls", imt=INTENSITY).text = listed(curve.speeds, " ")
        ElementTree.SubElement(function, "meanLRs").text = listed(curve.mean, " ")
        ElementTree.SubElement(function, "covLRs").text = listed(curve.cov, " ")
        notes.append(f"{name}: {curve.provenance}")
    ElementTree.indent(root)
    comment = re.sub("-(?=-)", "- ", escape("\n".join(notes)))  # two hyphens would end it
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<!--",
        comment,
        "-->",
        ElementTree.tostring(root, "unicode"),
        "",
    ]
    path.write_text("\n".join(lines), encoding="utf-8", newline="\n")
    lone = (curve for curve in curves if math.isnan(curve.sd[-1]))
    return [f"{curve.label} has one house and so no spread: its CoV is written as 0" for curve in lone]
