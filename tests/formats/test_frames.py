"""Parquet files and Excel workbooks."""

import io
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.worksheet.table import Table

from arcbench.config.loading import load_experiment
from arcbench.errors import InputError
from arcbench.graphs.building import build
from arcbench.plan.cases import make_plan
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
    with pytest.raises(InputError, match=r"row 3: an arc needs.*--layout edges"):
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


def test_the_sheet_is_the_one_of_arcs_or_is_asked_for(read):
    file = read(workbook(people=[["id", "age"], ["a", 30]], ties=[["source", "target"], ["a", "b"]]))
    assert (arcs_of(file.graph), file.table.sheet) == ("a>b", "ties")
    both = workbook(old=[["from", "to"], [1, 2]], new=[["from", "to"], [3, 4]])
    with pytest.raises(InputError, match="--sheet new"):
        read(both)
    assert arcs_of(read(both, sheet="new").graph) == "3>4"


def test_a_workbook_is_read_as_it_is_shown(read):
    book = openpyxl.Workbook()
    book.active.append(["from", "to"])
    book.active.sheet_state = "hidden"
    sheet = book.create_sheet()
    for row in (["Report", "2024"], ["Boss", "Clerk"], ["a", "b"], [None, "c"], ["c", "d"], ["All", 3]):
        sheet.append(row)
    sheet.merge_cells("A3:A4")
    sheet.add_table(Table(displayName="Ties", ref="A2:B6", totalsRowCount=1))
    book.save(file := io.BytesIO())
    assert arcs_of(read(file.getvalue()).graph) == "a>b a>c c>d"


@pytest.mark.parametrize("cell", ["#REF!", "=A2"])
def test_a_cell_without_a_value_is_refused_only_where_it_is_a_label(read, cell):
    with pytest.raises(InputError, match="B3"):
        read(workbook(data=[["from", "to"], ["a", "b"], ["b", cell]]))
    assert read(workbook(data=[["from", "to", "w"], ["a", "b", cell]])).graph.m == 1


@pytest.mark.parametrize(
    ("labels", "arcs"),
    [
        ([b"a", b"b"], "a>b b>a"),
        ([1.0, 2.0], "1>2 2>1"),
        (["2.0", "2"], "2.0>2 2>2.0"),
        (["NA", " x"], "NA> x  x>NA"),
        (pd.Categorical(["a", "b"]), "a>b b>a"),
        (np.array([2**63, 1], np.uint64), f"{2**63}>1 1>{2**63}"),
    ],
)
def test_parquet_cells_keep_their_types(read, labels, arcs):
    assert arcs_of(read(parquet({"source": labels, "target": labels[::-1]})).graph) == arcs


def test_a_column_of_lists_is_asked_about(read):
    content = parquet({"source": ["a", "b"], "target": [["b", "c"], []]})
    with pytest.raises(InputError, match="--layout adjacency"):
        read(content)
    assert arcs_of(read(content, layout="adjacency").graph) == "a>b a>c"


@pytest.mark.parametrize("partition", ["year", "source"])
def test_a_folder_of_parts_is_one_table_also_in_a_config(tmp_path, partition):
    table = pd.DataFrame({"source": ["a b", "c"], "target": ["c", "d"], "year": [1, 2]})
    table.to_parquet(tmp_path / "g", partition_cols=[partition])
    (tmp_path / "g/_SUCCESS").touch()
    [spec] = make_plan(load_experiment({"graphs": [{"file": str(tmp_path / "g")}]})).graphs
    assert arcs_of(build(spec)[0]) == "a b>c c>d"


def test_a_workbook_names_the_extra_that_it_needs(read, monkeypatch):
    content = workbook(data=[[1, 2]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="pip install openpyxl"):
        read(content)


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NUM!"])
@pytest.mark.parametrize("separator", ",\t")
def test_a_spreadsheets_error_at_the_start_of_a_line_is_no_comment(read, error, separator):
    table = pd.DataFrame({"from": [1, error, 2], "to": [2, 3, 3]})
    content = table.to_csv(sep=separator, index=False).encode()
    with pytest.raises(InputError, match=r"line 3: .*--missing"):
        read(content)
    assert arcs_of(read(content, missing=error).graph) == "1>2 2>3"
