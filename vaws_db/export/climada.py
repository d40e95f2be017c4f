"""Impact functions for CLIMADA."""

from numbers import Real

import pandas as pd

from vaws_db.errors import VawsError
from vaws_db.export.loss_curves import LossCurve, curve_warnings, loss_curves, on_shared_grid
from vaws_db.export.request import Request, Written
from vaws_db.export.workbook import write_workbook
from vaws_db.files import written_aside
from vaws_db.runs.speed_definition import speed_definition


def _checked_gust_factor(given: float | None) -> float:
    if given is None:
        raise VawsError("climada needs --gust-factor: the gust divided by the 1-minute sustained wind")
    if not (isinstance(given, Real) and 1 <= float(given) <= 3):
        raise VawsError(f"--gust-factor is the gust divided by the sustained wind, from 1 to 3, not {given}")
    return float(given)


def _impact_function(number: int, curve: LossCurve, gust_factor: float) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "impact_fun_id": number,
            "intensity": curve.speeds / gust_factor,
            "mdd": curve.mean,
            "paa": 1.0,  # the mean is over all houses, damaged or not
            "peril_id": "TC",
            "intensity_unit": "m/s",
            "name": curve.label,
        }
    )


def write(request: Request) -> Written:
    gust_factor = _checked_gust_factor(request.gust_factor)
    curves = loss_curves(request)
    functions = []
    about: list[tuple[str, str | float]] = [
        ("intensity", "The 1-minute sustained wind in m/s: the gust divided by the gust factor"),
        ("gust", f"The runs' wind speed is {speed_definition(request.plans)}"),
        ("gust factor", gust_factor),
    ]
    for number, curve in enumerate(on_shared_grid(curves), 1):
        functions.append(_impact_function(number, curve, gust_factor))
        about.append((f"impact_fun_id {number}", curve.provenance))
    sheets = {"impact_functions": pd.concat(functions), "about": pd.DataFrame(about, columns=["item", "value"])}
    with written_aside(request.target) as aside:
        write_workbook(aside, sheets)
    return Written([request.target], curve_warnings(curves))
