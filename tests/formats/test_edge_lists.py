"""Edge lists, CSV and TSV, as people and spreadsheets save them."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

from arcbench import InputError, read_graph
from arcbench.graphs.building import find_vertex
from arcelim import Graph
from formats.graph_writers import arcs_of


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(
    ("separator", "line_end"), list(zip([",", ";", "\t", " ", "|", " , "], ["\n", "\r\n", "\r"] * 2, strict=True))
)
def test_the_way_of_saving_makes_no_difference(read, encoding, line_end, separator):
    rows = [("Source", "TARGET"), ("Zoë", "Bob"), (), ("Bob", "José"), ("José", "Zoë")]
    file = read(line_end.join(map(separator.join, rows)).encode(encoding))
    assert arcs_of(file.graph) == "Zoë>Bob Bob>José José>Zoë"
    assert any("Windows-1252" in note for note in file.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    "text",
    [
        " 1  2 \n\n\t2\t3\n  \n3 1",
        "1\t2\n2 3\n3\t\t1\n",
        "1 2 {}\n2 3 {'weight': 1, 'colour': 'red'}\n3 1 {'a': 1, 'b': 2}\n",
        "1 2 # first\n# between\n2 3\n3 1\n",
        "1 2 0,5\n2 3 1,5\n3 1 2,5\n",
        "1;2;0,5\n2;3;1,5\n3;1;2,5\n",
        "1,2,\n,,\n2,3\n3,1,,\n",
        '"1","2"\n"2" , "3"\n"3","1"\n',
        "My network\n\n1 2\n2 3\n3 1\n",
        "Who knows whom, 2024\nsource,target,weight\n1,2,1\n2,3,1\n3,1,1\n",
        "Title,,\n,,\n,from,to\n,1,2\n,2,3\n,3,1\n",
        "sep=;\nsrc;dst\n1;2\n2;3\n3;1\n",
        ",Target Node,source_id\n0,2,1\n1,3,2\n2,1,3\n",
        '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 1\n',
        'source,target,text\n1,2,"two\nlines, ""quoted"""\n2,3,\n3,1,x\n',
        "1 2.0\n2 3e+00\n3.000 1\n",
        "1: 2\n2: 3\n3: 1\n",
        ",1,2,3\n1,0,2,0\n2,0,0,3\n3,1,0,0\n",
        "source,target\n1,2\nsource,target\n2,3\n3,1\n",
    ],
)
def test_forms_of_one_triangle(read, text):
    assert arcs_of(read(text).graph) == "1>2 2>3 3>1"


@pytest.mark.parametrize(
    "labels",
    [
        ["7", "007", "+7", "7.5"],
        ["9007199254740992", "9007199254740993", "9223372036854775807"],
        ["1", "18446744073709551617", "9223372036854775808", "1" * 5000],
        ["-1", "0", "9223372036854775807", "-9223372036854775807"],
        ["東京", "Москва", "٣", "3", "C#"],
    ],
)
def test_labels_stay_distinct_and_print_as_typed(read, labels):
    text = "".join(f"{tail} {head}\n" for tail, head in zip(labels, labels[1:] + labels[:1], strict=True))
    graph = read(text).graph
    assert graph.n == graph.m == len(labels)
    assert [str(graph.labels[find_vertex(graph, label)]) for label in labels] == labels


@pytest.mark.parametrize("labels", [range(5, 8), np.array([5, 6, 9]), ("5", "6", "x"), (5, 6, (1, 2))])
def test_find_vertex_takes_the_label_as_printed(labels):
    graph = Graph.from_arcs([0], [2], labels=labels)
    assert find_vertex(graph, "6") == 1
    for absent in ("06", "0", "9" * 30):
        with pytest.raises(InputError, match="no vertex"):
            find_vertex(graph, absent)


def test_labels_that_look_the_same_are_one_vertex_unless_their_case_differs(read):
    assert read("from,to\nZoë,Bo Kim\n Bo\u00a0Kim ,Zoe\u0308\n").graph.labels == ("Zoë", "Bo Kim")
    file = read("from,to\nBob,Ann\nBOB,Ann\n", directed=True)
    assert (file.graph.n, len(file.notes)) == (3, 1)


@pytest.mark.parametrize("last", ["7,8", "007,8", "x,8", f"{2**40},8", '"7","8"', "-7,8"])
def test_a_long_file_is_read_as_pandas_reads_it_whatever_its_last_row_holds(read, last):
    text = "source,target\n" + "".join(f"{u},{u * 7 % 9001}\n" for u in range(10**6, 10**6 + 100_000)) + last
    table, graph = pd.read_csv(io.StringIO(text), dtype=str), read(text).graph
    names = np.array(list(map(str, graph.labels)))
    arcs = zip(names[np.repeat(np.arange(graph.n), np.diff(graph.indptr))], names[graph.indices], strict=True)
    assert set(arcs) == set(zip(table["source"], table["target"], strict=True))


def test_options_settle_the_header_the_columns_and_the_encoding(read):
    assert arcs_of(read("x,y\na,b\n", header=True).graph) == "a>b"
    assert arcs_of(read("from,to\n1,2\n", header=False).graph) == "from>to 1>2"
    assert arcs_of(read("id,X,Y\n1,a,b\n", columns=("y", "x")).graph) == "b>a"
    assert arcs_of(read("9 1 2\n9 2 3\n", columns=("3", "2")).graph) == "2>1 3>2"
    assert arcs_of(read("да нет\n".encode("cp1251"), encoding="cp1251").graph) == "да>нет"


def test_text_in_an_unknown_encoding_is_refused_with_the_option(read):
    data = "東京、 大阪\n".encode("cp932")
    with pytest.raises(InputError, match=r"line 1: .*--encoding NAME"):
        read(data)
    assert arcs_of(read(data, encoding="cp932").graph) == "東京、>大阪"


def test_direction(read):
    assert read("# Directed graph (each unordered pair of nodes is saved once)\n1 2\n").graph.m == 1
    assert arcs_of(read("# Undirected graph: x.txt\n2 3\n1 2\n").graph) == "1>2 2>3 2>1 3>2"
    assert arcs_of(read("Source,Target,Type\na,b,Directed\nb,c,undirected\n").graph) == "a>b b>c c>b"
    for comment in ("undirected: false", "directed = true", "Undirected graph made directed", "not undirected"):
        assert read(f"# {comment}\n1 2\n").graph.m == 1
    assert read("# directed: false\n1 2\n").graph.m == 2
    assert read("# Undirected graph\n1 2\n", directed=True).graph.m == 1
    assert "read as directed" in read("1 2\n").notes[0]
    forced = read("1 2\n2 1\n2 2\n", undirected=True)
    assert (forced.directed, forced.notes) == (False, [])
    assert (forced.graph.m, forced.graph.dropped_loops, forced.graph.dropped_repeats) == (2, 1, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("# nothing\n", "no arcs"),
        ("source,target\n", "no arcs"),
        ("1 2\n2 3\n3\n", "line 3: an arc needs"),
        ("1,2\n2,3\n,3\n4,5\n", "line 3: an arc needs"),
        ("1\t2\t5\n2\t\t5\n3\t1\t5\n", "line 2: an arc needs"),
        ("1 2\n2 3 4 5\n", "line 2: 4 fields.*--columns"),
        ("Boston Austin\nNew York Boston\n", "line 2: 3 fields"),
        ("source,target\na,b\nSmith, John,b\n", "line 3: 3 fields"),
        ('a,b\n"c,d\ne,f\n', "line 2: a quotation mark"),
        ("id,x,y\n1,2,3\n", "--columns.*config"),
        ("# Nodes: 3 Edges: 3\n1 2\n2 3\n", "2 of the 3 edges"),
        ("1 2\n2 3\n\0\0\0", "zero byte"),
        ("<!DOCTYPE html>\n<p>Not found", "web page"),
        ("1 -> 2\n2 -> 3\n", "--columns 1,3"),
        ("Ann Lee E1\nAnn Lee E2\nBo Kim E1\n", "labels hold blanks"),
        ("from,to\na,b\nb,c\nTotal,2\n", "line 4: .*totals"),
        ("from,to\n1.23457E+11,2\n", "rounded"),
        ('from,to,note\na,b,"open\nb,c,x\nc,a,"y"\n', "line 2: a quotation mark"),
        ("digraph G {\na -> b\n}", "DOT"),
        (",20,3\n20,30,1\n30,10,2\n", "line 1: an arc needs"),
        (",a,b,c\na,0,1,0\nb,0,0,#DIV/0!\nc,1,0,0\n", "line 3: a matrix's cell"),
        (",a,b,c\na,0,1,0\nb,0,0,2\nc,1,0,0\nTotal,1,1,2\n", "only a square one"),
        ("dl nr=2, nc=2, format=edgelist2\ndata:\n1 1\n2 1\n", "UCINET"),
        ("DL N 2 FORMAT EDGELIST1\nDATA:\n1 2\n", "UCINET"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_read_graph_warns_of_dropped_labels_but_not_of_the_direction(tmp_path):
    path = tmp_path / "g.csv"
    path.write_text("a,likes,b\nb,knows,c\nb,likes,a\n", encoding="utf-8")
    with pytest.warns(UserWarning, match="column 3"):
        read_graph(path)
    with warnings.catch_warnings(action="error"):
        assert read_graph(str(path), columns=(1, 3)).m == 3
