"""One hazard curve in the forms in which people save it, and the files that only look like one."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from vaws_db import VawsError
from vaws_db.analysis.hazard import Hazard
from vaws_db.inputs.problems import Problems
from vaws_db.studies.economics import PricingOptions, pricing_of
from vaws_db.studies.hazard_file import read_hazard

CASES = Path(__file__).with_name("hazard_cases")
CURVE = [(2, 27), (10, 40), (100, 57), (2000, 74)]
HEADER = "return_period,wind_speed\n"


def rows(pattern):
    """The curve's rows, with its numbers put into the pattern."""
    lines = []
    for period, speed in CURVE:
        aep = -math.expm1(-1 / period)
        frequencies = {"r": period, "aep": f"{aep:.7f}", "pct": f"{100 * aep:.5f}", "odds": f"{1 / aep:.5f}"}
        units = {"kmh": 3.6, "kt": 3600 / 1852, "mph": 1 / 0.44704}
        speeds = {unit: f"{speed * factor:.4f}" for unit, factor in units.items()}
        lines.append(pattern.format(v=speed, low=speed - 4, rate=1 / period, **frequencies, **speeds) + "\n")
    return "".join(lines)


PLAIN = rows("{r},{v}")
KNOTS = rows("{r},{kt}")
KMH = rows("{r},{kmh}")


@pytest.fixture
def read(tmp_path):
    def reader(text):
        (tmp_path / "site.csv").write_text(text, encoding="utf-8")
        warnings = []
        return pricing_of(PricingOptions(hazard=tmp_path / "site.csv"), warnings).hazard, warnings

    return reader


def annual_loss(db, hazard):
    return db.compare("house", hazard=hazard).table.aal[0]


def test_each_example_gives_the_annual_loss_of_the_clean_file(stocked):
    files = sorted((CASES / "same").iterdir())
    clean = annual_loss(stocked, CASES / "clean.csv")
    assert [annual_loss(stocked, file) for file in files] == pytest.approx([clean] * 8, rel=0.005)


def test_a_repeated_speed_at_an_end_is_as_good_as_a_nearly_repeated_one(stocked):
    repeated = annual_loss(stocked, CASES / "repeated_end.csv")
    assert annual_loss(stocked, CASES / "nearly_repeated_end.csv") == pytest.approx(repeated, rel=0.001)


def test_beyond_an_end_the_slope_is_to_the_nearest_row_1_m_s_away():
    hazard = Hazard(curve=((2, 30), (5, 30.4), (20, 40), (100, 57), (200, 57.5), (1000, 58)))
    periods = -1 / np.log1p(-hazard.exceedance(np.array([20, 59])))
    assert periods.tolist() == pytest.approx([2 / 10, 1000 * 10])


@pytest.mark.parametrize(("name", "cause"), [("mean_wind", "not a gust"), ("unnamed_knots", "probably not in m/s")])
def test_each_bad_example_is_refused_with_its_cause(stocked, name, cause):
    with pytest.raises(VawsError, match=f"{name}.csv line 1: .*{cause}"):
        annual_loss(stocked, CASES / "refused" / f"{name}.csv")


CONVERTED = [
    *(f"return_period,{name}\n{KMH}" for name in ("wind_speed_kmh", "Gust [kph]", "V (km/hr)", "Speed km h-1", "km/h")),
    *(f"ARI,{name}\n{KMH}" for name in ("Gust..km.h.", "windSpeedKmh", "GUST KM/H", "Gust in kilometres per hour")),
    *(f"ARI,{name}\n{KNOTS}" for name in ("gust_kt", "Gust (kn)", "wspd [kts]", "V500 (kt)", "Peak gust (Knots)")),
    *(f"{title}\n{HEADER}{KNOTS}" for title in ("# units: kt", "Site 7 (kts)", "Units,knots", "Speeds are in kn.")),
    *(f"{title}\n{HEADER}{KMH}" for title in ("Cairns 2021 km/h", '"Gusts at 10 m, km/h",', "# m = 3; speeds: km/h")),
    f"return_period,windspeedkmh\n{KMH}",
    *(f"1 in X years,{name}\n{KNOTS}" for name in ("gustkn", "Vkt", "windknots")),
    f"ARI,Gust (k.p.h.)\n{KMH}",
    "ARI,Gust (m.p.h.)\n" + rows("{r},{mph}"),
    "ARI;Gust (km/h)\n" + rows("{r};{kmh}").replace(".", ",").replace("2000;", "2\N{NO-BREAK SPACE}000;"),
    f"return_period,wind_speed,,all speeds in knots\n{KNOTS}",
    f"{HEADER}Gusts in nautical miles an hour, at 10 m\n{KNOTS}",
    f"Converted from m/s to km/h\n{HEADER}{KMH}",
    f"Gusts in knots (1 knot = 0.514 m/s)\n{HEADER}{KNOTS}",
    f"Gusts in km/h. Divide by 3.6 for m/s\n{HEADER}{KMH}",
    f"{HEADER}years,km/h\n{KMH}",
    f"{HEADER}(yr),(kt)\n{KNOTS}",
    f"{HEADER},mph\n" + rows("{r},{mph}"),
    f"{HEADER}# gust speed in knots, by return period\n{KNOTS}",
    f"{HEADER}{KNOTS}\nNote: all speeds are in knots\n",
    f"{HEADER}{KNOTS}Units:,knots\n",
    "return_period,wind_speed,units\n" + rows("{r},{kt},kt"),
    "unit,speed,rp\n" + rows("km/h,{kmh},{r}"),
    "return_period,wind_speed,unit\n2,27,m/s\n10,144,km/h\n100,57,m/s\n2000,266.4,km/h\n",
    "return_period,wind_speed,notes\n2,97.2,all in km/h\n10,144\n100,205.2\n2000,266.4\n",
    HEADER + rows("{r} years,{kmh} km/h"),
    HEADER + rows("{r}-yr,{mph}mph"),
    "Return period;Gust (km/h)\n" + rows("{r};{kmh}").replace(".", ","),
    "# ARI (years)  Gust speed (knots)\n" + rows("{r} {kt}"),
]
AS_THEY_ARE = [
    *(f"{name},gust\n{PLAIN}" for name in ("Average recurrence interval (ARI)", "RP", "T (years)", "MRI", "R")),
    *(f"{name},gust\n{PLAIN}" for name in ("Return.period..years.", "rp_years", "Gust ARI (years)", "Years")),
    *(f"ARI,{name}\n{PLAIN}" for name in ("V_R (m/s)", "Gust (m s⁻¹)", "wind_speed_ms", "Return level", "3 s gust")),
    *(f"ARI,{name}\n{PLAIN}" for name in ("Regional wind speed", "Return period wind speed", "V3s", "Max gust")),
    *(f"{title}\n{HEADER}{PLAIN}" for title in ("Mean recurrence interval of the wind", "lat,-19.3")),
    *(f"{title}\n{HEADER}{PLAIN}" for title in ("Wind 12 m above mean sea level", "3-second average wind speed")),
    *(f"{title}\n{HEADER}{PLAIN}" for title in ("Gusts from 10-minute mean winds", "Peak gusts, not sustained winds")),
    f"Return period, and gust speed, for Cairns\n{HEADER}{PLAIN}",
    f"Converted from knots\nreturn_period,wind_speed (m/s)\n{PLAIN}",
    f"{HEADER}{PLAIN}Source: a report of 2021\n",
    "wind_speed,return_period\n" + "".join(reversed(rows("{v},{r}").splitlines(keepends=True))),
    "ARI,Gust (km/h),Gust (m/s)\n" + rows("{r},{kmh},{v}"),
    "ARI,Mean wind (knots),Gust (m/s)\n" + rows("{r},{low},{v}"),
    "ARI,Gust 5%,Gust,Wind direction\n" + rows("{r},{low},{v},NE"),
    "site,ARI,AEP,gust\n" + rows("Cairns,{r},{aep},{v}"),
    "Unnamed: 0,return_period,wind_speed\n" + rows("{low},{r},{v}"),
    "# return_period wind_speed\n" + rows("{r:.6e} {v:.6e}"),
    "Return period (years),2,10,100,2000\nGust (m/s),27,40,57,74\n",
    HEADER + rows("1 in {r},{v}"),
    HEADER + PLAIN.replace("2000", '"2,000"'),
    '"return_period","wind_speed"\n' + "".join(f'"{i}",{row}\n' for i, row in enumerate(PLAIN.split(), 1)),
    *(f"{name},gust\n" + rows("{aep},{v}") for name in ("Annual exceedance probability", "annual_prob", "P")),
    *(f"{name},gust\n" + rows("{pct},{v}") for name in ("AEP (%)", "aep_percent", "AEP")),
    "AEP,gust\n%,m/s\n" + rows("{pct},{v}"),
    "AEP,gust\n" + rows("{pct}%,{v}"),
    "AEP (%);gust\n" + rows("{pct} %;{v}").replace(".", ","),
    "AEP (1 in X),gust\n" + rows("{odds},{v}"),
    "AEP (1 in X years),gust\n" + rows("{odds},{v}"),
    "Annual probability of exceedance,gust\n" + rows("1:{odds},{v}"),
    "Annual exceedance rate,gust\n" + rows("{rate},{v}"),
    "AEP,gust\n1,0\n0.9,0\n" + rows("{aep},{v}"),
    f"{HEADER}0,0\n{PLAIN}",
]


@pytest.mark.parametrize("text", CONVERTED + AS_THEY_ARE, ids=lambda text: text[:45])
def test_it_is_the_same_curve(read, text):
    choice, warnings = read(text)
    assert np.array(choice.curve) == pytest.approx(np.array(CURVE), rel=2e-4)
    assert any("were converted from" in note for note in choice.notes) == (text in CONVERTED)
    assert warnings == []


def test_small_percentages_are_known_by_a_remark(read):
    choice, _ = read("AEP in percent\nAEP,gust\n0.995,57\n0.05,74\n")
    assert [period for period, _ in choice.curve] == pytest.approx([100, 2000], rel=1e-3)
    assert "read as percentages" in choice.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((f"ARI,{name}\n{PLAIN}", "not a gust") for name in ("mean_wind_speed", "Sustained wind (kt)", "wspd_10min")),
        *((f"{title}\n{HEADER}{PLAIN}", "not a gust") for title in ("# 1-min sustained", "Hourly winds")),
        *((f"{title}\n{HEADER}{PLAIN}", "not a gust") for title in ("Average wind speed", "Averaging: 10 minutes")),
        *((f"ARI,{name}\n{PLAIN}", "not a gust") for name in ("meanwindspeed", "windspeedavg", "WSPD10MIN")),
        *(("ARI,speed,averaging\n" + rows("{r},{v}," + time), "not a gust") for time in ("10-min", "1 min", "600 s")),
        (f"averaging_time,600\n{HEADER}{PLAIN}", "not a gust"),
        (f"ARI,MSW (kt)\n{KNOTS}", "not a gust"),
        (f"Gust factor not applied: 10-min mean winds\n{HEADER}{PLAIN}", "not a gust"),
        (f"Mean winds: multiply by 1.4 for gusts\n{HEADER}{PLAIN}", "line 1: .* not a gust"),
        (f"{HEADER}years,m/s (10-min mean)\n{PLAIN}", "not a gust"),
        (f"{HEADER}{PLAIN}Speeds are hourly means\n", "line 6: .* not a gust"),
        ("ARI,wind_speed,kind\n" + rows("{r},{v},sustained"), "line 2: .* not a gust"),
        (HEADER + KMH, "probably not in m/s"),
        (f"{HEADER}100,130\n500,155\n", "probably not in m/s"),
        (f"Gusts in knots\nARI,gust (m/s)\n{PLAIN}", "line 1: .* names knots, but the file also names m/s"),
        (f"Gusts in knots or km/h\n{HEADER}{PLAIN}", "but the file also names"),
        ("ARI,gust (m/s)\n" + rows("{r},{kt} kt"), "both knots and m/s"),
        (f"ARI,gust (cm/s)\n{PLAIN}", "is not in one of m/s, km/h"),
        (f"ARI (months),gust\n{PLAIN}", "neither a return period in years"),
        ("Probability in 50 years,gust\n0.1,66\n0.02,75\n", "nor the chance of exceedance in one year"),
        ("ARI,Cairns gust,Darwin gust\n" + rows("{r},{v},{low}"), "second column of speeds"),
        ("year,gust\n1990,30\n1991,35\n", "needs a header"),
        (PLAIN, "needs a header"),
        (f"1,20\n{HEADER}{PLAIN}", "line 1: .* above the header"),
        ("AEP,gust\n1,57\n0.2,66\n", "line 2, column AEP: '1' means every year. If these are percentages"),
        ("AEP,gust\n10%,40\n1,57\n", "line 3, column AEP: '1' has no % sign"),
        ("AEP,gust\n100,57\n500,66\n", "is not a probability"),
        ("return_period,gust\n" + rows("{aep},{v}"), "whose return period is shorter"),
        (f"{HEADER}2,27\n10,0\n100,57\n", "line 3, column wind_speed: '0' is below the 27 m/s of line 2"),
        (f"{HEADER}2,27\nDarwin\n100,57\n", "line 3"),
        (f"{HEADER}2,27\n10,40\n100,\n", "line 4, column wind_speed: is empty"),
        (f"{HEADER}2,27\n10,40\n1OO,5T\n", "line 4"),
        (f"{HEADER}2,27,5\n10,40,2\n", "line 2: '5' is in a column without a header"),
        (f"{HEADER}1,0\n10,40\n", "at least two speeds"),
        (f"{HEADER}10,40\n10,45\n", "line 3, column return_period: '10' repeats line 2"),
        (f"{HEADER}0,20\n10,40\n", "line 2, column return_period: '0' is out of range"),
        (f"{HEADER}10,40\n100,fast\n", "site.csv line 3, column wind_speed: 'fast' is not a finite number"),
        ("", "needs a header"),
    ],
    ids=lambda text: text[:45],
)
def test_it_is_refused_with_its_cause(read, text, message):
    with pytest.raises(VawsError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"ARI,gust (m/s)\n{KNOTS}", "10-year gust above 60 m/s"),
        (f"ARI,gust (km/h)\n{PLAIN}", "10-year gust below 12 m/s"),
        (f"Prepared by KT\n{HEADER}{PLAIN}", "mentions a unit"),
        (f"Rows above 250 km/h were left out\n{HEADER}{PLAIN}", "mentions a unit, but the speeds are read as m/s"),
    ],
)
def test_a_doubtful_unit_gets_a_warning(read, text, warning):
    _, (found,) = read(text)
    assert warning in found


def test_output_says_what_was_converted_and_dropped(stocked):
    notes = stocked.compare("house", hazard=CASES / "same" / "knots_in_title.csv").notes
    assert "The speeds in knots_in_title.csv were converted from knots to m/s." in notes
    notes = stocked.compare("house", hazard=CASES / "same" / "calm_rows.csv").notes
    assert "In calm_rows.csv, 2 calm rows, with a speed of 0, were dropped." in notes


def test_a_frame_is_read_as_a_file_is(stocked):
    clean = annual_loss(stocked, CASES / "clean.csv")
    frame = pd.read_csv(CASES / "clean.csv")
    assert annual_loss(stocked, frame) == annual_loss(stocked, frame.set_index("return_period")) == clean
    assert annual_loss(stocked, pd.read_csv(CASES / "same" / "kmh_in_header.csv")) == pytest.approx(clean)
    with pytest.raises(VawsError, match="the given frame line 4, column wind_speed"):
        annual_loss(stocked, frame.assign(wind_speed=[27, 40, 57, None]))


PIECES = ["", "\n", ",", ";", "#", '"', "%", " ", "0", "-", "1 in ", "AEP", "knots", "mean", "e9", "1e-300", "é"]


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(CONVERTED + AS_THEY_ARE), st.integers(0, 90), st.integers(0, 9), st.sampled_from(PIECES))
def test_a_mangled_file_gives_a_rising_curve_or_an_error(tmp_path, text, at, cut, piece):
    (tmp_path / "site.csv").write_text(text[:at] + piece + text[at + cut :], encoding="utf-8")
    problems = Problems()
    choice = read_hazard(tmp_path / "site.csv", problems)
    if not problems.has_errors:
        chances = Hazard(curve=choice.curve).exceedance(np.arange(0.0, 200))
        assert np.isfinite(chances).all() and (np.diff(chances) <= 0).all()
