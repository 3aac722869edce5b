"""Each peer through its fastest public call. Building its own graph type is its preparation."""

from collections.abc import Callable, Iterator
from functools import cache
from inspect import unwrap
from typing import Any

import numpy as np

from arcelim._graph.graph import Graph
from arcelim._peers.conversion import from_edges, from_order, from_tree
from arcelim._runtime.interrupts import NEVER_LONG
from arcelim._runtime.jit import Array
from arcelim._search.search import Search
from arcelim._search.traversal import Answer


def _sources(graph: Graph) -> Array:
    return np.repeat(np.arange(graph.n, dtype=np.int32), np.diff(graph.indptr))


def _pairs(graph: Graph) -> Iterator[tuple[int, int]]:
    return zip(_sources(graph).tolist(), graph.indices.tolist(), strict=True)


class _Peer(Search):
    # Peers hold the interpreter while they work, so a waiting thread could not take Ctrl-C any sooner.
    _search_cost = NEVER_LONG


@cache
def _networkx_edges(algorithm: str) -> Callable[..., Any]:
    """networkx's own code, which no setting can send to a backend. `bfs_edges` would dispatch again inside."""
    import networkx

    return unwrap(networkx.dfs_edges if algorithm == "dfs" else networkx.generic_bfs_edges)


class Networkx(_Peer):
    method = "networkx"

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        import networkx

        super().__init__(graph, algorithm, threads)
        self._peer = object.__new__(networkx.DiGraph)  # calling the class may give a backend's graph
        self._peer.__init__()
        self._peer.add_nodes_from(range(graph.n))
        self._peer.add_edges_from(_pairs(graph))

    def _search(self, source: int) -> Answer:
        edges = list(_networkx_edges(self._algorithm)(self._peer, source))
        return lambda: from_edges(self._graph, self._algorithm, source, edges)


class Scipy(_Peer):
    """Any matrix but a CSR of float64 with 32-bit indices would be copied, and sorted, inside the call."""

    method = "scipy"

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        from scipy.sparse import csgraph, csr_array

        super().__init__(graph, algorithm, threads)
        if graph.m >= 2**31:
            raise ValueError("scipy cannot search a graph of 2**31 arcs or more")
        arrays = np.ones(graph.m), graph.indices.copy(), graph.indptr.astype(np.int32)
        self._peer = csr_array(arrays, shape=(graph.n, graph.n))
        self._order = csgraph.depth_first_order if algorithm == "dfs" else csgraph.breadth_first_order

    def _search(self, source: int) -> Answer:
        order, parent = self._order(self._peer, source)
        return lambda: from_tree(self._graph, self._algorithm, order, parent[order[1:]])


class Igraph(_Peer):
    """igraph takes a vertex's arcs by ascending target, so it is not ordered. `Graph.dfs` is pure Python.

    `dfsiter` lists a vertex's neighbours anew each time that it returns to it, which is quadratic on a hub.
    """

    method = "igraph"

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        import igraph

        super().__init__(graph, algorithm, threads)
        self._peer = igraph.Graph(graph.n, directed=True)
        self._peer.add_edges(_pairs(graph))  # in half the time that the constructor takes for a list

    def _search(self, source: int) -> Answer:
        if self._algorithm == "dfs":
            vertices = list(self._peer.dfsiter(source))
            return lambda: from_order(self._graph, "dfs", [vertex.index for vertex in vertices])
        order, _, parent = self._peer.bfs(source)
        return lambda: from_tree(self._graph, "bfs", order, [parent[v] for v in order[1:]])


class Rustworkx(_Peer):
    """Its BFS takes the latest arc of a vertex first, so for BFS the arcs are inserted backwards."""

    method = "rustworkx"

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        import rustworkx

        super().__init__(graph, algorithm, threads)
        self._peer = rustworkx.PyDiGraph(node_count_hint=graph.n, edge_count_hint=graph.m)
        self._peer.add_nodes_from(range(graph.n))
        self._peer.extend_from_edge_list(list(_pairs(graph))[:: 1 if algorithm == "dfs" else -1])
        self._library = rustworkx

    def _search(self, source: int) -> Answer:
        if self._algorithm == "dfs":
            edges = self._library.digraph_dfs_edges(self._peer, source)
            return lambda: from_edges(self._graph, "dfs", source, list(edges))
        copies = self._library.digraph_bfs_layers(self._peer, [source])
        return lambda: from_order(self._graph, "bfs", [v for level in copies for v in level])


class Networkit(_Peer):
    """BFS only: its `DFSfrom` marks a vertex when it is pushed, and so is no depth-first search."""

    method = "networkit"

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        import networkit

        super().__init__(graph, algorithm, threads)
        self._peer = networkit.Graph(graph.n, directed=True)
        if graph.m:
            self._peer.addEdges((_sources(graph).astype(np.uint64), graph.indices.astype(np.uint64)))
        self._bfs = networkit.distance.BFS

    def _search(self, source: int) -> Answer:
        search = self._bfs(self._peer, source, storePaths=False, storeNodesSortedByDistance=True)
        search.run()
        return lambda: from_order(self._graph, "bfs", search.getNodesSortedByDistance())
