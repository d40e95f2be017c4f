"""The scenario folders that come with VAWS."""

import pytest

from vaws_db import VawsError


@pytest.mark.thorough
def test_28_import_and_come_back_from_checkout_with_the_same_hash(db, shared_data, tmp_path):
    folders = sorted(set((shared_data / "vaws").iterdir()) - {shared_data / "vaws" / "test_scenario24"})
    assert len(folders) == 28
    for folder in folders:
        first = db.import_scenario(folder)
        assert db.checkout(folder.name, tmp_path / folder.name).warnings == ()
        again = db.import_scenario(tmp_path / folder.name)
        assert (first.created, again.created, again.content_hash) == (True, False, first.content_hash), folder.name


def test_the_broken_one_is_refused_at_its_line(db, shared_data):
    with pytest.raises(VawsError, match="has 1 error\n  error: influences.csv line 279, column coefficient: '231'"):
        db.import_scenario(shared_data / "vaws" / "test_scenario24")
    assert not db.path.exists()


def test_default_gets_its_patch_dist_warning(db, shared_data):
    (warning,) = db.check(shared_data / "vaws" / "default")
    assert (warning.severity, warning.file, warning.column) == ("warning", "conn_groups.csv", "column patch_dist")
