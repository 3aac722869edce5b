"""The kind of each arc, given a search tree."""

import numpy as np

from arcelim._checks import instance
from arcelim._csr import CSR
from arcelim._graph import Graph
from arcelim._runtime.jit import Array, kernel
from arcelim._traversal import Traversal

_KINDS = np.array(["unreached", "tree", "back", "forward", "cross"], dtype=object)
_UNREACHED, _TREE, _BACK, _FORWARD, _CROSS = range(5)
_IMPOSSIBLE = -1


def classify_arcs(graph: Graph, traversal: Traversal) -> Array:
    """Tell the kind of each arc with respect to a search tree.

    Parameters
    ----------
    graph : Graph
    traversal : Traversal
        A search of that graph.

    Returns
    -------
    ndarray of str
        "tree", "back", "forward", "cross" or "unreached" for each arc, in the order of ``graph.indices``. An arc is
        unreached if the search did not reach its source, or its target, which a depth limit can leave out. A BFS has no
        forward arcs, and an arc between two trees is a cross arc.

    Raises
    ------
    ValueError
        If the traversal is not a search of this graph.
    """
    instance("graph", graph, Graph)
    instance("traversal", traversal, Traversal)
    order, parent = traversal.order, traversal.parent
    if parent.size == graph.n and np.all((order >= 0) & (order < graph.n)) and np.all(parent < graph.n):
        kinds = _classify(graph._csr, order, parent, _UNREACHED if traversal._limited else _IMPOSSIBLE)
        if np.count_nonzero(kinds == _TREE) == np.count_nonzero(parent >= 0) and _IMPOSSIBLE not in kinds:
            return _KINDS[kinds]
    raise ValueError("the traversal is not a search of this graph")


@kernel
def _classify(graph: CSR, order: Array, parent: Array, into_unreached: int) -> Array:
    """Number the trees in preorder, so that the descendants of u are those from enter[u] to leave[u]."""
    size = np.ones(parent.size, np.int64)
    for v in order[::-1]:
        if parent[v] >= 0:
            size[parent[v]] += size[v]
    enter, leave = np.full(parent.size, -1), np.full(parent.size, -1)
    in_earlier_trees = 0
    for v in order:
        if parent[v] < 0:
            enter[v] = leave[v] = in_earlier_trees
            in_earlier_trees += size[v]
        else:
            enter[v] = leave[v] = leave[parent[v]] + 1
            leave[parent[v]] += size[v]

    kinds = np.full(graph.indices.size, _UNREACHED, np.int8)
    for u in order:
        for arc in range(graph.indptr[u], graph.indptr[u + 1]):
            v = graph.indices[arc]
            if enter[v] < 0:
                kinds[arc] = into_unreached
            elif parent[v] == u:
                kinds[arc] = _TREE
            elif enter[v] < enter[u] <= leave[v]:
                kinds[arc] = _BACK
            elif enter[u] < enter[v] <= leave[u]:
                kinds[arc] = _FORWARD
            else:
                kinds[arc] = _CROSS
    return kinds
