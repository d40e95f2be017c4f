"""What the tests of exports share."""

import shutil
from contextlib import contextmanager
from urllib.parse import unquote

import duckdb
import h5py
import numpy as np
import pandas as pd
from houses import DIRECTIONS, full_house

from vaws_db import Progress

HOSTILE = "=1+1</script><b>/x"

# For each view: the column that names its datasets, and the HDF5 group of each of its values.
_NAMED = {
    "group_results": ("group_name", {name: f"group/{name}" for name in ("damaged_area", "prop_damaged")}),
    "cost_results": ("damage_scenario", {"cost": "house/repair_cost_by_scenario"}),
    "connection_results": ("conn_name", {n: f"connection/{n}" for n in ("strength", "dead_load", "capacity")}),
    "zone_results": ("zone_name", {n: f"zone/{n}" for n in ("cpe", "cpe_str", "cpe_eave", "differential_shielding")}),
    "coverage_results": (
        "coverage_name",
        {
            n: f"coverage/{n}"
            for n in ("cpe", "strength_positive", "strength_negative", "momentum_capacity", "capacity")
        },
    ),
    "connection_loads": ("conn_name", {"load": "connection/load"}),
    "zone_pressures": ("zone_name", {name: f"zone/{name}" for name in ("pressure_cpe", "pressure_cpe_str")}),
    "coverage_loads": ("coverage_name", {name: f"coverage/{name}" for name in ("load", "breached_area")}),
}
HOUSE_VIEWS = ("house_samples", "house_results", *_NAMED)
CURVE_VIEWS = ("vulnerability", "fragility", "curve_fits")


def hostile_house():
    """A zone, a coverage, a connection, a group, a damage scenario and a damage state all have the hostile name."""
    house = full_house().speeds(25, 85, 5)
    house.set({"main.model_name": HOSTILE, "fragility_thresholds.states": [HOSTILE, "medium", "severe", "complete"]})
    house.add_costing(HOSTILE).add_water_costing(HOSTILE).add_group(HOSTILE, scenario=HOSTILE)
    house.add_zone(f"{HOSTILE}z").add_coverage(HOSTILE)
    return house.add_connection(HOSTILE, "A1", {f"{HOSTILE}z": 1.0}, group=HOSTILE, strength=2.0)


class Notes(Progress):
    def __init__(self):
        self.heard = []

    def note(self, text):
        self.heard.append(text)


def other_warnings(result):
    """All but the warning about too few houses, which most of these small runs get."""
    return tuple(warning for warning in result.warnings if "fewer than 30" not in warning)


def datasets(path):
    """Every dataset of an HDF5 file, by its path."""
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: found.update({name: item[()]} if isinstance(item, h5py.Dataset) else {}))
    return found


@contextmanager
def edited(source, target):
    """A copy of an HDF5 file, open for changing."""
    shutil.copyfile(source, target)
    with h5py.File(target, "a") as file:
        yield file


def views_of(db, views, run_id):
    """A run's rows by view, in a fixed order and without the columns that say which run they are of."""
    with duckdb.connect(db.path, read_only=True) as sql:
        found = {view: sql.sql(f"from {view} where run_id = {run_id} order by all").df() for view in views}
    return {view: rows.drop(columns=["run_id", "scenario", "version"], errors="ignore") for view, rows in found.items()}


def rows_of(db, view, run_id):
    return views_of(db, [view], run_id)[view]


def assert_same_rows(db, run_id, original, views):
    found, expected = views_of(db, views, run_id), views_of(db, views, original)
    for view in views:
        if view == "group_results" and found[view].prop_damaged.notna().all():  # an imported run has no pseudo-groups
            expected[view] = expected[view].dropna().reset_index(drop=True)
        pd.testing.assert_frame_equal(found[view], expected[view], check_exact=True, obj=view)


def assert_file_equals_views(path, db, run_id):
    """Each stored value is in the file at its own speed, model and name."""
    file, same = datasets(path), np.testing.assert_array_equal
    views = views_of(db, [*HOUSE_VIEWS, "vulnerability"], run_id)
    views["group_results"] = views["group_results"].dropna()  # VAWS's layout has no pseudo-groups
    steps, sites = views["house_results"], views["house_samples"]
    speeds = np.unique(steps.wind_speed)
    same(file["wind_speeds"], np.linspace(speeds[0], speeds[-1], len(speeds)))
    same(file["wind_speeds"].round(9), speeds)
    by_step = {name: values.to_numpy(float).reshape(-1, len(speeds)).T for name, values in steps.items()}
    for name in steps.columns.drop(["model", "wind_speed", "collapsed"]):
        same(file[f"house/{name}"], by_step[name], name, strict=True)
    for name, column in (("no_items", "no_debris_items"), ("no_impacts", "no_debris_impacts")):
        same(file[f"debris/{name}"], by_step[column])
    same(file["debris/damaged_area"], by_step["breached_area"])

    same(file["house/collapse"], sites.collapse_speed.notna())
    same(file["house/wind_dir_index"], sites.wind_direction.map(DIRECTIONS.index))
    for name in ("profile_index", "terrain_height_multiplier", "shielding_multiplier"):
        same(file[f"house/{name}"], sites[name])
    same(file["vulnerability/mean_di"], views["vulnerability"].mean_di)

    named = {(place.rpartition("/")[0], unquote(place.rpartition("/")[2])): values for place, values in file.items()}
    for view, (key, groups) in _NAMED.items():
        for name, rows in views[view].groupby(key):
            step = np.searchsorted(speeds, rows.wind_speed) if "wind_speed" in rows else 0
            for column, group in groups.items():
                expected = rows[column].fillna(-1) if column == "capacity" else rows[column]
                found = named[group, name][step, rows.model]
                if column == "capacity":  # the file spells the stepped solver's speeds as `wind_speeds` does
                    found, expected = found.round(9), expected.round(9)
                same(found, expected, f"{group}/{name}")
