"""Building a checked scenario from the text of a description."""

import re

from vaws_db.generator.connections import add_connections
from vaws_db.generator.costs import add_costs
from vaws_db.generator.description import Description
from vaws_db.generator.pressures import add_zones
from vaws_db.generator.reading import read_description
from vaws_db.generator.roof import roof_faces
from vaws_db.generator.rows import Rows
from vaws_db.generator.site import add_debris, add_gust_profiles, set_default
from vaws_db.generator.walls import add_walls
from vaws_db.inputs.problems import Problems
from vaws_db.inputs.toml_file import parse_toml
from vaws_db.scenario.checks import check_scenario
from vaws_db.scenario.scenario import Scenario


def _scenario(house: Description) -> Scenario:
    rows = Rows()
    rows.add(
        "house_data",
        replace_cost=house.replace_cost,
        height=house.shape.mean_roof_height,
        length=house.shape.length,
        width=house.shape.width,
        # The scatter of the coefficients is that of VAWS's housetype1c.
        cpe_cv=0.12,
        cpe_k=0.1,
        cpe_str_cv=0.07,
        cpe_str_k=0.1,
    )
    rows.add("house_notes", key="y_axis_bearing", value="0")  # degrees from north, so that plans can show north
    faces = roof_faces(house.shape)
    for face in faces:
        add_zones(rows, house, face)
    add_connections(rows, house, faces)
    add_walls(rows, house)
    add_costs(rows, house)
    add_gust_profiles(rows)
    add_debris(rows)
    rafter_types = [row.type_name for row in rows.tables["conn_types"] if row.group_name == "rafter"]
    set_default(house.settings, "wall_collapse.type_name", sorted(rafter_types))
    return Scenario(house.settings, dict(rows.tables))


def house_from_text(text: str, problems: Problems, file: str = "house.toml") -> Scenario | None:
    """The checked scenario that a description's TOML gives, or None after reporting its errors.

    `file` names the text in problems. Each problem has the line and, as its column, the dotted key.
    """
    top = parse_toml(file, re.split(r"\r\n|\r|\n", text), problems)
    house = None if top is None else read_description(top)
    if house is None:
        return None
    scenario = _scenario(house)
    check_scenario(scenario, problems)
    return None if problems.has_errors else scenario.ordered()
