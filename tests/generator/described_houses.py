"""Descriptions for the tests, and ways to read the tables that they give."""

import json
from collections import defaultdict
from pathlib import Path

from vaws_db.generator.house import house_from_text
from vaws_db.inputs.problems import Problems

HERE = Path(__file__).parent

SHAPE = {"length": 12, "width": 8, "wall_height": 2.5, "pitch": 15, "roof": "gable"}


def described(connections='like = "1960s"', site='terrain = 3\ndebris = "tropical_town"', top="", rest="", **shape):
    """The text of a description. `top` comes before its tables, and `rest` after them."""
    dimensions = "\n".join(f"{key} = {json.dumps(value)}" for key, value in (SHAPE | shape).items())
    return f"{top}\n[shape]\n{dimensions}\n[connections]\n{connections}\n[site]\n{site}\n{rest}\n"


def built(text):
    """The scenario of a description that has neither an error nor a warning."""
    problems = Problems()
    scenario = house_from_text(text, problems)
    assert problems.listed() == []
    return scenario


def by_wind(scenario, table):
    return {(row.name, row.wind_dir): row.cpe for row in scenario[table]}


def members(scenario, group):
    """The type of each connection of a group, by the connection's row."""
    types = {row.type_name: row for row in scenario["conn_types"] if row.group_name == group}
    return {row: types[row.type_name] for row in scenario["connections"] if row.type_name in types}


def type_at(scenario, group, cell):
    return next(kind for row, kind in members(scenario, group).items() if row.zone_loc == cell)


def reactions(scenario):
    """For each zone, the coefficient with which its batten loads each rafter connection. Both are named by cell."""
    battens = {row.conn_name: row.zone_loc for row in members(scenario, "batten")}
    rafters = {row.conn_name: row.zone_loc for row in members(scenario, "rafter")}
    found = defaultdict(dict)
    for row in scenario["influences"]:
        if row.conn_name in rafters:
            found[battens[row.source]][rafters[row.conn_name]] = row.coefficient
    return found
