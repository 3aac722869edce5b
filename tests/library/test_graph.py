import doctest
import pickle
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse

import arcelim
from arcelim import Graph, bfs, dfs, methods, prepare, topological_order
from textbook import FIGURES, SAMPLE_ROWS, arcs_of, assert_equal, from_rows, random_graph

DOCS = Path(__file__).parents[2] / "docs"
FIXTURES = Path(__file__).parents[1] / "fixtures"
SAMPLE = from_rows(SAMPLE_ROWS)


def test_keeps_the_order_of_arcs_and_counts_what_it_drops():
    graph = Graph.from_arcs([1, 0, 1, 1, 0, 1], [2, 1, 1, 0, 1, 2], n=4)
    assert arcs_of(graph) == [(0, 1), (1, 2), (1, 0)]
    assert (graph.n, graph.m, graph.dropped_loops, graph.dropped_repeats) == (4, 3, 1, 2)
    assert list(graph.labels) == [0, 1, 2, 3]


def test_is_immutable_and_owns_its_arrays():
    indices = np.array([1, 0], np.int32)
    graph = pickle.loads(pickle.dumps(Graph.from_csr([0, 1, 2], indices)))
    indices[0] = 0
    assert graph.indices.tolist() == [1, 0]
    with pytest.raises(AttributeError):
        graph.n = 7
    with pytest.raises(ValueError, match="read-only"):
        graph.indices[0] = 0


def test_from_networkx_keeps_labels_and_order():
    peer = nx.les_miserables_graph()
    graph = Graph.from_networkx(peer)
    assert graph.m == 2 * peer.number_of_edges()
    assert [graph.labels[v] for v in dfs(graph, 0).order] == list(nx.dfs_preorder_nodes(peer, "Napoleon"))
    assert Graph.from_networkx(nx.MultiDiGraph([(0, 1), (0, 1)])).dropped_repeats == 1


@pytest.mark.parametrize("layout", ["csr", "coo", "csc"])
def test_from_scipy_counts_stored_zeros(layout):
    matrix = scipy.sparse.coo_array(([0.0, 2.0], ([0, 2], [1, 0])), shape=(3, 3)).asformat(layout)
    assert arcs_of(Graph.from_scipy(matrix)) == [(0, 1), (2, 0)]


@pytest.mark.parametrize("kind", [scipy.sparse.csr_array, scipy.sparse.csr_matrix])
@pytest.mark.parametrize(
    "convert",
    [
        lambda matrix: matrix.tobsr((2, 2)),
        lambda matrix: matrix.tobsr((1, 3)),
        lambda matrix: scipy.sparse.kron(matrix, np.triu(np.ones((2, 2)))),
        *(lambda matrix, layout=layout: matrix.asformat(layout) for layout in ("dia", "lil", "dok", "csc", "bsr")),
    ],
)
def test_from_scipy_makes_no_arc_of_padding(kind, convert):
    matrix = convert(kind(np.random.default_rng(1).random((12, 12)) < 0.2).astype(float))
    entries = list(zip(*np.nonzero(matrix.toarray()), strict=True))
    graph = Graph.from_scipy(matrix)
    assert sorted(arcs_of(graph)) == [(u, v) for u, v in entries if u != v]
    assert graph.dropped_loops == sum(u == v for u, v in entries)


def test_blocks_of_one_entry_keep_their_stored_zeros():
    matrix = scipy.sparse.csr_array(([0.0], ([0], [1])), shape=(2, 2)).tobsr((1, 1))
    assert arcs_of(Graph.from_scipy(matrix)) == [(0, 1)]


@pytest.mark.parametrize(
    "change", [lambda graph: graph, Graph.reversed, lambda graph: pickle.loads(pickle.dumps(graph))]
)
@pytest.mark.parametrize("rows", [[[1], [1, 2], []], [[2, 1], [2, 1, 1], [2]]], ids=["sorted", "unsorted"])
def test_a_dropped_self_loop_is_a_cycle(rows, change):
    peer = nx.DiGraph({"abc"[u]: ["abc"[v] for v in row] for u, row in enumerate(rows)})
    assert not nx.is_directed_acyclic_graph(peer)
    with pytest.raises(ValueError, match=r"the cycle b -> b$"):
        topological_order(change(Graph.from_networkx(peer)))


@pytest.mark.parametrize("release", ["92043a6", "d933dc7", "18aa650"])
def test_graphs_pickled_by_a_release_still_work(release):
    """The release pickled these three: the paper's sample, a sorted path with labels, and a graph with a self-loop."""
    sample, path, looped = pickle.loads((FIXTURES / f"graphs-{release}.pickle").read_bytes())
    for algorithm in ("dfs", "bfs"):
        for method in ("auto", "elimination-team", "elimination-bulk"):
            assert_equal(prepare(sample, algorithm, method).run(0), FIGURES[algorithm])
    assert_equal(bfs(sample, 0), FIGURES["bfs"])
    assert (sample._facts.sorted_rows, path._facts.sorted_rows) == (False, True)
    assert topological_order(path.reversed()).tolist() == [path.index(label) for label in "cba"]
    for graph in (looped, looped.reversed(), pickle.loads(pickle.dumps(looped))):
        with pytest.raises(ValueError, match="it has a self-loop" if release != "18aa650" else "0 -> 0"):
            topological_order(graph)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Graph.from_arcs([0], [1, 2]), ValueError, "1 sources but 2 targets"),
        (lambda: Graph.from_arcs([0], [-1]), ValueError, r"targets\[0\] is -1"),
        (lambda: Graph.from_arcs([0], [3], n=3), ValueError, "from 0 to 2"),
        (lambda: Graph.from_arcs([0], [2**32 + 1]), ValueError, "must be from"),
        (lambda: Graph.from_arcs([0.5], [1]), TypeError, "integers"),
        (lambda: Graph.from_csr([0, 2, 1], [0]), ValueError, "must rise"),
        (lambda: Graph.from_csr([0, 1], [1]), ValueError, "indices"),
        (lambda: Graph.from_scipy(scipy.sparse.eye_array(2, 3)), ValueError, "square"),
        (lambda: dfs(nx.path_graph(3), 0), TypeError, "arcelim.Graph"),
        (lambda: dfs(SAMPLE, 9), ValueError, "source"),
        (lambda: dfs(SAMPLE, -1), ValueError, "source"),
        (lambda: dfs(SAMPLE, 1.0), TypeError, "source"),
        (lambda: dfs(SAMPLE, 0, threads=0), ValueError, "threads"),
        (lambda: dfs(SAMPLE, 0, first_number=-1), ValueError, "first_number"),
        (lambda: dfs(SAMPLE, 0, method="foward"), ValueError, "nearest name is 'forward'"),
        (lambda: dfs(SAMPLE, 0, method="forward-parallel"), ValueError, "has no dfs"),
        (lambda: bfs(Graph.from_arcs([], []), 0), ValueError, "no vertex"),
        (lambda: methods("ufs"), ValueError, "algorithm"),
    ],
)
def test_bad_arguments(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("first", [5, 2**31 - 3, 2**40])
@pytest.mark.parametrize("search", [dfs, bfs])
def test_numbering_from_any_start(search, first):
    found = search(SAMPLE, 7, "elimination", first_number=first)
    assert found.number[found.order].tolist() == list(range(first, first + 9))
    assert search(SAMPLE, 6, first_number=first).number.tolist() == [-1] * 6 + [first, -1, -1]


def test_auto_prepares_only_where_it_pays_and_says_what_it_chose():
    dense = random_graph(1, 2000, 400, "uniform", sort=False)
    apart = Graph.from_csr(np.append(dense.indptr, dense.m), dense.indices)
    search = prepare(apart, "bfs")
    assert search.method == search.run(0).method == "elimination-bulk"
    assert search.run(2000).method == "forward-early-exit"
    assert bfs(apart, 0).method == "forward-early-exit"
    assert prepare(dense, "bfs").method == "forward-early-exit"  # it finds all vertices in a few rows
    assert prepare(random_graph(1, 4000, 300, "banded", sort=False), "bfs").method == "elimination-bits"


def test_import_loads_no_other_large_package():
    program = "import sys, arcelim; print(*sorted({name.partition('.')[0] for name in sys.modules}))"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert "numba" in loaded
    assert not {"pandas", "networkx", "matplotlib", "arcbench", "igraph", "pydantic"} & set(loaded.split())


def test_the_examples_in_the_docstrings():
    public = [getattr(arcelim, name) for name in arcelim.__all__]
    found = [test for each in public for test in doctest.DocTestFinder().find(each, globs=vars(arcelim))]
    results = [doctest.DocTestRunner().run(test) for test in found]
    assert sum(result.attempted for result in results) > 0 == sum(result.failed for result in results)


def test_public_names():
    assert {"Graph", "dfs", "bfs", "prepare", "classify_arcs", "count_steps", "methods"} <= set(arcelim.__all__)


@pytest.mark.filterwarnings("ignore:(?s).*cache")
@pytest.mark.parametrize("page", ["library.md", "networkx.md"])
def test_the_manuals_examples(page):
    examples = re.findall(r"```python\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)
    assert examples
    names = {}
    with nx.config(backend_priority=[], warnings_to_ignore=set()):
        for example in examples:
            exec(example, names)


def test_the_manual_names_every_method_and_served_function():
    assert all(f"| `{method.name}` |" in (DOCS / "library.md").read_text() for method in methods("bfs"))
    served = nx.utils.backends.backend_info["arcelim"]["functions"]
    assert all(f"`{name}`" in (DOCS / "networkx.md").read_text() for name in served)


COLUMNS = {
    "int8": lambda ids: ids.astype(np.int8),
    "floats": lambda ids: ids / 2,
    "integer series": pd.Series,
    "nullable": lambda ids: pd.Series(ids, dtype="Int64"),
    "text": lambda ids: pd.Series(ids).astype(str),
    "objects": lambda ids: pd.Series(ids).astype(str).astype(object),
    "categories": lambda ids: pd.Series(ids).astype(str).astype("category"),
    "times": lambda ids: pd.Series(pd.to_datetime(ids, unit="D")),
    "index": lambda ids: pd.Index(ids).astype(str),
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_long_columns_are_numbered_as_networkx_numbers_them(kind):
    rng = np.random.default_rng(1)
    sources, targets = COLUMNS[kind](rng.integers(90, size=1500)), COLUMNS[kind](rng.integers(40, 120, size=1500))
    graph = Graph.from_labels(sources, targets)
    expected = Graph.from_networkx(nx.DiGraph(list(zip(sources.tolist(), targets.tolist(), strict=True))))
    assert [(type(label), label) for label in graph.labels] == [(type(label), label) for label in expected.labels]
    assert arcs_of(graph) == arcs_of(expected)


@pytest.mark.parametrize("dtype", [float, "Int64", "str", object])
def test_a_missing_label_in_a_long_column_is_named(dtype):
    targets = pd.Series([*range(1499), None], dtype=object).astype(dtype)
    with pytest.raises(ValueError, match=r"targets\[1499\] is missing"):
        Graph.from_labels(pd.Series(range(1500)).astype(dtype), targets)


@pytest.mark.parametrize("wrong", [pd.DataFrame({"a": [1]}), pa.table({"a": [1]}), {"a": 1}, {"a"}])
def test_a_table_a_dict_or_a_set_is_no_column(wrong):
    with pytest.raises(TypeError, match="column"):
        Graph.from_labels(wrong, wrong)
    with pytest.raises(TypeError, match="column"):
        Graph.from_arcs([0], [0], labels=wrong)


def test_labels_may_come_from_arrow_or_networkx():
    assert Graph.from_labels(pa.array(["a"]), pa.chunked_array([["b"]])).labels == ("a", "b")
    assert Graph.from_arcs([0], [1], labels=nx.path_graph("ba").nodes).labels == ("b", "a")
