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
from itertools import islice, product
from unittest import mock

import networkx as nx
import numpy as np
import pytest

descendants = partial(nx.descendants, backend="arcelim")


def converted(graph):
    """The graph, after the backend has made and kept its arrays."""
    list(nx.dfs_edges(graph, backend="arcelim"))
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


def test_a_node_that_failed_changes_remove_and_add_again_is_seen():
    path = converted(nx.path_graph(3, nx.DiGraph))
    for change in (path.remove_nodes_from, path.add_nodes_from):
        with pytest.raises(TypeError):
            change([0, []] if change == path.remove_nodes_from else [0, [[], 1]])
    assert descendants(path, 0) == set() and list(nx.dfs_preorder_nodes(path, backend="arcelim")) == [1, 2, 0]


@pytest.mark.parametrize("backend", [None, "arcelim"])
def test_a_direct_edit_of_a_row_is_seen(backend):
    path = converted(nx.path_graph(1000, nx.DiGraph))
    row = dict(path.adjacency())[5]
    with nx.config(backend_priority=["arcelim"]):
        for edit, reached in [(row.clear, 5), (lambda: row.update({990: {}}), 15)]:
            edit()
            assert [len(nx.descendants(path, 0, backend=backend)) for _ in range(3)] == [reached] * 3


def test_an_edge_that_is_known_at_one_end_only_gives_networkxs_components():
    graph = converted(nx.Graph([(0, 1), (2, 3), (4, 5)]))
    graph._adj[3][0] = {}
    for _ in range(2):
        assert list(nx.connected_components(graph, backend="arcelim")) == list(nx.connected_components(graph))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, type("Subclass", (nx.DiGraph,), {})])
def test_a_method_that_is_replaced_after_a_search_is_used(kind):
    path = converted(nx.path_graph(300, kind))
    with mock.patch.object(kind, "neighbors", lambda self, node: iter([7] if node == 0 else [])):
        assert descendants(path, 0) == {7}
    assert len(descendants(path, 0)) == 299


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


def test_a_reader_sees_a_direct_edit_that_keeps_the_stamp_once_the_cache_is_cleared():
    graph = converted(nx.DiGraph([(0, 1), (1, 2), (1, 3), (1, 4)]))
    nodes, row = nx.dfs_preorder_nodes(graph, 0, backend="arcelim"), graph._adj[1]
    assert next(nodes) == 0
    entries = [(node, row[node]) for node in (3, 2, 4)]
    row.clear()
    row.update(entries)
    graph.__networkx_cache__.clear()
    assert list(nodes) == [1, 3, 2, 4]


@pytest.mark.parametrize("name", ["bfs_edges", "dfs_edges", "dfs_preorder_nodes", "dfs_postorder_nodes", "bfs_layers"])
def test_any_edge_may_be_moved_at_any_point_of_a_search_by_changes_that_fail(name):
    """An open iterator then skips keys, repeats them or raises, depending on the gaps in its dictionary."""
    edges = [(0, 6), (0, 1), (0, 2), (0, 3), (0, 4), (1, 6), (1, 5), (5, 6), (2, 7)]

    def output(backend, read, u, v, target):
        graph = nx.DiGraph(edges)
        graph.remove_edge(0, 6)
        results = getattr(nx, name)(graph, 0, backend=backend)
        found = list(islice(results, read))
        for change, edge in ((graph.remove_edges_from, (u, v)), (graph.add_edges_from, (u, target))):
            with pytest.raises(TypeError):
                change([edge, None])
        try:
            found.extend(results)
        except RuntimeError as error:
            found.append(str(error))
        return found

    for read, (u, v), target in product(range(1, 9), edges, (1, 7)):
        assert output("arcelim", read, u, v, target) == output("networkx", read, u, v, target)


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
    assert len(descendants(view, 0)) == 299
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


def test_networkx_stays_as_it_is():
    program = """
import sys, networkx as nx

def state():
    owners = [module for name, module in sorted(sys.modules.items()) if name.partition(".")[0] == "networkx"]
    owners += [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
    values = [value for owner in owners for value in vars(owner).values()]
    functions = [value for value in values if type(value) is type(state)]
    return values + [part for f in functions for part in (f.__code__, f.__kwdefaults__, *vars(f).values())]

G = nx.path_graph(500)
nx.descendants(G, 0, backend="networkx"), nx.dfs_edges(G)  # networkx rewrites a function at its first call
before = state()
edges = nx.dfs_edges(G, 0, backend="arcelim")
next(edges), nx.descendants(G, 0, backend="arcelim")
half_read = state()
nx.Graph.add_edges_from(self=G, ebunch_to_add=[(499, 500)])
print(len(list(edges)), *(list(map(id, now)) == list(map(id, before)) for now in (half_read, state())))
"""
    assert run(program) == ["499", "True", "True"]


def test_programs_run_with_numba_switched_off():
    program = """
import networkx as nx
G = nx.path_graph(500)
half_read = nx.dfs_edges(G, 0)
print(*(len(nx.descendants(G, 0, backend=backend)) for backend in (None, None, None, "arcelim")), next(half_read)[1])
"""
    assert run(program, NUMBA_DISABLE_JIT="1") == run(program) == ["499"] * 4 + ["1"]
