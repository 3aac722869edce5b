"""The networkx backend gives networkx's answers. `scripts/check-networkx` runs networkx's own tests on it."""

import copy
import inspect
import os
import pickle
import random
import subprocess
import sys
from collections.abc import Iterator
from itertools import count, islice

import networkx as nx
import pytest
import yaml

from _nx_arcelim import DERIVED, SEARCHES, policy, search
from arcelim import Graph, bfs, dfs

pytestmark = pytest.mark.filterwarnings("ignore:(?s).*bfs_predecessors is deprecated")

SERVED = sorted([*SEARCHES, *DERIVED])
KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
VIEWS = {
    "subgraph": lambda G: G.subgraph(node for node in G if node != 1),
    "restricted": lambda G: nx.restricted_view(G, [1], []),
    "filtered": lambda G: nx.subgraph_view(G, filter_node=lambda node: node != 1),
    "reversed": lambda G: G.reverse(copy=False) if G.is_directed() else G.to_directed(as_view=True),
    "undirected": lambda G: G.to_undirected(as_view=True),
}


def in_order(value):
    """With the order of every set and dictionary made to count."""
    if isinstance(value, nx.Graph):
        return type(value), list(value), list(value.edges), [list(row) for row in value.pred.values()]
    if isinstance(value, Iterator):
        return [in_order(item) for item in value]
    return type(value), list(value.items()) if isinstance(value, dict) else list(value) if type(value) is set else value


def outcome(name, graph, arguments, backend):
    stage = "called"
    try:
        value = getattr(nx, name)(graph, **arguments, backend=backend)
        stage = "read"
        return in_order(value)
    except (nx.NetworkXException, KeyError, TypeError) as error:
        return stage, type(error), str(error)


def compare_all(graph, rng):
    nodes = [*graph, "missing"]
    choices = {
        "source": nodes,
        "n": nodes,
        "target": nodes,
        "sources": [*nodes[:3], [], *(rng.choices(nodes, k=3) for _ in range(5))],
        "reverse": [False, True],
        **dict.fromkeys(["depth_limit", "cutoff", "distance"], (None, 0, 1, 2, 3, -1, 1.5, float("inf"), "2")),
    }
    for name in SERVED:
        parameters = inspect.signature(getattr(nx, name)).parameters
        arguments = {
            key: rng.choice(choices[key])
            for key, parameter in parameters.items()
            if key in choices and (parameter.default is parameter.empty or rng.random() < 0.6)
        }
        assert outcome(name, graph, arguments, "arcelim") == outcome(name, graph, arguments, "networkx"), (
            name,
            arguments,
        )


def random_peer(kind, rng):
    labels = [rng.choice([i * 8, i, f"v{i}", (i, "x"), frozenset([i])]) for i in range(rng.choice([0, 1, 5, 30, 200]))]
    graph = kind()
    graph.add_nodes_from(labels)
    graph.add_edges_from(rng.choices(labels, k=2) for _ in range(int(len(labels) * rng.choice([0.5, 1.2, 2, 8]))))
    return graph


@pytest.mark.parametrize("kind", KINDS)
def test_every_function_gives_networkxs_answer_in_its_order(kind):
    rng = random.Random(KINDS.index(kind))
    for _ in range(20):
        compare_all(random_peer(kind, rng), rng)


@pytest.mark.parametrize("view", [None, *VIEWS])
@pytest.mark.parametrize("kind", KINDS)
def test_no_answer_comes_from_a_graph_that_has_changed(kind, view):
    rng = random.Random(1)
    graph = nx.gnm_random_graph(14, 18, seed=1, directed=True)
    graph = kind(graph)
    seen = VIEWS[view](graph) if view else graph
    for change in (lambda: graph.add_edge(0, 13), lambda: graph.remove_node(5), lambda: graph.add_edge(2, "new")):
        compare_all(seen, rng)
        unread = nx.dfs_edges(seen, backend="arcelim")
        change()
        assert list(unread) == list(nx.dfs_edges(seen))
    compare_all(seen, rng)


def test_a_filter_may_change_its_mind():
    hidden = set()
    view = nx.subgraph_view(nx.path_graph(4), filter_node=lambda node: node not in hidden)
    assert nx.descendants(view, 0, backend="arcelim") == {1, 2, 3}
    hidden.add(2)
    assert nx.descendants(view, 0, backend="arcelim") == {1}


def test_copies_of_a_converted_graph_are_graphs_of_their_own():
    graph = nx.path_graph(3)
    assert nx.descendants(graph, 0, backend="arcelim") == {1, 2}
    assert b"_nx_arcelim" not in pickle.dumps(graph) and "_nx_arcelim" not in yaml.dump(graph)
    for twin in (pickle.loads(pickle.dumps(graph)), copy.deepcopy(graph), yaml.load(yaml.dump(graph), yaml.Loader)):
        assert nx.descendants(twin, 0, backend="arcelim") == {1, 2}
        twin.add_edge(2, 3)
        assert nx.descendants(twin, 0, backend="arcelim") == {1, 2, 3}


@pytest.fixture
def conversions(monkeypatch):
    """The number of nodes in each conversion so far, with the backend first in networkx's priority."""
    made, convert = [], Graph.from_arcs
    monkeypatch.setattr(Graph, "from_arcs", lambda sources, targets, n: made.append(n) or convert(sources, targets, n))
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["arcelim"])
    monkeypatch.setattr(policy, "monotonic", count().__next__)  # a second between calls, so that each is looked at
    monkeypatch.setattr(policy, "_next_token", 0.0)
    return made


@pytest.fixture
def walks(monkeypatch):
    """The compiled searches started so far."""
    made, walk = [], search.ResumableSearch
    monkeypatch.setattr(search, "ResumableSearch", lambda *arguments: made.append(walk(*arguments)) or made[-1])
    return made


def test_with_priority_the_second_search_converts_once(conversions):
    graph = nx.cycle_graph(500, nx.DiGraph)
    for source, made in enumerate([[], [500], [500], [500]]):
        assert nx.descendants(graph, source) == set(graph) - {source}
        assert conversions == made


def test_with_priority_small_and_shallow_searches_convert_nothing(conversions):
    small, large = nx.path_graph(20), nx.path_graph(500)
    for _ in range(5):
        assert len(list(nx.dfs_edges(small, 0))) == 19 and len(list(nx.bfs_edges(large, 0, depth_limit=2))) == 2
    assert not conversions


def test_with_priority_a_graph_that_keeps_changing_is_seldom_converted(conversions):
    graph = nx.path_graph(500)
    for u in range(499, 550):
        graph.add_edge(u, u + 1)
        assert [len(nx.descendants(graph, u)) for _ in range(2)] == [u + 1] * 2
    assert 1 <= len(conversions) <= 3


def test_what_cannot_be_served_exactly_is_declined(conversions):
    class Backwards(nx.Graph):
        def neighbors(self, node):
            return reversed(list(super().neighbors(node)))

    star = nx.star_graph(500)
    for graph, options in [(star, {"sort_neighbors": lambda nodes: sorted(nodes)[::-1]}), (Backwards(star), {})]:
        assert [next(nx.dfs_edges(graph, 0, **options)) for _ in range(3)] == [(0, 500)] * 3
        with pytest.raises(NotImplementedError):
            nx.dfs_edges(graph, 0, **options, backend="arcelim")
    assert not conversions


@pytest.mark.parametrize("name", ["dfs_edges", "bfs_edges", "dfs_postorder_nodes", "bfs_predecessors"])
def test_a_reader_who_stops_early_stops_the_search(name, walks):
    assert len(list(islice(getattr(nx, name)(nx.star_graph(20_000), 0, backend="arcelim"), 3))) == 3
    assert 0 < walks[0].visited < 1000


def test_with_priority_tiny_searches_convert_nothing_and_are_seldom_taken(conversions, walks, monkeypatch):
    graph = nx.path_graph(5000, nx.DiGraph)
    for _ in range(100):
        assert nx.descendants(graph, 4997) == {4998, 4999} and next(nx.dfs_edges(graph, 0)) == (0, 1)
    assert not conversions

    assert [len(nx.descendants(graph, 0)) for _ in range(2)] == [4999] * 2 and len(walks) == 1
    now = policy.monotonic()
    monkeypatch.setattr(policy, "monotonic", lambda: now)
    assert all(len(nx.descendants(graph, 0)) == 4999 for _ in range(30)) and len(walks) == 31
    assert all(nx.descendants(graph, 4997) == {4998, 4999} for _ in range(200)) and len(walks) < 60
    taken, now = len(walks), now + 1
    assert len(nx.descendants(graph, 0)) == 4999 and len(walks) == taken + 1


@pytest.mark.parametrize(("version", "compiled"), [("3.4", 1), ("3.7rc1", 1), ("3.8b1", 0), ("3.40", 0), ("4.0", 0)])
def test_an_unknown_version_of_networkx_runs_its_own_code(version, compiled, walks, monkeypatch):
    monkeypatch.setattr(nx, "__version__", version)
    assert list(nx.dfs_edges(nx.path_graph(3), backend="arcelim")) == [(0, 1), (1, 2)] and len(walks) == compiled


def test_the_networkx_method_never_dispatches(monkeypatch):
    graph = Graph.from_arcs(range(499), range(1, 500))
    for kind in {"algos", "generators", "classes"} & set(nx.config.backend_priority):
        monkeypatch.setattr(nx.config.backend_priority, kind, ["arcelim"])
    monkeypatch.setattr(nx.utils.backends, "_load_backend", lambda name: pytest.fail(f"{name} was asked"))
    assert dfs(graph, 0, "networkx").order.size == bfs(graph, 0, "networkx").order.size == 500


def test_networkx_does_not_load_numba_until_a_graph_is_converted():
    program = "import sys, networkx as nx; nx.descendants(nx.path_graph(9), 0); print(*sys.modules)"
    environment = os.environ | {"NETWORKX_BACKEND_PRIORITY": "arcelim"}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True, check=True)
    assert "_nx_arcelim.backend" in done.stdout.split() and "numba" not in done.stdout.split() and not done.stderr


def test_a_multigraph_view_that_hides_all_edges_between_two_of_its_nodes():
    view = nx.MultiGraph([(0, 1), (1, 2), (0, 2), (0, 2)]).edge_subgraph([(0, 1, 0), (1, 2, 0)])
    assert list(nx.bfs_edges(view, 0, backend="arcelim")) == [(0, 1), (1, 2)]
