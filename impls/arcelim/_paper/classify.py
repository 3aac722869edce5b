"""The kind of each arc, given a search tree.

One thread numbers the trees in O(n) steps. An arc's kind then depends on its two ends alone, so the threads take equal
parts of the arcs.
"""

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._graph.graph import Graph
from arcelim._runtime.barrier import Team, share
from arcelim._runtime.checks import MAX_THREADS, instance, integer
from arcelim._runtime.jit import Array, i64, kernel, step, u64
from arcelim._runtime.team import run_team
from arcelim._search.traversal import Traversal

KINDS = np.array(["unreached", "tree", "back", "forward", "cross"], dtype=object)
UNREACHED, TREE, BACK, FORWARD, CROSS = range(5)
_IMPOSSIBLE = -1


def classify_arcs(graph: Graph, traversal: Traversal, threads: int = 1) -> Array:
    """Tell the kind of each arc with respect to a search tree.

    Parameters
    ----------
    graph : Graph
    traversal : Traversal
        A search of that graph.
    threads : int, default 1
        How many threads share the arcs. The answer is the same on any number.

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
    threads = integer("threads", threads, 1, MAX_THREADS)
    order, parent = traversal._tree()
    if parent.size == graph.n:
        kinds, into_unreached = np.empty(graph.m, np.int8), UNREACHED if traversal._limited else _IMPOSSIBLE
        run_team(threads, _classify, graph._csr, *_number_trees(order, parent), parent, into_unreached, kinds)
        if np.count_nonzero(kinds == TREE) == np.count_nonzero(parent >= 0) and _IMPOSSIBLE not in kinds:
            return KINDS[kinds]
    raise ValueError("the traversal is not a search of this graph")


@kernel
def _number_trees(order: Array, parent: Array) -> tuple[Array, Array]:
    """Number the trees in preorder, so that the descendants of u are those from enter[u] to leave[u]."""
    size = np.ones(parent.size, np.int64)
    for v in order[::-1]:
        if parent[v] >= 0:
            size[parent[v]] += size[v]
    enter, leave = np.full(parent.size, -1, np.int32), np.full(parent.size, -1, np.int32)
    in_earlier_trees = 0
    for v in order:
        if parent[v] < 0:
            enter[v] = leave[v] = in_earlier_trees
            in_earlier_trees += size[v]
        else:
            enter[v] = leave[v] = leave[parent[v]] + 1
            leave[parent[v]] += size[v]
    return enter, leave


@step
def kind_of(enter: Array, leave: Array, parent: Array, u: int, v: int) -> int:
    """Return the kind of an arc between two reached vertices."""
    if parent[v] == u:
        return TREE
    if enter[v] < enter[u] <= leave[v]:
        return BACK
    return FORWARD if enter[u] < enter[v] <= leave[u] else CROSS


@step
def _classify(
    team: Team, rank: int, graph: CSR, enter: Array, leave: Array, parent: Array, into_unreached: int, kinds: Array
) -> None:
    first, end = share(team, rank, kinds.size)
    for u in range(enter.size):
        for arc in range(max(first, graph.indptr[u]), min(end, graph.indptr[u + 1])):
            v = i64(graph.indices[u64(arc)])
            if enter[u] < 0:
                kinds[u64(arc)] = UNREACHED
            else:
                kinds[u64(arc)] = into_unreached if enter[v] < 0 else kind_of(enter, leave, parent, u, v)
