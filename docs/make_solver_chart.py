"""Draw docs/solvers.png: the annual loss against the step of wind speed, with each solver.

It prints the chart's figures too, each with the benefit-cost ratio of one retrofit.
"""

import argparse
import tempfile
from itertools import product
from pathlib import Path

import altair as alt
import pandas as pd

import vaws_db
from vaws_db.charts.figure import Figure, picture
from vaws_db.charts.theme import BLUE, HALF, ORANGE, source

PICTURE = Path(__file__).with_name("solvers.png")
STEPS = (0.1, 0.25, 0.5, 1, 2, 5)  # m/s
SOLVER_COLOURS = {"stepped": ORANGE, "continuous": BLUE}
CASES = {
    "With debris and water": {},
    "Without debris and water": {"options.debris": False, "options.water_ingress": False},
}
MODELS = 1000


def priced(db, house, retrofit, case, solver, step):
    """Return a row with the house's annual loss and the retrofit's benefit-cost ratio."""
    overrides = CASES[case] | {
        "options.solver": solver,
        "main.wind_speed_min": 20,
        "main.wind_speed_max": 100,
        "main.wind_speed_increment": step,
    }
    runs = [db.run(version, models=MODELS, seed=1, detail=0, overrides=overrides) for version in (house, retrofit)]
    as_it_is, retrofitted = db.compare(*runs, region="C").table.itertuples()
    return {"case": case, "solver": solver, "step": step, "aal": as_it_is.aal, "bcr": retrofitted.bcr}


def all_rows(folder):
    """Return a row for each case, solver and step."""
    with tempfile.TemporaryDirectory() as work:
        db = vaws_db.open(Path(work, "vaws.duckdb"))
        house = db.import_scenario(folder)
        retrofit = db.derive(house, "battens", strengthen={"batten": 2}, cost=3500)
        return pd.DataFrame([priced(db, house, retrofit, *choice) for choice in product(CASES, SOLVER_COLOURS, STEPS)])


def panel(case):
    """Return the chart of one case."""
    step = alt.X("step:Q", title="Step of wind speed (m/s)").scale(type="log", nice=False, padding=12)
    loss = alt.Y("aal:Q", title="Annual loss ($)")
    solver = alt.Color("solver:N", title=None).scale(domain=list(SOLVER_COLOURS), range=list(SOLVER_COLOURS.values()))
    lines = source(case).mark_line(point=True).encode(step.axis(values=STEPS, format="~g"), loss, solver)
    return lines.properties(title=case, **HALF)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="VAWS's scenario housetype1c")
    folder = parser.parse_args().folder
    rows = all_rows(folder)
    print(rows.round(2).to_string(index=False))

    figure = Figure(
        title="Annual loss against the step of wind speed",
        chart=alt.hconcat(*map(panel, CASES)).resolve_scale(y="shared"),
        data={case: rows[rows["case"] == case] for case in CASES},
        caption=f"{folder.name} in wind region C, with {MODELS:,} models from 20 to 100 m/s.",
        wide=True,
    )
    PICTURE.write_bytes(picture(figure, "png"))


if __name__ == "__main__":
    main()
