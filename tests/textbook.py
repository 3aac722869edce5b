"""Independent answers, and graphs to ask about."""

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from arcelim import Graph

# The sample graph of Träff's paper, with what its two figures show.
SAMPLE_ROWS = [[1, 2, 3, 4], [5, 0], [5, 6, 3, 0], [5, 6, 0], [0, 3, 6], [7, 3, 2, 1], [], [8, 6], [4, 3]]
FIGURES = {
    "dfs": {"number": [0, 1, 8, 6, 5, 2, 7, 3, 4], "parent": [-1, 0, 5, 4, 8, 1, 3, 5, 7]},
    "bfs": {
        "number": [0, 1, 2, 3, 4, 5, 6, 7, 8],
        "parent": [-1, 0, 0, 0, 0, 1, 2, 5, 7],
        "distance": [0, 1, 1, 1, 1, 2, 2, 3, 4],
    },
}


def from_rows(rows):
    return Graph.from_csr(np.cumsum([0, *map(len, rows)]), [v for row in rows for v in row])


def arcs_of(graph):
    sources = np.repeat(np.arange(graph.n), np.diff(graph.indptr))
    return list(zip(sources.tolist(), graph.indices.tolist(), strict=True))


def to_networkx(graph):
    peer = nx.empty_graph(graph.n, nx.DiGraph)
    peer.add_edges_from(arcs_of(graph))
    return peer


def expected(graph, algorithm, source):
    peer = to_networkx(graph)
    edges = list((nx.dfs_edges if algorithm == "dfs" else nx.bfs_edges)(peer, source))
    order = [source] + [v for _, v in edges]
    by_vertex = {"number": {v: i for i, v in enumerate(order)}, "parent": {v: u for u, v in edges}}
    if algorithm == "bfs":
        by_vertex["distance"] = nx.single_source_shortest_path_length(peer, source)
    return {"order": order} | {name: [values.get(v, -1) for v in range(graph.n)] for name, values in by_vertex.items()}


def expected_kinds(graph, algorithm, source):
    tree = (nx.dfs_tree if algorithm == "dfs" else nx.bfs_tree)(to_networkx(graph), source)
    below = {u: nx.descendants(tree, u) for u in tree}

    def kind(u, v):
        if u not in tree:
            return "unreached"
        if tree.has_edge(u, v):
            return "tree"
        return "back" if u in below[v] else "forward" if v in below[u] else "cross"

    return [kind(u, v) for u, v in arcs_of(graph)]


def assert_equal(traversal, answer):
    assert {name: getattr(traversal, name).tolist() for name in answer} == answer


def random_graph(seed, n, density, shape, sort):
    rng = np.random.default_rng(seed)
    m = int(n * density)
    sources, targets = rng.integers(n, size=(2, m))
    if shape == "skewed":
        sources, targets = rng.permutation(n)[(n * rng.random((2, m)) ** 4).astype(int)]
    elif shape == "banded":
        targets = (sources + rng.integers(-int(density) - 1, int(density) + 2, m)) % n
    elif shape == "acyclic":
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    keep = np.argsort(targets) if sort else np.arange(m)
    return Graph.from_arcs(sources[keep], targets[keep], n)


@st.composite
def searches(draw, most=150):
    """A graph and a source."""
    n = draw(st.integers(1, most))
    graph = random_graph(
        draw(st.integers(0, 2**32)),
        n,
        draw(st.sampled_from([0, 0.7, 1.5, 3, 10, 40, 120])),
        draw(st.sampled_from(["uniform", "skewed", "banded", "acyclic"])),
        draw(st.booleans()),
    )
    return graph, draw(st.integers(0, n - 1))
