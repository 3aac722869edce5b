"""The kind of each arc, given a search tree."""

import numpy as np

from arcelim._checks import instance
from arcelim._graph import Graph
from arcelim._runtime.jit import Array, kernel
from arcelim._search import Rows, rows
from arcelim._traversal import Traversal

_KINDS = np.array(["unreached", "tree", "back", "forward", "cross"], dtype=object)
_UNREACHED, _TREE, _BACK, _FORWARD, _CROSS = range(5)


def classify_arcs(graph: Graph, traversal: Traversal) -> Array:
    """One of "tree", "back", "forward" and "cross" for each arc, in the order of `graph.indices`.

    An arc out of a vertex that the search did not reach is "unreached". A BFS has no forward arcs.
    """
    instance("graph", graph, Graph)
    instance("traversal", traversal, Traversal)
    order, parent = traversal.order, traversal.parent
    inside = parent.size == graph.n and all(
        part.min(initial=0) >= 0 and part.max(initial=0) < graph.n for part in (order, parent.take(order[1:]))
    )
    if inside:
        kinds = _classify(rows(graph), order, parent)
        if np.count_nonzero(kinds == _TREE) == order.size - 1 and kinds.min(initial=0) >= 0:
            return _KINDS[kinds]
    raise ValueError("the traversal is not a search of this graph")


@kernel
def _classify(graph: Rows, order: Array, parent: Array) -> Array:
    """Number the tree in preorder, so that the descendants of u are those from enter[u] to leave[u]."""
    size = np.ones(parent.size, np.int64)
    for v in order[:0:-1]:
        size[parent[v]] += size[v]
    enter, leave = np.full(parent.size, -1), np.full(parent.size, -1)
    enter[order[0]] = leave[order[0]] = 0
    for v in order[1:]:
        enter[v] = leave[v] = leave[parent[v]] + 1
        leave[parent[v]] += size[v]

    kinds = np.full(graph.target.size, _UNREACHED, np.int8)
    for u in order:
        for arc in range(graph.start[u], graph.start[u + 1]):
            v = graph.target[arc]
            if enter[v] < 0:
                kinds[arc] = -1  # no search of this graph would have missed v
            elif parent[v] == u:
                kinds[arc] = _TREE
            elif enter[v] < enter[u] <= leave[v]:
                kinds[arc] = _BACK
            elif enter[u] < enter[v] <= leave[u]:
                kinds[arc] = _FORWARD
            else:
                kinds[arc] = _CROSS
    return kinds
