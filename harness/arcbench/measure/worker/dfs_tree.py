"""Find an order in which a depth-first search could have grown a given tree.

A DFS finishes the subtree of one child before it enters the next. So an arc between the subtrees of two siblings must
lead from the later to the earlier, and the tree is a DFS's exactly if some order of the siblings obeys all such arcs.
"""

import numpy as np

from arcbench.measure.worker.reference import Integers, reference_search
from arcbench.system.jit import kernel
from arcelim import Graph


def visiting_order(graph: Graph, parent: Integers, source: int) -> Integers | None:
    """Return the tree's vertices in an order that is a DFS's if any is, or None if the parents form a cycle."""
    tree = _search_tree(parent, source, np.arange(graph.n))
    order = tree[0][tree[0] >= 0]
    if order.size != 1 + np.count_nonzero(parent >= 0):
        return None
    tails, heads = _constraints(graph.indptr, graph.indices, order, tree[1], parent)
    by_tail = np.argsort(tails, kind="stable")
    indptr = np.searchsorted(tails[by_tail], np.arange(graph.n + 1))
    return _search_tree(parent, source, -_topological_ranks(indptr, heads[by_tail]))[0][: order.size]


def _search_tree(parent: Integers, source: int, rank: Integers) -> Integers:
    """Search the tree depth first, with each vertex's children in the order of their ranks."""
    children = np.flatnonzero(parent >= 0)
    children = children[np.lexsort((rank[children], parent[children]))]
    return reference_search(np.searchsorted(parent[children], np.arange(parent.size + 1)), children, source, True)


@kernel
def _constraints(
    indptr: Integers, indices: Integers, order: Integers, number: Integers, parent: Integers
) -> tuple[Integers, Integers]:
    """List the arcs of a graph that has a path from each sibling to those that must be visited before it.

    They lead from each vertex to its parent, and from a sibling to the targets of its subtree's arcs in the subtrees of
    the others. `number` is a preorder of the tree.
    """
    size = np.ones(parent.size, np.int64)
    for v in order[:0:-1]:
        size[parent[v]] += size[v]
    tails, heads = np.empty((2, indices.size + order.size), np.int32)
    path, depth, count = np.empty(order.size, np.int64), np.zeros(parent.size, np.int64), 0
    for u in order:
        if parent[u] >= 0:
            depth[u] = depth[parent[u]] + 1
            tails[count], heads[count] = u, parent[u]
            count += 1
        path[depth[u]] = u
        for v in indices[indptr[u] : indptr[u + 1]]:
            # Find the highest of u's ancestors whose subtree lacks v.
            low, high = 0, depth[u] + 1
            while low < high:
                middle = (low + high) // 2
                if 0 <= number[v] - number[path[middle]] < size[path[middle]]:
                    low = middle + 1
                else:
                    high = middle
            if 0 < low <= depth[u] and v != path[low - 1]:
                tails[count], heads[count] = path[low], v
                count += 1
    return tails[:count], heads[:count]


@kernel
def _topological_ranks(indptr: Integers, indices: Integers) -> Integers:
    """Rank the vertices by Kahn's algorithm. Those on or behind a cycle come last."""
    n = indptr.size - 1
    waiting, rank, queue = np.bincount(indices, minlength=n), np.full(n, n), np.empty(n, np.int64)
    back = 0
    for v in range(n):
        if waiting[v] == 0:
            queue[back], back = v, back + 1
    front = 0
    while front < back:
        u = queue[front]
        rank[u], front = front, front + 1
        for v in indices[indptr[u] : indptr[u + 1]]:
            waiting[v] -= 1
            if waiting[v] == 0:
                queue[back], back = v, back + 1
    return rank
