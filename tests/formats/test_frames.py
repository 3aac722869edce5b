"""Parquet files and Excel workbooks."""

import io
import sys

import openpyxl
import pandas as pd
import pytest

from arcbench.errors import InputError
from formats.graph_writers import arcs_of


def parquet(columns, index=None):
    return pd.DataFrame(columns, index=index).to_parquet()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_parquet_keeps_long_ids_beside_a_missing_value(read):
    ids = pd.array([2**62 + 1, None], "Int64")
    content = parquet({"source": [1, 2], "target": ids})
    with pytest.raises(InputError, match=r"line 3: an arc needs.*--layout edges"):
        read(content)
    graph = read(content, layout="edges").graph
    assert (graph.n, arcs_of(graph)) == (3, f"1>{2**62 + 1}")


def test_parquet_has_a_header_and_no_comments(read):
    file = read(parquet({"left": ["#a", "(b", "007"], "right": ['c, "d")', "#a", "e\tf"]}))
    assert (file.format, file.table.header) == ("parquet", True)
    assert arcs_of(file.graph) == '#a>c, "d") (b>#a 007>e\tf'


def test_parquet_columns_are_chosen_as_in_any_table(read):
    content = parquet({"tags": [[1, 2], []], "x": ["a", "b"], "y": ["b", "c"]}, index=[9, 4])
    assert arcs_of(read(content, columns=("y", "x")).graph) == "b>a c>b"
    assert arcs_of(read(content, columns=("2", "3")).graph) == "a>b b>c"


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 2], [2, "3"], [3.0, 1]],
        [["Friends in 2024"], [], [None, "From", "To"], [None, 1, 2], [None, 2, 3], [None, 3, 1]],
        [[None, 1, 2, 3], [1, 0, 2, 0], [2, 0, 0, 3], [3, 1, 0, 0]],
    ],
)
def test_forms_of_one_triangle_in_a_sheet(read, rows):
    file = read(workbook(data=rows))
    assert (file.format, arcs_of(file.graph)) == ("xlsx", "1>2 2>3 3>1")


def test_of_several_sheets_the_one_of_arcs_is_read_and_named(read):
    file = read(workbook(people=[["id", "age"], ["a", 30]], ties=[["source", "target"], ["a", "b"]]))
    assert arcs_of(file.graph) == "a>b" and "of 2 sheets, 'ties' was read" in file.notes[0]


@pytest.mark.parametrize(("extra", "package"), [("parquet", "pyarrow"), ("xlsx", "openpyxl")])
def test_a_missing_package_names_its_extra(read, monkeypatch, extra, package):
    content = parquet({"u": [1], "v": [2]}) if extra == "parquet" else workbook(data=[[1, 2]])
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=rf"pip install 'arcbench\[{extra}\]'"):
        read(content)
