import pytest
from stored_retrofits import _stocked_file, own  # noqa: F401

from vaws_db import VawsError
from vaws_db.bundled import bundled

BUNDLED = bundled("scenarios") / "gable_house.toml"


def test_the_demo_leaves_a_users_house_of_the_same_name_alone(own, tmp_path):  # noqa: F811
    own.derive("shed", "gable_house", strengthen={"sheeting": 2})
    with pytest.raises(VawsError, match="is not the bundled house"):
        own.demo(output=tmp_path / "report.html")
