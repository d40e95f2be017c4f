"""Impact functions for CLIMADA."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from vaws_db.export.loss_curves import LossCurve, on_shared_grid
from vaws_db.export.workbook import write_workbook
from vaws_db.scenario.settings import GUST


def write_climada(path: Path, curves: Sequence[LossCurve], gust_factor: float) -> None:
    """The functions are numbered from 1. `gust_factor` is the gust over CLIMADA's 1-minute sustained wind."""
    functions = [
        pd.DataFrame(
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
        for number, curve in enumerate(on_shared_grid(curves), 1)
    ]
    about = [
        ("intensity", "The 1-minute sustained wind in m/s: the gust divided by the gust factor"),
        ("gust", f"The runs' wind speed is {GUST}"),
        ("gust factor", gust_factor),
        *((f"impact_fun_id {number}", curve.provenance) for number, curve in enumerate(curves, 1)),
    ]
    sheets = {"impact_functions": pd.concat(functions), "about": pd.DataFrame(about, columns=["item", "value"])}
    write_workbook(path, sheets)
