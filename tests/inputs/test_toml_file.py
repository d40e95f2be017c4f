"""What a user is told about a line that is not TOML."""

import pytest

from vaws_db.inputs.problems import Problems
from vaws_db.inputs.toml_file import parse_toml

NUMBER = "without commas or a unit"


def error_of(*lines):
    problems = Problems()
    assert parse_toml("house.toml", list(lines), problems) is None
    (problem,) = problems.listed()
    return problem


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("roof = gable", "Put text in double quotes"),
        ("roof = “gable”", "Use straight quotes"),
        ("debris = True", "in small letters"),
        ("eaves = .6", "as in 0.5"),
        ("width = 8.", "as in 0.5"),
        ("batten = { mean = 1.5, cov = .2 }", "as in 0.5"),
        ("between = [.8, 1.5]", "as in 0.5"),
        ("width: 8", "not a colon"),
        ("batten = { mean: 1.5, cov: 0.2 }", "not a colon"),
        ("pitch = 22,5", NUMBER),
        ("pitch = 15°", NUMBER),
        ("width = 8.5 m", NUMBER),
        ("replace_cost = 250,000", NUMBER),
        ("replace_cost = 250 000", NUMBER),
        ("replace_cost = $250000", NUMBER),
    ],
)
def test_a_common_slip_gets_advice(line, advice):
    problem = error_of("length = 12", line, "height = 3")
    assert (problem.line, problem.value) == (2, line) and problem.message.endswith(advice)


@pytest.mark.parametrize("line", ["length = 12.5  # m", "length = 1e3", "length = true"])
def test_a_repeated_key_gets_no_advice_about_its_value(line):
    assert ". " not in error_of("length = 12", line, "height = 3").message
