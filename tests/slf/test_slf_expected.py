"""Published inventories against their exact answers."""

import json

import numpy as np
import pytest
from storeys import curve

REALISATIONS = 2000


@pytest.mark.parametrize("number", range(6))
def test_published_case(common_db, shared_data, number):
    db = common_db
    folder = shared_data / "slf"
    case = json.loads((folder / "expected.json").read_text())["cases"][number]
    db.slf_import(folder / case["inventory"], name="case", tree=case["tree"] and folder / case["tree"])
    common = {"correlated": bool(case["tree"]), "realisations": REALISATIONS, "quantiles": [], "store": False}
    median = db.slf_run("case", **common)
    mean_cov = db.slf_run("case", fragility="mean_cov", **common)
    papadopoulos = db.slf_run("case", regression="papadopoulos", **common)

    assert median.parameters.replacement_cost == pytest.approx(case["default_replacement_cost"], abs=0.01)
    edp_types = dict(zip(median.groups.group_name, median.groups.edp_type, strict=True))
    assert edp_types == {name: group["edp_type"] for name, group in case["groups"].items()}
    for name, group in case["groups"].items():
        for run, suffix in ((median, ""), (mean_cov, "_if_mean_cov")):
            mean, sd = np.array(group[f"mean{suffix}"]), np.array(group[f"sd{suffix}"])
            tolerance = 5 * sd / np.sqrt(REALISATIONS) + 0.001 * mean.max()
            np.testing.assert_array_less(abs(curve(run, group=name)[group["edp"]].to_numpy() - mean), tolerance)

        # The expected fits are to the exact mean. Sampling noise adds up to 2 points to a simulated curve's error.
        fit, exact = median.fits.set_index("group_name").loc[name], group["weibull"]
        assert fit.alpha * median.parameters.replacement_cost == pytest.approx(exact["alpha"], rel=0.005)
        assert (fit.beta, fit.gamma) == pytest.approx((exact["beta"], exact["gamma"]), rel=0.02)
        assert fit.error_max == pytest.approx(exact["error_max"], abs=2)
        assert papadopoulos.fits.set_index("group_name").error_max[name] < group["papadopoulos_error_max"] + 2
