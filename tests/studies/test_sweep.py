import pandas as pd
import pytest
from houses import House
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from uncertain_studies import Heard

from vaws_db import VawsError
from vaws_db.inputs.problems import Problems
from vaws_db.studies.ranking import ranked
from vaws_db.studies.study_file import read_study

# `shed` fails at 50 m/s. With `screws` it fails at 60, with `bolts` at 50 still, and with both it never does.
STUDY = """\
name = "s"
base = "shed"

[hazard]
region = "C"

[[measure]]
name = "screws"
cost = 100
strengthen = { sheeting = 2 }

[[measure]]
name = "bolts"
cost = 900
sql = "UPDATE conn_types SET strength_mean = 1.2 * strength_mean"
"""


@pytest.fixture
def study(tmp_path):
    def write(text=STUDY, encoding="utf-8"):
        (tmp_path / "study.toml").write_text(text, encoding=encoding)
        return tmp_path / "study.toml"

    return write


def run_ids(result):
    return result.ranking.set_index("measures").run_id.to_dict()


def test_every_combination_is_stored_and_ranked(own, study, cli):
    result = own.sweep(study())
    table = result.ranking.set_index("measures")
    assert table.index.tolist() == ["screws", "screws+bolts", "none", "bolts"]
    assert table.cost.tolist() == [100, 1000, 0, 900]
    assert table.efficient.tolist() == [True, True, True, False]
    assert (table.aal["screws+bolts"], table.aal_saved["bolts"]) == (0, 0)
    assert table.npv["screws"] == own.compare("shed", "s+screws", region="C").table.npv[1]
    assert result.verdicts[""].startswith("Best: screws.")
    assert result.verdicts[""].endswith("ahead of the next option, screws+bolts.")
    assert repr(result).startswith("<Study: s, 4 options for shed@1. Best: screws;")
    assert "<td>screws+bolts</td>" in result._repr_html_()
    assert result.runs[1] == "Run 5 of s+screws@1: 2 models, seed 1"
    assert own.sql("select scenario from runs where study = 's' order by run_id").scenario.tolist() == [
        *("shed", "s+screws", "s+bolts", "s+screws+bolts")
    ]
    assert own.sql("select distinct parent_scenario from scenarios where study = 's'").values.tolist() == [["shed"]]
    assert own.sql("select measures, run_id from study_options").set_index("measures").run_id.to_dict() == run_ids(
        result
    )

    assert own.study(result).ranking.equals(result.ranking)
    assert own.study("s", budget=99).verdicts[""] == "No option within $99 pays for itself."
    printed = cli("sweep", "study.toml", "--budget", 1000)
    assert printed.stderr.startswith("Study s: 4 runs (every combination of 2 measures), 8 houses in all.\n4 already")
    assert "Best within $1,000: screws." in printed.stdout and "is $0, with screws+bolts." in printed.stdout
    assert own.study("s").budget == 1000
    own.compact()
    assert own.sql("select aal from annual_loss('s+screws', 'C')").aal[0] == pytest.approx(table.aal["screws"])


def test_it_resumes_and_runs_again_only_what_has_changed(own, study):
    with pytest.raises(KeyboardInterrupt):
        own.sweep(study(), progress=Heard(stop_after=4))
    with pytest.raises(VawsError, match="did not finish"):
        own.study("s")
    first = run_ids(own.sweep(study(), progress=(heard := Heard())))
    assert "2 already stored, 2 to go." in heard.notes and sorted(first.values()) == [4, 5, 6, 7]

    def rerun(text):
        newest = own.sql("select max(run_id) from runs").iloc[0, 0]
        return {name for name, run in run_ids(own.sweep(study(text))).items() if run > newest}

    assert rerun(STUDY.replace('"C"', '"B"')) == set() and own.study("s").economics.hazard.region == "B"
    assert rerun(STUDY.replace("1.2", "1.3")) == {"bolts", "screws+bolts"}
    one = STUDY.rpartition("[[measure]]")[0]
    assert rerun(one.replace("100", "200")) == {"screws"}
    assert "leaves the inputs of the base as they are" in own.sweep(study(one.replace("= 2", "= 1"))).warnings[0]
    assert rerun(f"seed = 0\n{one}") == {"none", "screws"}
    own.derive("shed", "shed", strengthen={"sheeting": 0.5})
    assert "base is shed@1, which has a newer version: shed@2" in own.study("s").warnings[0]
    assert rerun(one) == {"none", "screws"} and own.study("s").base == "shed@2"
    own.rm(run_ids(own.study("s"))["screws"])
    with pytest.raises(VawsError, match="was removed"):
        own.study("s")


def test_each_set_of_varied_settings_has_its_own_base(own, study, tmp_path):
    (tmp_path / "site.csv").write_text("return_period,wind_speed\n1,5\n10,40\n1e6,90\n")
    text = STUDY.rpartition("[[measure]]")[0].replace('region = "C"', 'file = "site.csv"')
    result = own.sweep(study(f"{text}[vary]\nmain.wind_speed_increment = [10, 5.0]\n", encoding="utf-16"))
    assert result.ranking[["varied", "scenario", "best"]].values.tolist() == [
        ["main.wind_speed_increment=10", "s+screws,wind_speed_increment=10", True],
        ["main.wind_speed_increment=10", "s,wind_speed_increment=10", False],
        ["main.wind_speed_increment=5", "s+screws,wind_speed_increment=5", True],
        ["main.wind_speed_increment=5", "s,wind_speed_increment=5", False],
    ]
    assert result.ranking.aal_saved[1::2].tolist() == [0, 0] and result.ranking.aal[3] > result.ranking.aal[1]
    (tmp_path / "site.csv").unlink()
    assert own.study("s").ranking.equals(result.ranking)


def test_it_says_when_the_runs_cannot_tell_the_best_from_the_next(own, study):
    saved = own.compare("house", "straps", region="C").table.iloc[1]
    cost = saved.npv + saved.cost - 1
    text = STUDY.rpartition("[[measure]]")[0].replace("shed", "house").replace("sheeting", "rafter")
    assert "screws over doing nothing is within" in own.sweep(study(text.replace("100", str(cost)))).verdicts[""]


MANY = "".join(f'[[measure]]\nname = "m{n}"\ncost = 1\nstrengthen = {{ sheeting = 2 }}\n' for n in range(30))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"shed"', '"shad"', "there is no scenario 'shad'"),
        ('base = "shed"', "", "study.toml, base: is missing"),
        ('"C"', "“C”", "line 5: .* is not valid TOML.*Use straight quotes"),
        ('"C"', '"E"', "line 5, region: 'E' is not one of"),
        ('region = "C"', 'region = "C"\nterrain = "suburb"', "line 6, terrain: 'suburb' is not one of the terrain"),
        ('region = "C"', "", "line 4, hazard: needs either region"),
        ('region = "C"', 'region = "C"\nlife = 30', "line 6: 'life' is not one of region, file, site_factor"),
        ("[hazard]", "discount = 4\n[hazard]", "line 4, discount: '4' is out of range.*write 4 % as 0.04"),
        ("cost = 900", "", "line 12, cost: is missing"),
        ("cost = 900", 'cost = "$900"', "line 14, cost: '.900' must be a number"),
        ('"bolts"', '"Screws"', "line 13, name: 'Screws' repeats line 8"),
        ('"bolts"', '"screws+bolts"', "line 13, name: .* must not hold"),
        ('"bolts"', '"None"', "the option without measures"),
        ("strengthen", "strenghten", "line 10: 'strenghten' is not one of .*nearest is 'strengthen'"),
        ("sheeting = 2", "sheets = 2", "line 10, strengthen: 'sheets' matches no group"),
        ("* strength_mean", "* strength_mean WHERE false", "line 15, sql: .* matches no row"),
        ("* strength_mean", "* strength_mean WHERE strength_mean < 2", "s\\+screws\\+bolts has 1 error"),
        ("cost = 900", "cost = 900\nset.main.random_seed = 3", "line 15.*would not be paired"),
        ("cost = 900", "cost = 900\nset = { options.debri = true }", "line 15: 'options.debri' is not a setting"),
        ("[hazard]", "[vary]\noptions.debris = [true, 'yes']\n[hazard]", "line 5, options.debris: repeats a value"),
        ("[hazard]", "[vary]\noptions.debris = true\n[hazard]", "needs a list"),
        ("[hazard]", "[vary]\nmain.wind_speed_max = [60, 5]\n[hazard]", "the range is empty"),
        ("[[measure]]", MANY + "[[measure]]", "past the limit of 1,024 runs"),
        ('"shed"\n', '"house"\nmodels = 1_000_000\n' + MANY[: MANY.index('[[measure]]\nname = "m6"')], "results"),
        ('"s"', '"straps"\nvary.main.no_models = [0]', "out of range"),
    ],
)
def test_a_bad_study_is_refused_and_nothing_is_stored(own, study, old, new, message):
    before = own.path.read_bytes()
    with pytest.raises(VawsError, match=message):
        own.sweep(study(STUDY.replace(old, new, 1)))
    assert own.path.read_bytes() == before


def test_two_measures_cannot_disagree_on_a_setting(own, study):
    text = STUDY.replace("cost = 100", "cost = 1\nset.options.debris = true")
    with pytest.raises(VawsError, match="line 16.*measure 'screws' sets it otherwise"):
        own.sweep(study(text.replace("cost = 900", "cost = 1\nset.options.debris = false")))


def test_a_study_does_not_take_over_a_users_scenario(own, study):
    own.derive("shed", "s+bolts", strengthen={"sheeting": 3})
    with pytest.raises(VawsError, match="already a scenario 's\\+bolts'"):
        own.sweep(study())
    assert own.sql("from scenarios where study = 's'").empty


PIECES = ["", "\n", "[", "]", "=", '"', "'''", "{}", "[]", "1", "nan", "true", ".", "1979-05-27", "[vary]\n", "\0", "é"]


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, len(STUDY)), st.integers(0, 20), st.sampled_from(PIECES))
def test_a_mangled_study_gives_a_study_or_a_clear_error(study, at, cut, piece):
    try:
        found = read_study(study(STUDY[:at] + piece + STUDY[at + cut :]), Problems())
    except VawsError as error:
        assert "study.toml" in str(error)
    else:
        assert found.base and found.pricing.hazard.region
        assert all(measure.name and measure.cost >= 0 for measure in found.measures)


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=8), st.integers(0, 5))
def test_the_best_option_is_affordable_and_efficient(options, budget):
    table = pd.DataFrame([(0, 4), *options], columns=["cost", "aal"])
    table = ranked(table.assign(npv=2 * (4 - table.aal) - table.cost), budget)
    (best,) = table[table.best].itertuples()
    assert best.cost <= budget and best.efficient and best.npv == table.npv[table.cost <= budget].max()
    front = table[table.efficient].drop_duplicates("cost").sort_values("cost")
    assert (front.aal.diff()[1:] < 0).all() and front.aal.min() == table.aal.min()


def test_measures_whose_joined_names_are_too_long_for_a_scenario_are_swept(db, tmp_path):
    db.import_scenario(House().speeds(20, 80, 20).add_type("sheeting").write(tmp_path / "roof"))
    names = [f"{'long' * 30}_{number}" for number in range(3)]
    measures = (f'[[measure]]\nname = "{name}"\ncost = 1\nstrengthen.sheeting = 2\n' for name in names)
    study = tmp_path / "study.toml"
    study.write_text('name = "s"\nbase = "roof"\nmodels = 2\n[hazard]\nregion = "C"\n' + "".join(measures))
    ranking = db.sweep(study).ranking
    assert "+".join(names) in list(ranking["measures"])
    assert ranking["scenario"].nunique() == 8


def test_a_file_a_name_and_a_house_are_told_apart_where_one_is_given_for_another(own, study, tmp_path):
    path = study(STUDY)
    own.sweep(path)
    with pytest.raises(VawsError, match="not its file. The stored ones are s$"):
        own.study(path.name)
    with pytest.raises(VawsError, match="give the study's .toml file, not its name"):
        own.sensitivity("s")
    with pytest.raises(VawsError, match="has 1 error\n.*describes a house"):
        own.sweep(own.new(tmp_path / "hut.toml").house)


def test_the_command_explains_a_negative_saving_and_names_the_next_step(db, cli, tmp_path):
    db.import_scenario(House().speeds(20, 80, 5).add_type("sheeting", cv=0.3).write(tmp_path / "roof"))
    measure = '[[measure]]\nname = "worse"\ncost = 1\nstrengthen.sheeting = 0.5\n'
    (tmp_path / "s.toml").write_text('base = "roof"\nmodels = 100\n[hazard]\nregion = "D"\n' + measure)
    printed = cli("sweep", "s.toml")
    assert "A saving below 0 need not be a mistake" in printed.stdout
    assert printed.stderr.endswith("vawsdb report --study s -o report.html\n")
