"""Forests, several sources, depth limits, components and orders, against networkx and SciPy."""

import csv
import re
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csgraph, csr_array

from arcbench import read_graph
from arcelim import Graph, bfs, classify_arcs, dfs, methods, prepare, strong_components, topological_order
from textbook import SAMPLE_ROWS, arcs_of, assert_equal, expected, from_rows, random_graph, searches, to_networkx

SAMPLE = from_rows(SAMPLE_ROWS)
BY_ELIMINATION = ["elimination", "elimination-team", "elimination-packed"]
FORESTS = [("auto", 1), ("forward", 1)]
FORESTS += [(method, threads) for method in BY_ELIMINATION for threads in (1, 3, 4, 8)]
ABOVE = "above"  # a node with an arc to each root, which makes one search of many


def answer(graph, edges, algorithm):
    order, parent, depth = [v for _, v in edges], {v: u for u, v in edges if u != ABOVE}, {ABOVE: -1}
    for u, v in edges:
        depth[v] = depth[u] + 1
    by_vertex = {"number": {v: i for i, v in enumerate(order)}, "parent": parent}
    by_vertex |= {"distance": depth} if algorithm == "bfs" else {}
    return {"order": order} | {name: [values.get(v, -1) for v in range(graph.n)] for name, values in by_vertex.items()}


def from_roots(graph, algorithm, roots, limit=None):
    peer = to_networkx(graph)
    peer.add_node(ABOVE)
    peer.add_edges_from((ABOVE, root) for root in roots)
    search = nx.dfs_edges if algorithm == "dfs" else nx.bfs_edges
    return answer(graph, list(search(peer, ABOVE, depth_limit=None if limit is None else limit + 1)), algorithm)


def forest(graph, algorithm, limit=None):
    if algorithm == "dfs":
        labeled = nx.dfs_labeled_edges(to_networkx(graph), depth_limit=limit)
        return answer(graph, [(ABOVE if u == v else u, v) for u, v, kind in labeled if kind == "forward"], "dfs")
    peer, edges = to_networkx(graph), []
    for root in range(graph.n):
        if root in peer:
            tree = [(ABOVE, root), *nx.bfs_edges(peer, root, depth_limit=limit)]
            peer.remove_nodes_from(v for _, v in tree)
            edges += tree
    return answer(graph, edges, "bfs")


@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
@pytest.mark.parametrize(("method", "threads"), FORESTS)
@settings(max_examples=12)
@given(searches(most=60))
def test_forests(algorithm, method, threads, case):
    graph, source = case
    search = prepare(graph, algorithm, method, threads)
    assert_equal(search.run(), forest(graph, algorithm))
    assert_equal(search.run(source), expected(graph, algorithm, source))
    roots = [source, 0, graph.n // 2, source] if algorithm == "dfs" else [source]
    assert_equal(search.run(roots), from_roots(graph, algorithm, roots))


@pytest.mark.parametrize("search", [dfs, bfs])
@settings(max_examples=80)
@given(searches(most=60), st.lists(st.integers(0, 1000), max_size=5), st.sampled_from([None, 1, 2, 3, 10**12]))
def test_several_sources_and_depth_limits(search, case, roots, limit):
    graph, algorithm = case[0], search.__name__
    roots = [root % graph.n for root in roots]
    assert_equal(search(graph, roots, depth_limit=limit), from_roots(graph, algorithm, roots, limit))
    assert_equal(search(graph, case[1], depth_limit=limit), from_roots(graph, algorithm, [case[1]], limit))
    assert_equal(search(graph, depth_limit=limit), forest(graph, algorithm, limit))


def test_a_depth_limit_of_zero_means_what_it_does_in_networkx():
    peer = to_networkx(SAMPLE)
    assert dfs(SAMPLE, 0, depth_limit=0).order.tolist() == list(nx.dfs_preorder_nodes(peer, 0, 0))
    assert bfs(SAMPLE, 0, depth_limit=0).order.tolist() == list(nx.bfs_tree(peer, 0, depth_limit=0))


@settings(max_examples=40)
@given(searches(most=60), st.sampled_from([None, 1, 3]))
def test_postorder_and_kinds_of_arcs(case, limit):
    graph, peer = case[0], to_networkx(case[0])
    for source in (None, case[1]):
        found = dfs(graph, source, depth_limit=limit)
        labeled = nx.dfs_labeled_edges(peer, source, limit)
        assert found.postorder.tolist() == [v for _, v, kind in labeled if kind.startswith("reverse")]
        tree = nx.dfs_tree(peer, source, limit)
        below = {u: nx.descendants(tree, u) for u in tree}
        for (u, v), kind in zip(arcs_of(graph), classify_arcs(graph, found), strict=True):
            if u not in tree or v not in tree:
                assert kind == "unreached"
            elif tree.has_edge(u, v):
                assert kind == "tree"
            else:
                assert kind == ("forward" if v in below[u] else "back" if u in below[v] else "cross")
    assert bfs(graph).postorder is None


@pytest.mark.parametrize("algorithm", ["dfs", "bfs"])
def test_every_method_answers_or_names_one_that_can(algorithm):
    asked = [(None, None, forest(SAMPLE, algorithm)), ([6, 3], None, from_roots(SAMPLE, algorithm, [6, 3]))]
    for method in methods(algorithm):
        for source, limit, right in [*asked, (0, 2, from_roots(SAMPLE, algorithm, [0], 2))]:
            try:
                assert_equal(prepare(SAMPLE, algorithm, method.name).run(source, depth_limit=limit), right)
            except ValueError as error:
                assert re.fullmatch(rf"method '{method.name}' cannot .*; 'auto' and 'forward' can", str(error))
                assert method.name not in ("auto", "forward")


def test_auto_serves_all_requests_after_choosing_a_bulk_method():
    dense = random_graph(1, 2000, 400, "uniform", sort=False)
    search = prepare(Graph.from_csr(np.append(dense.indptr, dense.m), dense.indices), "bfs")
    assert (search.method, search.run().method) == ("elimination-bulk", "forward-early-exit")
    assert search.run().order.tolist() == [*search.run(0).order.tolist(), 2000]


@pytest.mark.parametrize("method", ["auto", *BY_ELIMINATION[1:]])
def test_a_million_vertices_in_small_components(method):
    pairs = Graph.from_arcs(np.arange(0, 10**5, 2), np.arange(1, 10**5, 2), 10**6)
    for search in (dfs, bfs):
        found = search(pairs, method=method)
        assert np.array_equal(found.order, np.arange(pairs.n)) and np.count_nonzero(found.parent >= 0) == pairs.m
    assert np.unique(strong_components(pairs)).size == pairs.n


def test_nothing_to_search():
    empty = Graph.from_arcs([], [])
    for found in (dfs(empty), bfs(empty), dfs(empty, method="elimination"), dfs(SAMPLE, []), bfs(SAMPLE, set())):
        assert found.order.size == 0 and "0 roots" in repr(found)
    assert strong_components(empty).size == topological_order(empty).size == empty.reversed().n == 0


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"source": [0, 9]}, ValueError, r"source\[1\]"),
        ({"source": np.array([0, -1])}, ValueError, r"source\[1\]"),
        ({"source": [True, False]}, TypeError, r"source\[0\]"),
        ({"source": np.ones(9, bool)}, TypeError, "integers"),
        ({"source": "01"}, TypeError, "source"),
        ({"depth_limit": -1}, ValueError, "depth_limit"),
        ({"depth_limit": 1.5}, TypeError, "depth_limit"),
    ],
)
def test_bad_arguments(arguments, error, words):
    with pytest.raises(error, match=words):
        bfs(SAMPLE, **arguments)


def check_components(graph):
    found, peer = strong_components(graph), to_networkx(graph)
    matrix = csr_array((np.ones(graph.m), graph.indices, graph.indptr), shape=(graph.n, graph.n))
    count, theirs = csgraph.connected_components(matrix, connection="strong")
    assert set(found.tolist()) == set(range(count)) and len(set(zip(found, theirs, strict=True))) == count
    for number, members in enumerate(nx.strongly_connected_components(peer)):
        assert set(found[list(members)]) == {count - 1 - number}
    assert np.all(np.repeat(found, np.diff(graph.indptr)) <= found[graph.indices])
    if graph.dropped_loops:
        with pytest.raises(ValueError, match=r"the cycle (.+) -> \1$"):
            topological_order(graph)
        graph = Graph.from_csr(graph.indptr, graph.indices, labels=graph.labels)  # the same without its self-loops
    if nx.is_directed_acyclic_graph(peer):
        assert topological_order(graph).tolist() == list(nx.dfs_postorder_nodes(peer))[::-1]
    else:
        with pytest.raises(ValueError, match="cycle") as raised:
            topological_order(graph)
        names = str(raised.value).partition("the cycle ")[2].split(" -> ")
        vertex = {str(label): u for u, label in enumerate(graph.labels)}
        assert len(names) > 2 and names[0] == names[-1]
        assert all(peer.has_edge(vertex[u], vertex[v]) for u, v in pairwise(names) if "more)" not in u + v)


@settings(max_examples=150)
@given(searches())
def test_components_and_topological_order(case):
    check_components(case[0])


@settings(max_examples=25)
@given(searches())
def test_reversed(case):
    assert arcs_of(case[0].reversed()) == sorted((v, u) for u, v in arcs_of(case[0]))


@pytest.mark.parametrize(
    "labels", [None, range(5, 11, 2), ["a", (1, 2), 7], np.array([9, 4, 6]), np.array(list("xyz"))]
)
def test_index_finds_each_label(labels):
    graph = Graph.from_arcs([0, 1], [1, 2], labels=labels).reversed()
    assert [graph.index(label) for label in (range(3) if labels is None else labels)] == [0, 1, 2]
    for missing in (-1, "q"):
        with pytest.raises(ValueError, match="no vertex has the label"):
            graph.index(missing)


def test_index_does_not_choose_between_equal_labels():
    with pytest.raises(ValueError, match="several"):
        Graph.from_arcs([0], [1], labels="aa").index("a")


@pytest.mark.filterwarnings("ignore")
def test_real_graphs(public_graphs):
    with (public_graphs / "MANIFEST.tsv").open() as manifest:
        files = {
            row["file"] for row in csv.DictReader(manifest, delimiter="\t") if row["m"] and int(row["m"]) < 110_000
        }
    assert files
    for file in sorted(files):
        graph = read_graph(public_graphs / file)
        check_components(graph)
        assert_equal(dfs(graph), forest(graph, "dfs"))
        assert_equal(bfs(graph, [0, 3], depth_limit=2), from_roots(graph, "bfs", [0, 3], 2))
