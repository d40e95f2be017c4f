"""What the charts hold is what SQL gives. Charts keep seven significant digits."""

import numpy as np
import pytest
from houses import House
from report_pages import LONG_MEASURES, Page
from scipy.stats import norm


def same(shown, expected):
    assert np.shape(shown) == np.shape(expected) and np.size(shown)
    np.testing.assert_allclose(np.array(shown, float), np.array(expected, float), rtol=5e-7, atol=1e-12)


def test_vulnerability_and_its_fits(stored, page):
    points = stored.sql("select wind_speed, mean_di, p05, p95 from vulnerability where run_id = 1")
    same(page.data("Vulnerability", "points"), points)
    fits = stored.sql("select * from curve_fits where run_id = 1 and curve = 'vulnerability'").set_index("form")
    (_, lognormal), (_, weibull) = page.data("Vulnerability", "fits").groupby("line")
    same(lognormal.value, norm.cdf(np.log(lognormal.wind_speed / fits.param1.lognormal) / fits.param2.lognormal))
    power = (weibull.wind_speed / np.exp(fits.param2.weibull)) ** (1 / fits.param1.weibull)
    same(weibull.value, 1 - np.exp(-power))
    shown = page.tables["Vulnerability fits"].set_index("Form")
    median, scale = shown["Position (m/s)"]
    dispersion, shape = shown["Steepness"]
    assert median == f"median {fits.param1.lognormal:#.4g} ± {fits.sigma1.lognormal:.2g}"
    assert dispersion == f"dispersion {fits.param2.lognormal:#.4g} ± {fits.sigma2.lognormal:.2g}"
    assert scale.startswith(f"scale {np.exp(fits.param2.weibull):#.4g} ± ")
    assert shape == f"shape {1 / fits.param1.weibull:#.4g} ± {fits.sigma1.weibull / fits.param1.weibull**2:.2g}"
    assert not any("param1" in str(table.columns) for table in page.tables.values())


def test_fragility_points_and_fits(stored, page):
    points = stored.sql("select state, wind_speed, probability from fragility where run_id = 1")
    shown = page.data("Fragility", "points")
    assert list(shown.state) == list(points.state)
    same(shown[["wind_speed", "probability"]], points[["wind_speed", "probability"]])
    fit = stored.sql("select * from curve_fits where run_id = 1 and curve = 'medium' and method = 'MLE'").iloc[0]
    line = page.data("Fragility", "fits").query("state == 'medium' and method == 'Maximum likelihood'")
    same(line.value, norm.cdf(np.log(line.wind_speed / fit.param1) / fit.param2))


@pytest.mark.parametrize(
    ("title", "column"),
    [
        ("Water ingress cost", "water_ingress_cost"),
        ("Debris items", "no_debris_items"),
        ("Debris impacts", "no_debris_impacts"),
        ("Internal pressure", "cpi"),
    ],
)
def test_means_and_spreads_are_of_all_the_models(stored, page, title, column):
    values = stored.sql("select * from house_results where run_id = 1").groupby("wind_speed")[column]
    shown = page.data(title, "means")
    assert shown[column].any()
    same(shown[column], values.mean())
    same(shown[[f"{column}_p05", f"{column}_p95"]], values.quantile([0.05, 0.95]).unstack())


def test_costs_add_up_to_the_repair_cost(stored, page):
    shown = page.data("Repair cost by damage scenario", "costs")
    costs = stored.sql("select * from cost_results where run_id = 1").groupby(["wind_speed", "damage_scenario"]).cost
    same(shown.cost, costs.mean())
    total = stored.sql(
        "select avg(repair_cost) from house_results where run_id = 1 group by wind_speed order by wind_speed"
    )
    same(shown.groupby("wind_speed").cost.sum(), total.iloc[:, 0])


def test_shares_breached(stored, page):
    houses = stored.sql("select *, breached_area > 0 as breached from house_results where run_id = 1")
    shown = page.data("Houses breached or collapsed", "shares").pivot(
        index="wind_speed", columns="what", values="share"
    )
    expected = houses.groupby("wind_speed")[["breached", "window_breached", "collapsed"]].mean()
    same(shown[["Any opening", "A window", "Collapsed"]], expected)


def test_a_heatmaps_mean_leaves_out_the_houses_where_the_connection_held(stored, page):
    rows = stored.sql("select * from connection_results where run_id = 1 and group_name = 'batten'")
    shown = page.data("Failure speed: batten", "group0").set_index("name")
    speeds = rows.pivot(index="conn_name", columns="model", values="capacity").loc[shown.index]
    assert speeds.shape == (16, 40) and 0 < speeds.isna().mean(axis=None) < 1
    same(shown.mean_speed, speeds.mean(axis=1))
    same(shown.share_failed, speeds.notna().mean(axis=1))
    same(list(shown.speeds), speeds)
    assert "first 40 of the 60 houses. It leaves out the houses in which the connection held to 56 m/s" in page.text


@pytest.mark.parametrize(("title", "column"), [("Strength", "strength"), ("Failure speed", "capacity")])
def test_boxes_by_type(stored, page, title, column):
    types = stored.sql("select * from connection_results where run_id = 1").groupby("type_name")
    shown = page.data(f"{title} by connection type", "types").set_index("type_name").sort_index()
    same(shown[["p05", "p25", "p50", "p75", "p95"]], types[column].quantile([0.05, 0.25, 0.5, 0.75, 0.95]).unstack())
    same(shown.share_failed, types.capacity.count() / types.size())


def test_traced_loads_run_up_to_the_failure(stored, page):
    loads = stored.sql(
        "select * from connection_loads join connection_results using (run_id, model, conn_name) "
        "where run_id = 1 and wind_speed <= coalesce(capacity, 99) order by wind_speed"
    ).groupby(["model", "conn_name"])
    shown = page.data("Load on a connection", "traces")
    assert len(shown) == 2 * 40
    for trace in shown.itertuples():
        rows = loads.get_group((trace.model, trace.conn_name))
        same(trace.loads, rows.load)
        same([trace.strength, trace.capacity], rows[["strength", "capacity"]].iloc[0])


def test_zones_hold_each_direction_in_the_pickers_order(stored, page):
    tables = {"cladding": "zones_cpe_mean", "the structure": "zones_cpe_str_mean"}
    for title, table in {f"Mean Cpe for {what}": table for what, table in tables.items()}.items():
        shown = page.data(title, "zones0").set_index("name")
        cpe = stored.sql(f"select * from {table} where scenario = 'roof'").pivot(
            index="name", columns="wind_dir", values="cpe"
        )
        same(list(shown.by_direction), cpe.loc[shown.index, ["S", "SW", "W", "NW", "N", "NE", "E", "SE"]])
    assert shown.coordinates["B1"] == [[[2, 0], [4, 0], [4, 1.5], [2, 1.5], [2, 0]]]


def test_the_input_curves(page):
    water = page.data("Water ingress curves", "curves")
    for damage, (zero, full) in {"up to 0.1": (40, 60), "0.2 to 0.5": (0, 40)}.items():
        curve = water[water.damage == damage]
        same(curve.ingress, 100 * norm.cdf(curve.wind_speed, (zero + full) / 2, (full - zero) / 6))
    same(page.data("Wall collapse curve", "curve"), [[0, 0], [20, 0], [100, 90]])
    same(page.data("Gust profiles", "profiles").multiplier, [0.84, 1, 0.9, 1, 0.96, 1])
    sources = page.data("Debris sources and flights", "sources")
    same(sources, [[20, 0], [40, 0], [60, 0], [60, -20], [60, 20]])
    flights = page.data("Debris sources and flights", "flights")
    assert (flights.source_x - flights.x).groupby(flights.pick).mean().is_monotonic_increasing


def test_provenance(stored, page):
    facts = dict(page.tables["Run 1: roof@1"].to_numpy())
    assert facts["Content hash"] == stored.sql("select content_hash from scenarios where scenario = 'roof'").iloc[0, 0]
    assert (facts["Seed"], facts["Overrides"]) == ("7", "debris.source_items = 60")


def test_several_runs_show_what_compare_gives(stored, tmp_path):
    options = {"region": "C", "site_factor": 0.9, "discount": 0.07, "life": 30}
    warnings = stored.report("roof", "straps", output=tmp_path / "both.html", **options)
    page, compared = Page(tmp_path / "both.html"), stored.compare("roof", "straps", **options)
    columns = ["wind_speed", "di_saved", "di_saved_low", "di_saved_high"]
    same(page.data("Damage saved", "saved")[columns], compared.by_speed[columns])
    means = stored.sql("select mean_di from vulnerability order by run_id, wind_speed").mean_di
    same(page.data("Mean damage against wind speed", "curves").mean_di, means)
    same(page.data("Cost against annual loss", "options")[["cost", "aal"]], compared.table[["cost", "aal"]])
    straps, row = compared.table.iloc[1], page.tables["Benefit and cost"].iloc[1]
    assert list(row[["Option", "Cost", "Benefit / cost"]]) == [
        "straps\nrafter connections twice as strong",
        "$700",
        f"{straps.bcr:.2f}",
    ]
    assert row["95 % range of ratio"] == f"{straps.bcr_low:.2f} to {straps.bcr_high:.2f}"
    assert row["Net present value"] == f"${straps.npv:,.0f}"
    assert f"Best: straps. It costs $700 and saves ${straps.aal_saved:,.0f} a year" in page.text
    assert "strengthen rafter = 2" in page.text and "discounted at 7 % over 30 years" in page.text
    assert warnings == list(compared.warnings) != [] and all(warning[1:] in page.text for warning in warnings)
    same(page.data("Vulnerability · straps", "points").mean_di, means[10:])


def test_a_study_shows_each_case_as_the_sweep_ranks_it(db, tmp_path):
    db.import_scenario(House().add_type("sheeting", cv=0.3).write(tmp_path / "roof"))
    (tmp_path / "study.toml").write_text(
        'name = "fix"\nbase = "roof"\nmodels = 30\n[hazard]\nregion = "C"\n'
        '[vary]\n"main.wind_speed_max" = [60, 80]\n'
        '[[measure]]\nname = "ties"\ncost = 30\nstrengthen = { sheeting = 1.2 }\n'
    )
    db.sweep(tmp_path / "study.toml")
    db.report(study="fix", budget=100, output=tmp_path / "study.html")
    page, study = Page(tmp_path / "study.html"), db.study("fix", budget=100)
    assert len(study.verdicts) == 2
    for varied, ranking in study.ranking.groupby("varied"):
        shown = page.data(f"Cost against annual loss · {varied}", "options").sort_values("cost")
        columns = ["cost", "aal", "npv", "efficient", "best"]
        same(shown[columns], ranking.sort_values("cost")[columns])
        assert list(shown.label) == ["doing nothing", "ties"]
        assert study.verdicts[varied] in page.text
    (warning,) = db.plot("cost-loss", study="fix", output=tmp_path / "study.svg")[-1:]
    assert "only the options with main.wind_speed_max=60 are drawn" in warning


def test_a_study_draws_each_single_measure_before_any_combination(crowded, tmp_path):
    db, study = crowded
    db.report(study=study, output=tmp_path / "study.html")
    page = Page(tmp_path / "study.html")
    drawn = list(page.data("Mean damage against wind speed", "curves").label.unique())
    assert study.ranking.set_index("measures").npv[LONG_MEASURES[-1]] < 0  # so it is not drawn for its value
    assert drawn[:5] == ["doing nothing", *LONG_MEASURES]
    assert len(drawn) == 8 and study.ranking.measures[0].replace("+", " + ") in drawn
    options = list(page.tables["Benefit and cost"].Option)
    assert f"{LONG_MEASURES[0]}\nsheeting fixings 1.2 times as strong" in options


def test_the_terrain_is_used_and_named_as_compare_does(stored, tmp_path):
    stored.report(1, region="B2", terrain=3, brief=True, output=tmp_path / "brief.html")
    text = Page(tmp_path / "brief.html").text
    assert f"costs ${stored.compare(1, region='B2', site_factor=0.83).table.aal[0]:,.2f} a year" in text
    assert "AS/NZS 1170.2:2021 region B2, site factor 0.83 (terrain category 3, as given)" in text


def test_what_fails_first_is_the_saved_query_with_its_sum_explained(stored, page):
    types = stored.query("weakest_link", {"run": 1}).query("share_first > 0")
    shown = page.tables["What fails first"]
    assert list(shown.Type) == list(types.type_name)
    assert list(shown.Houses) == [f"{share:.0%}" for share in types.share_first]
    assert types.share_first.sum() > 1.01 and "The shares add up to over 100 %" in page.text
