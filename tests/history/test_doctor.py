"""doctor, on databases that another program or the disk has damaged."""

import pytest
from database_probes import execute

from vaws_db import VawsError
from vaws_db.store import run_checks

ONE_HOUSE = "run_id = 1 and model = 3 and wind_speed = 60"
DAMAGE = [
    ("update settings set value = '2' where version_id = 2 and key = 'random_seed'", "house@2: its inputs do not"),
    ("delete from influences where version_id = 1 and conn_name = 'sA1'", "house@1: its inputs do not match"),
    ("update slf_damage_states set repair_cost = repair_cost + 1", "office@1: its inputs do not match"),
    ("update versions set parent_scenario = 'x', parent_version = 1 where version_id = 2", "house@2: its parent, x@1"),
    (f"delete from house_results where {ONE_HOUSE}", "run 1: house_results has 419 rows, not 420"),
    ("insert into zone_results from zone_results where run_id = 2 limit 1", "run 2: zone_results has 161 rows"),
    ("delete from slf_parameters", "run 3: slf_parameters has 0 rows, not 1"),
    ("insert into run_speeds values (9, 0, 20)", "run 9: is not a stored run, but has 1 rows in run_speeds"),
    ("insert into runs select * replace (4 as run_id) from runs where run_id = 1", "run 4: has no results"),
    ("update versions set removed = true where version_id = 3", "run 3: the version that it is a run of"),
    ("update runs set seed = 8 where run_id = 2", "run 2: its version, size, seed, overrides or source has been"),
    ("update runs set overrides = '{}' where run_id = 2", "run 2: its version, size"),
    ("delete from run_digests where run_id = 1", "run 1: run_digests has 0 rows"),
    ("update house_results set model = 7 - model where model in (3, 4) and wind_speed = 60", "in house_results have"),
    ("update house_samples set collapse_speed = 0 where collapse_speed is null", "its rows in house_samples have"),
    ("drop view main.fragility", "database: fragility is missing"),
    ("drop table curve_fits", "database: vaws_store.curve_fits is missing"),
    ("alter table house_results alter di type float", "house_results has other columns"),
]


# A run from before format 7 has no digests, so only what disagrees with the rest of it can be found.
AS_RELEASED = "delete from run_digests; delete from run_row_counts where table_name = 'run_digests'"
DISAGREEMENTS = [
    (f"update house_results set model = 4 where {ONE_HOUSE}", "run 1: house_results does not have one row"),
    ("update runs set n_models = 2000 where run_id = 2", "run 2: house_results does not have one row"),
    (f"update house_results set di = di + 1e-6 where {ONE_HOUSE}", "run 1: vulnerability does not agree"),
    ("update vulnerability set p95 = 'nan' where run_id = 2 and wind_speed = 60", "run 2: vulnerability does not"),
    ("update vulnerability set sd_di = null where run_id = 2 and wind_speed = 20", "run 2: vulnerability does not"),
    ("update fragility set probability = 0.5 where run_id = 1 and wind_speed = 20", "run 1: fragility does not"),
    ("update slf_curves set loss = loss * 1.01", "run 3: the loss ratios"),
]


def errors_after(db, statement):
    execute(db, f"use vaws_store; {statement}")
    return [str(finding) for finding in db.doctor() if finding.severity == "error"]


@pytest.mark.parametrize(("statement", "expected"), DAMAGE)
def test_damage_is_found_and_named(stocked, statement, expected):
    errors = errors_after(stocked, statement)
    assert errors and all(expected in error for error in errors), errors


@pytest.mark.parametrize(("statement", "expected"), DISAGREEMENTS)
def test_damage_to_a_run_without_digests_is_found_a_few_speeds_at_a_time(stocked, monkeypatch, statement, expected):
    monkeypatch.setattr(run_checks, "ROWS_AT_ONCE", 150)
    errors = errors_after(stocked, f"{AS_RELEASED}; {statement}")
    assert errors and all(expected in error for error in errors), errors


EDITS = {"DOUBLE": "nextafter(coalesce({0}, 0), 1e300)", "BOOLEAN": "not {0}", "VARCHAR": "coalesce({0}, '') || '.'"}
CONSTRAINED = {("slf_parameters", "fragility"), ("slf_parameters", "regression")}


def test_the_least_change_to_any_column_of_any_result_is_found(stocked):
    """Each round changes one cell in every table that has a column left, and `doctor` must name all those tables."""
    columns = """
        select table_name, list((column_name, data_type)) from duckdb_columns()
        where schema_name = 'vaws_store' and column_name <> 'run_id' and table_name in (
            select table_name from vaws_store.run_row_counts where table_name <> 'run_digests')
        group by all"""
    tables = dict(execute(stocked, columns))
    assert {"curve_fits", "connection_loads", "slf_fits"} < tables.keys()
    sound = stocked.path.read_bytes()
    for position in range(max(map(len, tables.values()))):
        edits = {}
        for table, own in tables.items():
            if position < len(own) and (table, own[position][0]) not in CONSTRAINED:
                name, kind = own[position]
                edit = "list_append({0}, 1)" if kind.endswith("[]") else EDITS.get(kind, "{0} + 1")
                edits[table] = f'update {table} set "{name}" = {edit.format(f"{table}.{name}")} where rowid = 0'
        stocked.path.write_bytes(sound)
        errors = errors_after(stocked, "; ".join(edits.values()))
        assert sorted(error.split()[5] for error in errors) == sorted(edits), position


def test_altered_inputs_are_never_used(cli, stocked, tmp_path):
    assert cli("doctor").stdout.endswith("is sound\n")
    execute(stocked, "update vaws_store.conn_types set strength_mean = 90 where version_id = 2")
    assert cli("doctor", code=1).stdout.startswith("error: house@2: its inputs do not match their hash\n")
    for use in (stocked.run, lambda ref: stocked.checkout(ref, tmp_path / "out")):
        with pytest.raises(VawsError, match="do not match their hash"):
            use("house")
    stocked.rm("house@2", force=True)
    assert stocked.doctor() == []


def test_a_flipped_bit_on_the_disk(stocked):
    run = stocked.run("house", models=500)
    blocks = """
        select max(block_id), (select block_size from pragma_database_size())
        from pragma_storage_info('vaws_store.connection_results') where column_name = 'strength'"""
    ((block, size),) = execute(stocked, blocks, read_only=True)
    data = bytearray(stocked.path.read_bytes())
    data[3 * 4096 + block * size + 100] ^= 1  # the blocks follow three headers
    stocked.path.write_bytes(data)
    (finding,) = stocked.doctor()
    assert "the results cannot be read" in finding.message and "checksum" in finding.message
    with pytest.raises(VawsError, match="checksum"):
        stocked.sql("select sum(strength) from connection_results where run_id = ?", [run.run_id])


def test_a_file_that_was_cut_short(stocked):
    data = stocked.path.read_bytes()
    stocked.path.write_bytes(data[:20_000])
    with pytest.raises(VawsError, match="cannot read"):
        stocked.doctor()
    assert stocked.path.read_bytes() == data[:20_000]
