"""Inventories and trees as users save them, and with every mistake that they can hold."""

import random

import numpy as np
import pytest
from storeys import OFFICE, Part, State, inventory_rows, read_csv, tree_rows, write_csv

from vaws_db import VawsError
from vaws_db.inputs.problems import InputError, Problems
from vaws_db.slf.inventory_file import read_inventory
from vaws_db.slf.parameters import Parameters
from vaws_db.slf.simulation import simulate

ONE, TWO = [State(1)], [State(1), State(2)]


def errors_of(inventory, tree=None):
    with pytest.raises(InputError) as refusal:
        read_inventory(inventory, tree, Problems())
    return [str(problem) for problem in refusal.value.problems if problem.severity == "error"]


def read(inventory, tree=None):
    problems = Problems()
    return read_inventory(inventory, tree, problems), problems.warnings()


def without(rows, *headers):
    kept = [i for i, cell in enumerate(rows[0]) if not any(header in cell for header in headers)]
    return [[row[i] for i in kept] for row in rows]


def resaved(change=lambda rows: rows, encoding="utf-8", before="", **dialect):
    def save(source, target):
        text = write_csv(target, change(read_csv(source)), **dialect).read_bytes().decode()
        target.write_bytes((before + text).encode(encoding))
        return target

    return save


def each_cell(change):
    return lambda rows: [[change(cell) for cell in row] for row in rows]


def respelt(**spellings):
    return each_cell(lambda cell: spellings.get(cell, cell.replace("DEPENDANT", "DEPENDENT")))


SAVED_FORMS = {
    "bom": resaved(encoding="utf-8-sig"),
    "utf-16 with tabs": resaved(encoding="utf-16", delimiter="\t"),
    "cr": resaved(lineterminator="\r"),
    "decimal commas": resaved(each_cell(lambda cell: cell.replace(".", ",")), delimiter=";"),
    "sep line": resaved(before="sep=;\n", delimiter=";"),
    "title and empty rows": resaved(lambda rows: [["Level 3"], [], *rows[:3], ["", "", ""], *rows[3:]]),
    "columns reversed": resaved(lambda rows: [row[::-1] for row in rows]),
    "rows reversed": resaved(lambda rows: [rows[0], *rows[:0:-1]]),
    "spaces": resaved(each_cell(lambda cell: f" {cell} ")),
    "headers in upper case": resaved(lambda rows: [[cell.upper() for cell in rows[0]], *rows[1:]]),
    "headers without commas": resaved(lambda rows: [[cell.replace(",", "") for cell in rows[0]], *rows[1:]]),
    "whole numbers with a point": resaved(each_cell(lambda cell: f"{cell}.0" if cell.isdigit() else cell)),
    "keywords": resaved(
        respelt(PSD="idr", NS="ns", normal="Normal Truncated", Independent="", Undamaged="INDEPENDENT")
    ),
    "normal left blank": resaved(respelt(normal="")),
    "no optional columns": resaved(lambda rows: without(rows, "Group", "Damage States", "DS4", "DS5")),
    "independent rows left out": resaved(lambda rows: [row for row in rows if row[1] != "Independent"]),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_saved_forms_mean_the_same(tmp_path, form):
    names = ("inventory.csv", "tree.csv")
    saved, warnings = read(*(SAVED_FORMS[form](OFFICE / name, tmp_path / name) for name in names))
    assert saved.content_hash() == read(*(OFFICE / name for name in names))[0].content_hash()
    assert warnings == []


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (Part([State(1, cost=-5)]), "column DS1, Repair COST: '-5' is out of range: it must be at least 0"),
        (Part([State(1, cov=-0.1)]), "column DS1, COST Dispersion (Beta): '-0.1' is out of range"),
        (Part([State(-1)]), "column DS1, Median Demand: '-1' is out of range"),
        (Part([State("inf")]), "column DS1, Median Demand: 'inf' is not a finite number"),
        (Part([State(1, beta=0)]), "column DS1, Total Dispersion (Beta): '0' is out of range: it must be above 0"),
        (Part([State(1, beta="")]), "column DS1, Total Dispersion (Beta): is empty"),
        (Part([State(1, cost="1,284")]), "column DS1, Repair COST: '1,284' is ambiguous"),
        (Part([State(1, fit="gamma")]), "column DS1, best fit: 'gamma' is not one of normal"),
        (Part([State(1), State(0), State(3)]), "column DS2, Median Demand: '0' needs a median above 0, because DS3"),
        (Part([]), "column DS1, Median Demand: needs a median above 0"),
        (Part(TWO, count=3), "column Damage States: '3' is not the number of medians above 0, which is 2"),
        (Part(ONE, quantity=""), "column Quantity: is empty"),
        (Part(ONE, quantity="nan"), "column Quantity: 'nan' is not a finite number"),
        (Part(ONE, edp="PGA"), "column EDP: 'PGA' is not one of PSD, IDR, PFA"),
        (Part(ONE, edp=""), "column EDP: is empty"),
        (Part(ONE, component="N"), "column Component: 'N' is not one of S, NS"),
        (Part(ONE, item=1), "column ITEM: '1' is already the ITEM of line 2"),
        (Part(ONE, item=2.5), "column ITEM: '2.5' is not a whole number"),
        (Part(ONE, group="A"), "column Group: 'A' is not a finite number"),
        (Part([State(0.01)], edp="IDR", group=1), "column Group: '1' mixes PSD with the PFA of line 2"),
    ],
)
def test_one_bad_component_gives_one_error(files, part, message):
    (error,) = errors_of(*files([Part(ONE, group=1), part], [[1, "Independent"], [2, "Independent"]]))
    assert error.startswith(f"inventory.csv line 3, {message}")


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (
            [[3, 1], [1, 2], [2, 1]],
            "DEPENDANT ON ITEM: '2' makes a cycle, in which each item depends on the next: 1 ->",
        ),
        ([[1, ""], [2, 9]], "DEPENDANT ON ITEM: '9' is not an ITEM of the inventory"),
        ([[1, ""], [9, 2]], "ITEM: '9' is not an ITEM of the inventory"),
        ([[1, ""], [1, 2]], "ITEM: '1' is already the ITEM of line 2"),
        ([[1, ""], [2, 4]], "DEPENDANT ON ITEM: '4' is a PSD component, so the PFA item 2 cannot depend on it"),
        ([[2, ""], [1, 2, "", "DS1", "DS2"]], "MIN DS|DS2: 'DS2' is not a state of item 1, whose highest is DS1"),
        ([[2, ""], [1, 2, "", "cracked"]], "MIN DS|DS1: 'cracked' is not a damage state"),
        ([[2, ""], [1, "two"]], "DEPENDANT ON ITEM: 'two' is neither the number of one ITEM nor Independent"),
    ],
)
def test_one_bad_link_gives_one_error(files, links, message):
    (error,) = errors_of(*files([Part(ONE), Part(TWO), Part(ONE), Part([State(0.01)], edp="PSD")], links))
    assert error.startswith(f"tree.csv line 3, column {message}")


def test_the_tree_needs_a_column_for_each_state_of_a_parent(files, tmp_path):
    inventory, _ = files([Part(ONE), Part(TWO)])
    tree = write_csv(tmp_path / "short.csv", tree_rows([[1, 2, "", "DS1"]], states=1))
    assert errors_of(inventory, tree) == [
        "short.csv line 2, column MIN DS|DS2: is missing, and the parent, item 2, can be in state DS2"
    ]


def test_problems_of_both_files_come_in_one_pass(files):
    errors = errors_of(*files([Part([State(1, cost=-1)]), Part(ONE, quantity=-2), Part(ONE)], [[1, 2], [2, 1], [3, 8]]))
    places = ["inventory.csv line 2", "inventory.csv line 3", "tree.csv line 2", "tree.csv line 4"]
    assert [error.split(",")[0] for error in errors] == places


@pytest.mark.parametrize(
    "header", ["DS2, Median Demand", "DS2, Repair COST", "DS1, COST Dispersion (Beta)", "Quantity"]
)
def test_a_misspelt_header_does_not_turn_into_a_default(tmp_path, header):
    rows = inventory_rows([Part(TWO)])
    rows[0][rows[0].index(header)] = header[:-2]
    (error,) = errors_of(write_csv(tmp_path / "inventory.csv", rows))
    assert error.startswith(f"inventory.csv line 1, column {header}: is missing")


def test_an_inventory_without_cost_dispersions_has_fixed_costs(tmp_path):
    inventory, warnings = read(write_csv(tmp_path / "a.csv", without(inventory_rows([Part(TWO)]), "COST Disp")))
    assert [state.cost_cov for state in inventory.states()[1]] == [0, 0]
    assert warnings == ["a.csv line 1, column DS1, COST Dispersion (Beta): is missing, so every cost is fixed"]


def test_states_up_to_the_limit_are_read_and_more_are_refused(tmp_path):
    states = [State(k) for k in range(1, 12)]
    inventory, _ = read(write_csv(tmp_path / "ten.csv", inventory_rows([Part(states[:10])], states=10)))
    assert len(inventory.states()[1]) == 10
    (error,) = errors_of(write_csv(tmp_path / "eleven.csv", inventory_rows([Part(states)], states=11)))
    assert "DS11, Median Demand: is not a damage state from 1 to the limit of 10" in error


def test_files_without_rows_are_refused(files):
    assert errors_of(*files([Part([], quantity="")], [])) == [
        "inventory.csv: has no components",
        "tree.csv: has no rows",
    ]


def test_a_stub_row_is_skipped_but_keeps_its_position(files):
    parts = [Part(ONE, group=1), Part([], quantity=""), Part(ONE, group=2)]
    inventory, warnings = read(*files(parts, [[1, 3, "", "DS1"], [2, "Independent"], [3, 3]]))
    assert [(row.item, row.performance_group) for row in inventory.components] == [(1, 1), (3, 2)]
    assert (inventory.parents(), inventory.minimum_states()) == ({1: 3}, {1: [0, 1]})
    assert warnings == [
        "inventory.csv line 3: has no quantity and no median, and is skipped",
        "tree.csv line 3, column ITEM: '2' is not in the inventory, and is ignored",
    ]


def test_an_empty_row_among_positions_gets_a_warning_when_a_tree_uses_them(files):
    inventory, tree = files([Part(ONE), Part(ONE)], [[2, 1]])
    header, first, second = read_csv(inventory)
    write_csv(inventory, [header, first, ["", ""], second])
    assert "line 4, column ITEM: is blank below an empty row" in read(inventory, tree)[1][0]


def test_cells_of_a_state_without_a_median_are_ignored(files):
    inventory, warnings = read(*files([Part([State(1), State(0, -1, "n/a", 0, "gamma")])]))
    assert (len(inventory.states()[1]), warnings) == (1, [])


@pytest.mark.parametrize(
    ("part", "links", "message"),
    [
        (Part([State(2), State(2)]), None, "DS2, Median Demand: '2' is not above the median of DS1"),
        (Part([State(2)], edp="PSD"), None, "'2' is a drift of 200 %. Drifts are ratios"),
        (Part([State(1, cost="")]), None, "DS1, Repair COST: is blank, so this state costs nothing"),
        (Part([State(1), State("", cost=284)]), None, "DS2, Repair COST: '284' is ignored, because DS2 has no median"),
        (Part(ONE), [[1, "", "", "DS1"]], "tree.csv line 2: has minimum states but no parent"),
    ],
)
def test_doubtful_input_gets_a_warning(files, part, links, message):
    (warning,) = read(*files([part], links))[1]
    assert message in warning


def test_mangled_files_give_finite_curves_or_a_clear_error(tmp_path):
    draw = random.Random(7)
    cells = ["", "0", "-1", "1", "5", "1e-320", "1e15", "1e999", "x", "DS9", "DS1", '"', "PFA", "٣", "1,5", "ITEM"]
    outcomes = []
    for _ in range(80):
        tables = {name: read_csv(OFFICE / name) for name in ("inventory.csv", "tree.csv")}
        for _ in range(draw.randint(1, 2)):
            rows = draw.choice(list(tables.values()))
            row = draw.choice(rows)
            if draw.random() < 0.15:
                rows.remove(row)
            else:
                row[draw.randrange(len(row))] = draw.choice(cells)
        try:
            inventory, _ = read(*(write_csv(tmp_path / name, rows) for name, rows in tables.items()))
        except VawsError:
            outcomes.append("refused")
            continue
        fragility = draw.choice(["median", "mean_cov"])
        parameters = Parameters(correlated=True, realisations=5, step=1, maximum=2, fragility=fragility, quantiles=())
        losses = simulate(inventory, parameters).curves.loss
        assert np.isfinite(losses).all() and (losses >= 0).all()
        outcomes.append("read")
    assert set(outcomes) == {"refused", "read"}
