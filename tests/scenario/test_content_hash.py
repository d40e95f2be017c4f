"""The hash is of what the inputs mean."""

import hashlib
import math
import random

from scenario_folders import Folder, as_csv

from vaws_db.inputs.columns import columns_of
from vaws_db.inputs.rows import content_hash, row_type
from vaws_db.scenario.tables import TABLES, Zone

SMALLEST = {
    "shed.cfg": "[main]\nno_models=1\nwind_direction=S\nwind_speed_min=10\nwind_speed_max=60\n"
    "wind_speed_increment=2.5\nwind_profiles=p.csv\n[options]",
    "input/gust_envelope_profiles/p.csv": "3,0.9\n10,1",
    "input/house/house_data.csv": "replace_cost,1e5\nheight,4\nlength,8\nwidth,6\n"
    "cpe_cv,0\ncpe_k,0.1\ncpe_str_cv,0\ncpe_str_k,0.1",
    "input/house/conn_groups.csv": "group_name,dist_order,dist_dir,damage_dist,damage_scenario,trigger_collapse_at,"
    "flag_pressure\ntôle,1,col,1,,0,cpe",
    "input/house/conn_types.csv": "type_name,strength_mean,strength_std,dead_load_mean,dead_load_std,group_name,"
    "costing_area\nscrew,1.5,0.2,0,0,tôle,1",
    "input/house/connections.csv": "conn_name,type_name,zone_loc,section\n10,screw,A1,1\n2,screw,A2,1",
    "input/house/zones.csv": "name,area,cpi_alpha\nA1,1,0",
    "input/house/influences.csv": "Connection,Zone,Coefficient\n10,A1,0.5\n2,A1,0.5",
    **{
        f"input/house/zones_{kind}_mean.csv": "name,S,SW,W,NW,N,NE,E,SE\nA1,-1,-2,-3,-4,1,2,3,4"
        for kind in ("cpe", "cpe_str", "cpe_eave")
    },
}


def test_the_hash_of_a_folder_never_changes(db, tmp_path):
    """Reports quote hashes, and every database holds them. A change that fails here breaks both."""
    for name, text in SMALLEST.items():
        (tmp_path / "shed" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "shed" / name).write_text(text, encoding="utf-8")
    pinned = "01c5667c886bebee9af7c875ce791f00a17bcd98658c031f0a57df73ec565bb5"
    assert db.import_scenario(tmp_path / "shed").content_hash == pinned


def test_what_is_hashed():
    tables = {"zones": [row_type(Zone)("é", 1.0, 0.5, 0, 17)], "footprint": []}
    form = rb'[{"main.no_models":"5"},{"zones":[["\u00e9",1.0,0.5,0]]}]'
    assert content_hash({"main.no_models": "5"}, tables) == hashlib.sha256(form).hexdigest()


def test_row_order_does_not_count(folder, clean_hash):
    shuffle = random.Random(1).shuffle
    for name in (file.stem for file in folder.tables() if file.stem != "footprint"):
        rows = folder.rows(name)
        header, rows = ([], rows) if name == "house_data" else (rows[:1], rows[1:])
        shuffle(rows)
        folder.write(name, as_csv(header + rows))
    folder.replace("influences", "bA1,0.875,bA2,0.625", "bA2,0.625,bA1,0.875")
    folder.write("cfg", "\n\n".join(reversed(folder.text("cfg").split("\n\n"))))
    assert folder.hash() == clean_hash


def test_defaults_written_out_do_not_count(folder, clean_hash):
    folder.drop("cfg", "regional_shielding_factor").replace("cfg", "[options]", "[options]\neave_on_cladding = True")
    folder.append("cfg", "[heatmap]\nvstep = 21.0\n[water_ingress]\nthresholds = .1, 0.20, 5e-1\nmethod = 3.5")
    folder.set_cell("zones_cpe_eave_mean", 3, "S", "-0")
    assert folder.hash() == clean_hash


def test_the_name_of_the_folder_does_not_count(folder, clean_hash):
    assert Folder(folder.path.rename(folder.path.with_name("other"))).hash() == clean_hash


def test_the_least_change_to_any_column_or_setting_counts(folder, clean_hash):
    scenario, _ = folder.read()
    texts, hashes = scenario.settings.texts(), [clean_hash]
    for name, table in TABLES.items():
        first, *rest = scenario[name]
        for column in columns_of(table):
            old = getattr(first, column)
            new = math.nextafter(old, 9e9) if isinstance(old, float) else old + ("x" if isinstance(old, str) else 1)
            hashes.append(content_hash(texts, scenario.tables | {name: [first._replace(**{column: new}), *rest]}))
    hashes += [content_hash(texts | {name: f"{text}1"}, scenario.tables) for name, text in texts.items()]
    assert len(set(hashes)) == len(hashes)


def test_only_a_real_change_makes_a_version(db, folder):
    def imported():
        stored = db.import_scenario(folder.path)
        return stored.version, stored.created

    assert imported() == (1, True)
    folder.set_cell("conn_types", 2, "strength_mean", "8.00")
    assert imported() == (1, False)
    folder.set_cell("conn_types", 2, "strength_mean", "8.000000000000002")
    assert imported() == (2, True)
    folder.set_cell("conn_types", 2, "strength_mean", "8")
    assert imported() == (3, True)  # so that the name means what was imported last
    strengths = db.sql("select strength_mean from conn_types where type_name = 'sheeting' order by version")
    assert list(strengths["strength_mean"]) == [8, 8.000000000000002, 8]
