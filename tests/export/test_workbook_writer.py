from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vaws_db import VawsError
from vaws_db.export.workbook import MAX_ROWS, sheet_names, write_workbook


def cells_written(folder, values):
    write_workbook(folder / "book.xlsx", {"data": pd.DataFrame({"value": pd.Series(values, dtype=object), "n": 1})})
    return [row[0] for row in openpyxl.load_workbook(folder / "book.xlsx")["data"].iter_rows(min_row=2)]


def test_text_stays_text(tmp_path):
    texts = ["=1+1</script><b>/x", "{=A1}", "007", "1e5", "mailto:someone", "<r>&<t>x</r>", " padded ", "Ångström"]
    assert [(cell.value, cell.data_type) for cell in cells_written(tmp_path, texts)] == [(text, "s") for text in texts]


def test_values_keep_their_types(tmp_path):
    values = [0.125, np.int32(3), np.True_, datetime(2020, 1, 2, 3, 4, 5), None, np.nan, pd.NA, pd.NaT, np.inf]
    found = [cell.value for cell in cells_written(tmp_path, values)]
    assert found == [0.125, 3, True, datetime(2020, 1, 2, 3, 4, 5), None, None, None, None, "inf"]
    assert found[2] is True


def test_a_long_whole_number_keeps_every_digit(tmp_path):
    assert cells_written(tmp_path, [10**17 + 1])[0].value == "100000000000000001"


def test_what_excel_cannot_hold_is_refused_and_not_cut(tmp_path):
    with pytest.raises(VawsError, match="the sheet long would have 1,048,576 rows"):
        write_workbook(tmp_path / "book.xlsx", {"long": pd.DataFrame({"x": np.zeros(MAX_ROWS + 1)})})
    with pytest.raises(VawsError, match="sheet data, row 3: a text is past"):
        cells_written(tmp_path, ["short", "x" * 40_000])


def test_sheet_names_are_made_safe(tmp_path):
    wanted = ["a/b", "A:B", "'quoted'", "", "History", "x" * 40, "x" * 41]
    write_workbook(tmp_path / "book.xlsx", {name: pd.DataFrame({"x": [1]}) for name in wanted})
    expected = ["a_b", "A_B (2)", "_quoted_", "Sheet", "History (2)", "x" * 31, "x" * 27 + " (2)"]
    assert openpyxl.load_workbook(tmp_path / "book.xlsx").sheetnames == expected


@given(st.lists(st.text("aA'/[ \n😀", max_size=40), max_size=12))
def test_any_sheet_names_come_out_valid_and_distinct(wanted):
    names = sheet_names(wanted)
    assert len({name.casefold() for name in names}) == len(wanted)
    for name in names:
        assert 0 < len(name.encode("utf-16-le")) <= 62
        assert not set(name) & set("/[\n") and "'" not in (name[0], name[-1])
