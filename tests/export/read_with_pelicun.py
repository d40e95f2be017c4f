"""Print, as JSON, what pelicun makes of an export: `python read_with_pelicun.py FOLDER ID SPEED...`.

It runs in pelicun's own environment, so it uses nothing of ours.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from pelicun.assessment import Assessment

REALISATIONS = 2000  # at each speed


def main(folder, name, *speeds):
    gusts = np.repeat(np.array(speeds, float), REALISATIONS)
    assessment = Assessment({"PrintLog": False, "Seed": 1})
    assessment.stories = 1
    assessment.demand.load_sample(pd.DataFrame({"PWS-1-1": ["mps", *gusts]}, index=["Units", *range(len(gusts))]))
    house = pd.DataFrame({"Units": "ea", "Location": "1", "Direction": "1", "Theta_0": 1}, index=[name])
    assessment.asset.load_cmp_model({"marginals": house})
    assessment.asset.generate_cmp_sample(len(gusts))

    # The loss first: once there are damage states, pelicun wants a consequence for each.
    assessment.loss.decision_variables = ("Cost",)
    assessment.loss.add_loss_map(pd.DataFrame({"Repair": [name]}, index=[name]))
    assessment.loss.load_model_parameters([str(Path(folder, "loss_repair.csv"))])
    assessment.loss.calculate()
    losses = assessment.loss.aggregate_losses(future=True)[0]["repair_cost"].to_numpy(float)

    assessment.damage.load_model_parameters([str(Path(folder, "fragility.csv"))], {name})
    assessment.damage.calculate()
    in_state = assessment.damage.ds_model.sample
    state = (in_state * in_state.columns.get_level_values("ds").astype(int)).sum(axis=1).to_numpy()

    by_speed = (len(speeds), REALISATIONS)
    print(
        json.dumps({"loss": losses.reshape(by_speed).mean(axis=1).tolist(), "state": state.reshape(by_speed).tolist()})
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
