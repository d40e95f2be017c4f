"""Seeded properties: writing then reading is the identity, and no file makes the reader crash."""

import random
import unicodedata

import pytest
from houses import DIRECTIONS, House, debris_region
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from scenario_folders import Folder, as_csv

from vaws_db import VawsError
from vaws_db.scenario.folder_writer import folder_files

AWKWARD = [
    "12",
    "007",
    "1e5",
    "1,5",
    "name",
    "S",
    "Zone",
    "x",
    "#1",
    "a;b;c",
    'a"b',
    "'a'",
    "sep=;",
    "=1+1",
    "NA",
    "[x]",
]
names = st.sampled_from(AWKWARD) | st.text("abAB1 ,;.\"'#=:-é風", min_size=1, max_size=6).map(
    lambda text: unicodedata.normalize("NFC", text.strip(" ,;") or "a")
)
positive = st.floats(0, 1e12) | st.sampled_from([1.125, 100.001, 1e-300])
signed = st.floats(-1e12, 1e12)
share = st.floats(0, 1)
outlines = st.lists(st.tuples(signed, signed), max_size=4)


@st.composite
def houses(draw):
    def distinct(least=1):
        # 1 and 1.0 are one name to a spreadsheet.
        return draw(st.lists(names.filter(lambda n: not n.endswith("0")), min_size=least, max_size=3, unique=True))

    def one_of(options):
        return draw(st.sampled_from(list(options)))

    house = House(empty=True).set({"main.random_seed": draw(st.integers(0, 10**18))})
    label = draw(names)
    house.set({"main.model_name": f'"{label}"' if '"' not in label else None, "heatmap.vmin": draw(signed)})
    if draw(st.booleans()):
        del house.settings["debris"]
    house.data |= {"height": draw(positive), "cpe_cv": draw(share), "remark": draw(names)}
    house.profiles["other one.csv"] = [
        (height, draw(share)) for height in draw(st.sets(positive, min_size=1, max_size=3))
    ]
    house.regions["Far_north"] = debris_region(mass=draw(positive))
    house.footprint = draw(outlines)
    for name in distinct():
        house.add_costing(name, draw(positive), envelope=(2, draw(signed), 0, 0)).add_water_costing(name)
    for name in distinct():
        house.add_group(name, one_of(["col", "row", "patch", "none"]), one_of([*house.costings, ""]))
    house.add_factoring(one_of(house.groups), one_of(house.groups))
    for name in distinct():
        house.add_type(name, one_of(house.groups), draw(positive), draw(positive), cv=draw(share))
    for name in distinct():
        house.add_zone(name, draw(positive), draw(signed), cpi_alpha=draw(share), outline=draw(outlines))
    for row, name in enumerate(distinct(), start=1):
        sources = {one_of([*house.zones, *house.connections]): draw(st.floats(-9.9, 9.9)) for _ in range(2)}
        house.add_connection(name, f"A{row}", sources, one_of(house.types), draw(names), draw(outlines))
        if draw(st.booleans()):
            house.add_patch(one_of(house.connections), name, {one_of(house.zones): draw(share)})
    walls = distinct()
    house.walls = dict.fromkeys(DIRECTIONS, walls)
    for name in distinct(0):
        house.add_coverage(name, one_of(walls), draw(positive), draw(signed), draw(names))
    return house


def meaning(scenario):
    return scenario.settings.texts(), {name: [row[:-1] for row in rows] for name, rows in scenario.tables.items()}


@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(house=houses())
def test_writing_then_reading_is_the_identity(tmp_path_factory, house):
    place = tmp_path_factory.mktemp("identity")
    scenario, problems = Folder(house.write(place / "first")).read()
    assume(not any("is ambiguous" in problem.message for problem in problems))
    assert [str(problem) for problem in problems if problem.severity == "error"] == []
    assert {row.type_name: row.strength_mean for row in scenario["conn_types"]} == {
        name: row["strength_mean"] for name, row in house.types.items()
    }
    assert {row[:2]: row.coefficient for row in scenario["influences"]} == {
        (name, source): value for name, sources in house.influences.items() for source, value in sources.items()
    }

    for name, text in folder_files(scenario, "second").items():
        (place / "second" / name).parent.mkdir(parents=True, exist_ok=True)
        (place / "second" / name).write_text(text, encoding="utf-8", newline="")
    again, problems = Folder(place / "second").read()
    assert [str(problem) for problem in problems if problem.severity == "error"] == []
    assert meaning(again) == meaning(scenario) and again.content_hash() == scenario.content_hash()


def test_a_name_that_looks_like_a_decimal_comma_survives_writing(db, tmp_path):
    house = House().add_type("1,5", strength=2.0)
    house.types["sheeting"]["strength_mean"] = "1.1250"
    stored = db.import_scenario(house.write(tmp_path / "shed"))
    db.checkout("shed", tmp_path / "again")
    assert Folder(tmp_path / "again").hash() == stored.content_hash


JUNK = [
    *(
        b"",
        b",",
        b";",
        b"\t",
        b'"',
        b"\n",
        b"\r",
        b"\0",
        b"\xff\xfe",
        b"\x81",
        b"-",
        b".",
        b"e999",
        b"nan",
        b"0",
        b"-1",
    ),
    *(b"9" * 400, b"[", b"=", b"#", b"sep=", b"name", b"A1", b"sA1", "²".encode(), "٣".encode(), b"1e-320", b" "),
]


def mangled(data, rng):
    lines, at = data.splitlines(keepends=True) or [b""], rng.randrange(len(data) + 1)
    line = rng.randrange(min(len(lines), rng.choice([2, 1000])))
    cells = lines[line].rstrip().split(b"," if b"," in lines[line] else b"=")
    cells[rng.randrange(len(cells))] = rng.choice(JUNK)
    retyped = (b"," if b"," in lines[line] else b"=").join(cells) + b"\n"
    return rng.choice(
        [
            data[:at],
            data[at:],
            data[:at] + rng.choice(JUNK) + data[at + rng.randrange(4) :],
            data.replace(rng.choice([b",", b".", b"\n", b"1"]), rng.choice(JUNK)),
            rng.randbytes(rng.randrange(60)),
            b"".join(rng.sample(lines, len(lines))),
            b"".join(lines[:line] + lines[line + 1 :]),
            b"".join(lines[: line + 1] + lines[line:]),
            *[b"".join([*lines[:line], retyped, *lines[line + 1 :]])] * 4,
        ]
    )


@pytest.mark.thorough
def test_mangled_files_give_a_result_or_a_clear_error(db, folder):
    rng, files = random.Random(1), [*folder.tables(), *[folder.file("cfg")] * 3]
    outcomes = []
    for _ in range(200):
        originals = {file: file.read_bytes() for file in rng.sample(files, rng.choice([1, 1, 2]))}
        for file, data in originals.items():
            file.write_bytes(mangled(data, rng))
        errors = [problem for problem in db.check(folder.path) if problem.severity == "error"]
        assert all(error.file and error.message and "\n" not in str(error) for error in errors)
        if not errors and outcomes.count(True) < 6:  # what passes the checks must also pass the database's
            assert db.show(f"house@{db.import_scenario(folder.path).version}").size
        outcomes.append(not errors)
        for file, data in originals.items():
            file.write_bytes(data)
    assert 6 <= outcomes.count(True) < 100


def test_a_path_that_is_no_scenario(db, folder, tmp_path):
    (tmp_path / "empty").mkdir()
    for path, cause in (("missing", "no folder or file"), ("empty", "no .cfg file"), (folder.file("zones"), "neither")):
        with pytest.raises(VawsError, match=cause):
            db.check(tmp_path / path)
    rows = folder.rows("zones")
    folder.write("conn_types", as_csv(rows))
    (error,) = folder.problems()
    assert (error.file, error.line) == ("conn_types.csv", 1) and "is not the header" in error.message
