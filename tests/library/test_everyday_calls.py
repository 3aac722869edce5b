"""Building graphs from tables, paths, weak components and cycles, against networkx and SciPy."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csgraph, csr_array

from arcelim import Graph, find_cycle, shortest_path, weak_components


def random_arcs(seed, n, m):
    return np.random.default_rng(seed).integers(n, size=(2, m))


def rows(graph):
    labels = list(graph.labels)
    return {
        labels[u]: [labels[v] for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]] for u in range(graph.n)
    }


@pytest.mark.parametrize("undirected", [False, True])
def test_two_columns_of_labels_give_networkxs_graph_in_its_order(undirected):
    pool = ["a", "007", 7, 2.5, (1, 2), "é", pd.Timestamp("2020-01-01"), "b"]
    table = pd.DataFrame([(pool[u], pool[v]) for u, v in random_arcs(1, 8, 30).T], index=range(30, 0, -1))
    graph = Graph.from_labels(table[0], table[1], undirected=undirected)
    expected = (nx.Graph if undirected else nx.DiGraph)(zip(table[0], table[1], strict=True))
    assert list(rows(graph).items()) == [(u, [v for v in expected[u] if v != u]) for u in expected]
    assert graph.dropped_loops == (table[0] == table[1]).sum()


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA, pd.NaT])
def test_a_missing_label_is_named(missing):
    with pytest.raises(ValueError, match=r"targets\[1\] is missing"):
        Graph.from_labels(["a", "b"], ["b", missing])


def test_columns_of_other_shapes_are_refused():
    with pytest.raises(ValueError, match="2 sources but 1 targets"):
        Graph.from_labels(["a", "b"], ["b"])
    with pytest.raises(TypeError, match="column of labels"):
        Graph.from_labels("from", "onto")


def test_undirected_adds_only_the_missing_reverses_after_a_rows_own_arcs():
    matrix = csr_array(([1, 1, 1, 1], [2, 1, 0, 1], [0, 2, 3, 4]))
    directed = nx.DiGraph({0: [2, 1], 1: [0], 2: [1]})
    for graph in (
        Graph.from_csr(matrix.indptr, matrix.indices, undirected=True),
        Graph.from_scipy(matrix, undirected=True),
        Graph.from_scipy(matrix.tocoo(), undirected=True),
        Graph.from_networkx(directed, undirected=True),
    ):
        assert rows(graph) == {0: [2, 1], 1: [0, 2], 2: [1, 0]} and graph.dropped_repeats == 0


@pytest.mark.parametrize("undirected", [False, True])
@pytest.mark.parametrize("m", [0, 50, 90, 400])
def test_paths_are_as_short_as_networkxs(m, undirected):
    arcs = random_arcs(m, 60, m)
    graph, expected = (
        Graph.from_arcs(*arcs, 60, undirected=undirected),
        nx.empty_graph(60, nx.Graph if undirected else nx.DiGraph),
    )
    expected.add_edges_from(arcs.T.tolist())

    def check(source):
        distances = nx.shortest_path_length(expected, source)
        for target in range(60):
            path = shortest_path(graph, source, target)
            assert (None if path is None else len(path) - 1) == distances.get(target)
            assert path is None or ((path[0], path[-1]) == (source, target) and nx.is_path(expected, path.tolist()))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(check, range(60)))


def test_a_graph_that_was_asked_for_a_path_can_be_freed():
    graph = Graph.from_arcs([0], [1])
    with pytest.raises(ValueError, match="target must be from 0 to 1"):
        shortest_path(graph, 0, 2)
    shortest_path(graph, 0, 1)
    graph = weakref.ref(graph)
    gc.collect()
    assert graph() is None


@pytest.mark.parametrize("threads", [1, 2, 3, 4, 8])
@pytest.mark.parametrize("undirected", [False, True])
def test_weak_components_are_scipys(threads, undirected):
    n, shuffled = 500_000, np.random.default_rng(1).permutation(500_000)
    for arcs in (random_arcs(1, n, 480_000), random_arcs(2, n, 40), (shuffled[1:], shuffled[:-1])):
        # SciPy, too, numbers the components by their least vertices.
        expected = csgraph.connected_components(csr_array((np.ones(len(arcs[0])), tuple(arcs)), (n, n)), False)[1]
        assert np.array_equal(weak_components(Graph.from_arcs(*arcs, n, undirected=undirected), threads), expected)
    assert weak_components(Graph.from_arcs([], [], undirected=undirected), threads).size == 0


@pytest.mark.parametrize("seed", range(30))
def test_a_cycle_is_found_exactly_where_networkx_has_one(seed):
    arcs = random_arcs(seed, 25, 20)
    cycle, expected = find_cycle(Graph.from_arcs(*arcs, 25)), nx.DiGraph(arcs.T.tolist())
    assert (cycle is None) == nx.is_directed_acyclic_graph(expected)
    assert cycle is None or (nx.is_path(expected, [*cycle, cycle[0]]) and len(set(cycle)) == len(cycle))
