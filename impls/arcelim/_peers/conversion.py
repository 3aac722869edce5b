"""Turn a peer's answer into ours. This runs when the result is first read, outside the search."""

import numpy as np
from numpy.typing import ArrayLike

from arcelim._graph.csr import CSR
from arcelim._graph.graph import Graph
from arcelim._runtime.jit import Array, kernel
from arcelim._search.traversal import new_result


def from_tree(graph: Graph, algorithm: str, order: ArrayLike, parents: ArrayLike) -> tuple[Array, int]:
    """`parents[i]` is the parent of `order[i + 1]`."""
    visited = np.asarray(order, np.int64)
    result = new_result(graph.n, algorithm)
    result.fill(-1)
    result[0, : visited.size] = visited
    result[1, visited] = np.arange(visited.size)
    result[2, visited[1:]] = parents
    if algorithm == "bfs":
        _depths(result[0, : visited.size], result[2], result[3])
    return result, visited.size


def from_edges(graph: Graph, algorithm: str, source: int, edges: ArrayLike) -> tuple[Array, int]:
    parents, children = np.asarray(edges, np.int64).reshape(-1, 2).T
    return from_tree(graph, algorithm, np.append(source, children), parents)


def from_order(graph: Graph, algorithm: str, order: ArrayLike) -> tuple[Array, int]:
    """For a peer that gives no tree. The order determines it."""
    visited = np.asarray(order, np.int64)
    parent = _implied_parents(graph._csr, visited, algorithm == "dfs")
    return from_tree(graph, algorithm, visited, parent[visited[1:]])


@kernel
def _implied_parents(graph: CSR, order: Array, depth_first: bool) -> Array:
    """Of the earlier vertices with an arc to v, its parent is the last in a DFS and the first in a BFS."""
    parent, passed = np.full(graph.indptr.size - 1, -1), np.zeros(graph.indptr.size - 1, np.bool_)
    for u in order:
        passed[u] = True
        for v in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]:
            if not passed[v] and (depth_first or parent[v] < 0):
                parent[v] = u
    return parent


@kernel
def _depths(order: Array, parent: Array, depth: Array) -> None:
    for v in order:
        depth[v] = depth[parent[v]] + 1 if parent[v] >= 0 else 0
