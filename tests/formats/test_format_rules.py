"""The traps of each format, and files that other libraries write."""

import io

import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from arcbench.errors import InputError
from arcbench.graphs.formats import ReadOptions, companions, read_file
from formats.graph_writers import arcs_of

MM = "%%MatrixMarket matrix "
XML = '<graphml><graph edgedefault="undirected"><node id="a"/><node id="b"/>{}</graph></graphml>'


@pytest.mark.parametrize(
    ("text", "format", "n", "arcs"),
    [
        ("% bip unweighted\n% 2 2 3\n1 1\n2 1\n", "konect", 5, "1>R1 2>R1 R1>1 R1>2"),
        ("% sym positive\n1 3 7\n", "konect", 3, "1>3 3>1"),
        ("%matrixmarket MATRIX Coordinate Pattern Symmetric\n3 3 1\n002 1\n", "mtx", 3, "1>2 2>1"),
        (MM + "array real general\n2 2\n0\n0\n1.5D0\n0\n", "mtx", 2, "1>2"),
        ("c x\np col 3 1\nn 1 5\ne 1 2\ne 2 1\n", "dimacs", 3, "1>2 2>1"),
        ("p edge 3 2\ne 1 2\n", "dimacs", 3, "1>2 2>1"),
        ("P MAX 2 1\nN 1 s\nA 1 2 9\n", "dimacs", 2, "1>2"),
        ("4 2\n2\n1 4\n\n2\n\n", "metis", 4, "1>2 2>1 2>4 4>2"),
        ("2 1 1\n2 0.5\n% between\n1 0.5", "metis", 2, "1>2 2>1"),
        ("3 1\n1 2\n2 3\n3 1\n", "snap", 3, "1>2 2>3 3>1"),
        ("*Vertices 4\n*Arcslist\n1 3 2\n*Edgeslist\n2 3\n", "pajek", 4, "1>3 1>2 2>3 3>2"),
        ('*Network x\n*vertices 2\n1 "a"\n2 "a"\n*Matrix\n0 1\n0 0\n', "pajek", 2, "1>2"),
        ("*Vertices 3 1\n*Matrix\n0 1\n*Partition p\n*Vertices 3\n1\n1\n2\n", "pajek", 3, "1>3 3>1"),
        (
            'graph [ directed 1 node [ id 5 label "&lt;]" ] node [ id 6 label "b" ] edge [ source 5 target 6 ] ]',
            "gml",
            2,
            "<]>b",
        ),
        (
            XML.format('<node id="c"/><edge source="a" target="b"/><edge source="b" target="c" directed="true"/>'),
            "graphml",
            3,
            "a>b b>a b>c",
        ),
    ],
)
def test_content_tells_the_format(read, text, format, n, arcs):
    file = read(text, "wrong.txt")
    assert (file.format, file.graph.n, arcs_of(file.graph)) == (format, n, arcs)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a", MM + "coordinate real general\n2 3 0\n", "line 2: .*square"),
        ("a", MM + "coordinate real general\n2 2 1\n0 1 1\n", "line 3: '0' is not a vertex"),
        ("a", MM + "coordinate real general\n20 20 2\n1 2 1\n2 1", "line 4: expected 3 fields"),
        ("a", MM + "coordinate real symetric\n2 2 0\n", "line 1: expected words"),
        ("a", MM + "coordinate real general\n2 2 99999999999999\n", "line 2: .*memory"),
        ("a", MM + "array real general\n9999999 9999999\n", "line 2: .*memory"),
        ("a", "p sp 99999999999 0\n", "line 1: .*memory"),
        ("a", "p sp 2 1\ne 1 2\n", "line 2: expected an 'a' line"),
        ("a", "p edge 3 4\ne 1 2\ne 2 1\n", "truncated"),
        ("a", "AdjacencyGraph\n2\n1\n0\n2\n1\n", "offsets must rise"),
        ("a", "AdjacencyGraph\n2\n1\n0\n1\nx\n", "line 6: 'x' is not a vertex"),
        ("a", "*Vertices 2\n*Arcs\n1 3\n", "line 3: '3' is not a vertex"),
        ("a", '*Vertices 2\n1 "a"\n', "truncated"),
        ("a", "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3: .*not declared"),
        ("a", '<!DOCTYPE g [<!ENTITY x "xx">]>' + XML.format(""), "entity"),
        ("a", XML.format("<hyperedge/>"), "hyperedge"),
        ("a.graph", "3 1\n2\n3\n\n", "line 2: vertex 1 lists 2"),
        ("a.graph", "3 1\n1 2\n2 3\n3 1\n", "read as metis.*--format snap"),
        ("a.graph", "\x91\x02\x07\x01", "WebGraph"),
        ("a.el", "0 1\n1 99999999999\n", "line 2: .*--format snap"),
    ],
)
def test_refusals_name_the_line_and_the_cause(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


def test_the_format_option_overrides_the_name(read):
    assert read("0 5\n", "a.el").graph.n == 6
    assert read("0 5\n", "a.el", format="snap").graph.n == 2
    with pytest.raises(InputError, match="Did you mean 'metis'"):
        read("0 5\n", format="metys")


def test_xml_may_declare_its_encoding(read):
    text = '<?xml version="1.0" encoding="koi8-r"?>' + XML.format('<node id="да"/>')
    assert read(text.encode("koi8-r")).graph.labels == ("a", "b", "да")


def test_graphalytics_takes_vertices_and_direction_from_its_companions(read, tmp_path):
    (tmp_path / "g.v").write_text(f"5\n{2**62}\n9\n", encoding="utf-8")
    (tmp_path / "g.properties").write_text("graph.g.directed = false\ngraph.other.directed = true\n", encoding="utf-8")
    file = read("5 9\n", "g.e")
    assert (file.graph.n, arcs_of(file.graph)) == (3, "5>9 9>5")
    assert companions(tmp_path / "g.e") == [tmp_path / "g.v", tmp_path / "g.properties"]
    assert companions(tmp_path / "g.txt") == []
    with pytest.raises(InputError, match="line 2: vertex 6 is not in"):
        read("5 9\n6 5\n", "g.e")


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, nx.write_pajek, nx.write_edgelist])
@pytest.mark.parametrize("directed", [True, False])
def test_files_of_networkx(write, directed, tmp_path):
    original = nx.relabel_nodes(nx.gnm_random_graph(20, 60, seed=1, directed=directed), "é{}".format)
    write(original, tmp_path / "graph")
    options = ReadOptions(undirected=write is nx.write_edgelist and not directed)
    graph = read_file(tmp_path / "graph", options).graph
    assert set(arcs_of(graph).split()) == {f"{u}>{v}" for u, v in original.to_directed().edges}


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
def test_dense_matrices_of_scipy(read, symmetry):
    lower = np.tril(np.random.default_rng(1).integers(2, size=(6, 6)), -1) * 1j
    upper = {"general": 0, "symmetric": 1, "skew-symmetric": -1, "hermitian": -1}[symmetry] * lower.T
    scipy.io.mmwrite(file := io.BytesIO(), lower + upper, symmetry=symmetry)
    arcs = {f"{u + 1}>{v + 1}" for u, v in np.argwhere(lower + upper)}
    assert set(arcs_of(read(file.getvalue()).graph).split()) == arcs


@pytest.mark.parametrize("storage", ["csr", "csc", "coo", "bsr", "dia"])
def test_sparse_matrices_of_scipy(read, storage):
    sparse.save_npz(file := io.BytesIO(), sparse.coo_array(([1, 1], ([0, 2], [1, 0])), (3, 3)).asformat(storage))
    assert arcs_of(read(file.getvalue()).graph) == "0>1 2>0"


def test_npz_with_false_offsets_is_refused(read):
    np.savez(file := io.BytesIO(), format="csr", shape=[2, 2], indptr=[0, 10**6, 0], indices=[0], data=[1])
    with pytest.raises(InputError, match="not a sound"):
        read(file.getvalue())
