"""The backend under programs that change their graph, or that depend on which objects a search returns."""

import contextlib
import gc
import inspect
import json
import os
import random
import subprocess
import sys
import threading
import warnings
import weakref
from dataclasses import dataclass, field
from functools import partial

import networkx as nx
import numpy as np
import pytest

from _nx_arcelim.snapshot import cached_snapshot

descendants = partial(nx.descendants, backend="arcelim")


def converted(graph):
    """The graph, after the backend has made and kept its arrays."""
    list(nx.dfs_edges(graph, backend="arcelim"))
    assert cached_snapshot(graph).rows("out") is not None
    return graph


def run(program, **variables):
    environment = os.environ | {"NETWORKX_BACKEND_PRIORITY": "arcelim"} | variables
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_a_search_inside_a_bulk_change_sees_the_changes_so_far():
    rng = random.Random(1)
    pairs = [rng.sample(range(300), 2) for _ in range(1500)]
    graph = converted(nx.empty_graph(300))
    graph.add_edges_from((u, v) for u, v in pairs if v not in nx.node_connected_component(graph, u, backend="arcelim"))
    assert graph.number_of_edges() == 299 and nx.is_tree(graph)

    graph = converted(nx.path_graph(300))
    graph.remove_edges_from((u, u + 1) for u in range(0, 299, 10) if 299 in descendants(graph, 0))
    assert graph.number_of_edges() == 298


def test_the_first_search_of_a_process_may_come_inside_a_bulk_change():
    program = """
import networkx as nx
G = nx.empty_graph(300, nx.DiGraph)
G.add_edges_from((u, (u + 1) % 300) for u in range(300) if u not in nx.descendants(G, (u + 1) % 300, backend="arcelim"))
print(G.number_of_edges())
"""
    assert run(program) == ["299"]


def test_a_search_sees_a_bulk_change_that_another_thread_is_making():
    graph, turn = converted(nx.empty_graph(4, nx.DiGraph)), threading.Barrier(2, timeout=60)

    def edges():
        for u in range(3):
            yield u, u + 1
            turn.wait()
            turn.wait()

    writer = threading.Thread(target=graph.add_edges_from, args=[edges()])
    writer.start()
    seen = []
    for _ in range(3):
        turn.wait()
        seen.append(descendants(graph, 0))
        turn.wait()
    writer.join()
    assert seen == [{1}, {1, 2}, {1, 2, 3}]


def test_a_search_sees_a_change_that_raised_half_way():
    graph = nx.empty_graph(300, nx.DiGraph)
    add_edges_from = graph.add_edges_from
    converted(graph)
    with pytest.raises(nx.NetworkXError):
        add_edges_from([(0, 1), (1, 2), (3,)])
    assert descendants(graph, 0) == {1, 2}
    with pytest.raises(ValueError, match="None cannot"):
        graph.add_edge("new", None)
    assert nx.number_weakly_connected_components(graph, backend="arcelim") == 299


def test_failed_changes_that_keep_every_degree_are_seen():
    star = converted(nx.star_graph(3))
    for change in (star.remove_edges_from, star.add_edges_from):
        with pytest.raises(TypeError):
            change([(0, 1), None])
    assert list(nx.dfs_preorder_nodes(star, 0, backend="arcelim")) == [0, 2, 3, 1]


def test_a_subclass_that_writes_to_its_dictionaries_is_not_converted():
    class Direct(nx.DiGraph):
        def remove_edge(self, u, v):
            del self._succ[u][v], self._pred[v][u]

    graph = nx.path_graph(3, Direct)
    assert descendants(graph, 0) == {1, 2}
    graph.remove_edge(1, 2)
    assert descendants(graph, 0) == {1}


def test_a_graph_with_rows_of_its_own_class_is_not_converted():
    hidden = set()

    class Row(dict):
        def __iter__(self):
            return (node for node in super().__iter__() if node not in hidden)

    class Hiding(nx.Graph):
        adjlist_inner_dict_factory = Row

    graph = nx.path_graph(4, Hiding)
    assert descendants(graph, 0) == {1, 2, 3}
    hidden.add(2)
    assert descendants(graph, 0) == {1}


def test_a_reader_may_prune_the_graph():
    tree, read = nx.balanced_tree(2, 8, nx.DiGraph), []
    for node in nx.dfs_preorder_nodes(converted(tree), 0, backend="arcelim"):
        read.append(node)
        if node == 1:
            tree.remove_edges_from(list(tree.out_edges(1)))
    assert len(read) == 257


def test_a_reader_gets_networkxs_error_for_a_row_that_changes_under_it():
    star = nx.star_graph(300)
    edges = nx.bfs_edges(converted(star), 0, backend="arcelim")
    star.remove_edge(*next(edges))
    with pytest.raises(RuntimeError, match="dictionary changed size"):
        next(edges)


def test_a_reader_may_set_attributes():
    path = converted(nx.path_graph(300))
    for node in nx.dfs_preorder_nodes(path, 0, backend="arcelim"):
        nx.set_node_attributes(path, {node: True}, "seen")
    assert len(nx.get_node_attributes(path, "seen")) == 300


def test_a_change_by_hand_during_a_search_is_an_error_that_names_the_cause():
    path = converted(nx.path_graph(300, nx.DiGraph))
    edges = nx.dfs_edges(path, 0, backend="arcelim")
    next(edges)
    del path._succ[5][6], path._pred[6][5]
    path.__networkx_cache__.clear()
    with pytest.raises(RuntimeError, match="changed while a search of it was being read"):
        next(edges)
    assert descendants(path, 0) == {1, 2, 3, 4, 5}


def test_a_changed_layer_steers_the_search():
    layers = []
    for layer in nx.bfs_layers(converted(nx.balanced_tree(2, 4, nx.DiGraph)), 0, backend="arcelim"):
        layers.append(list(layer))
        if len(layers) > 2:
            layer.sort(reverse=True)
            del layer[1:]
    assert layers == [[0], [1, 2], [3, 4, 5, 6], [13, 14], [29, 30]]


def test_a_changed_show_nodes_filter_is_seen():
    shown = nx.filters.show_nodes(range(300))
    view = nx.subgraph_view(nx.path_graph(400), filter_node=shown)
    assert len(descendants(view, 0)) == 299 and cached_snapshot(view)
    nodes = nx.dfs_preorder_nodes(view, 0, backend="arcelim")
    assert next(nodes) == 0
    shown.nodes.symmetric_difference_update([3, 350])
    assert descendants(view, 0) == {1, 2} and list(nodes) == [1, 2]


def test_edges_of_python_ints_between_numpy_nodes_stay_python_ints():
    graph = nx.Graph()
    graph.add_nodes_from(np.arange(300))
    graph.add_edges_from((u, u + 1) for u in range(299))
    assert json.dumps(list(nx.dfs_edges(graph, 0, backend="arcelim"))) == json.dumps([[u, u + 1] for u in range(299)])


@dataclass(frozen=True)
class Place:
    name: str
    note: str = field(compare=False)


@pytest.mark.parametrize(
    ("node", "key"),
    [(1, 1.0), (1, True), (0.0, -0.0), ((1, 2), (1.0, 2)), ("a", np.str_("a")), (Place("a", "x"), Place("a", "y"))],
)
def test_a_node_comes_back_as_the_equal_object_that_networkx_gives(node, key):
    graph = nx.DiGraph()
    graph.add_node(node)
    graph.add_edge("source", key)
    assert descendants(graph, "source").pop() is key
    assert next(nx.dfs_edges(converted(nx.DiGraph([(node, "target")])), key, backend="arcelim"))[0] is key


def test_a_graph_whose_nodes_refer_to_it_is_freed():
    class Node:
        def __init__(self, graph):
            self.graph = graph

    graph = nx.Graph()
    nx.add_path(graph, [Node(graph) for _ in range(300)])
    graph.half_read = nx.dfs_edges(converted(graph), backend="arcelim")
    next(graph.half_read)
    alive = weakref.ref(graph)
    del graph
    gc.collect()
    assert alive() is None


def test_a_search_is_a_generator():
    with contextlib.closing(nx.dfs_edges(nx.path_graph(300), 0, backend="arcelim")) as edges:
        assert inspect.isgenerator(edges) and next(edges) == (0, 1) and edges.send("ignored") == (1, 2)
    assert list(edges) == []


def test_the_warnings_are_those_of_networkxs_own_code():
    def caught(backend):
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            list(nx.bfs_predecessors(path, 0, backend=backend))
        return [(str(warning.message), warning.filename) for warning in warned]

    path = converted(nx.path_graph(300))
    assert caught("arcelim") == caught("networkx")


def test_hooked_methods_keep_their_signatures_and_their_keywords():
    graph = nx.MultiGraph([(0, 1), (1, 2)])
    edges = nx.dfs_edges(graph, backend="arcelim")
    next(edges)
    assert list(inspect.signature(graph.add_edge).parameters) == ["u_for_edge", "v_for_edge", "key", "attr"]
    assert graph.add_edge(v_for_edge=2, u_for_edge=1, method="x") == 1 and graph[1][2][1] == {"method": "x"}


def test_programs_run_with_numba_switched_off():
    program = """
import networkx as nx
G = nx.path_graph(500)
half_read = nx.dfs_edges(G, 0)
print(*(len(nx.descendants(G, 0, backend=backend)) for backend in (None, None, None, "arcelim")), next(half_read)[1])
"""
    assert run(program, NUMBA_DISABLE_JIT="1") == run(program) == ["499"] * 4 + ["1"]
