"""The kernel `dfs-large`: the textbook DFS on a graph beyond the cache.

On its way down it waits for each row in turn, which neither prefetching nor a second thread can hide. So it keeps all
else out of the way: a vertex is marked by one bit, and the arrays by vertex are written at the end. On its way back,
the stack tells what to prefetch.

It is 1.1 to 1.25 times as fast as `dfs-forward` on large graphs of 4 or 16 arcs a vertex.
"""

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search.traversal import new_result, tree_of
from arcelim._shared.bitmap import is_new, prefetch_arcs, scatter_numbers, test_and_set
from arcelim._shared.scanning import frame, unpack


def large_dfs(graph: CSR, enough: int, source: int) -> tuple[Array, int]:
    """Search until `enough` vertices are visited, and return the result buffer and their number."""
    n = len(graph.indptr) - 1
    result = new_result(n, "dfs")
    scratch = np.zeros(n // 64 + 1, np.uint64), np.empty(n + 1, np.int32), np.empty(n + 1, np.int64)
    return result, _dfs(graph, result, *scratch, source, enough)


@step
def _dfs(graph: CSR, result: Array, bitmap: Array, parent: Array, stack: Array, source: int, enough: int) -> int:
    tree = tree_of(result)
    tree.order[0], parent[0], stack[0] = source, -1, frame(source, 0)
    count = top = test_and_set(bitmap, source)
    while top > 0 and count < enough:
        top -= 1
        u, passed = unpack(stack[u64(top)])
        first, end = graph.indptr[u64(u)], graph.indptr[u64(u + 1)]
        at = first + passed
        if top >= 16:
            prefetch(graph.indptr, unpack(stack[u64(top - 16)])[0])
            below, skipped = unpack(stack[u64(top - 8)])
            prefetch_arcs(graph, graph.indptr[u64(below)] + skipped, graph.indptr[u64(below + 1)])
        while at < end:
            v = graph.indices[u64(at)]
            at += 1
            if is_new(bitmap, v):
                test_and_set(bitmap, v)
                tree.order[u64(count)], parent[u64(count)], stack[u64(top)] = v, u, frame(u, at - first)
                count, top = count + 1, top + (at < end)
                u, first, end = i64(v), graph.indptr[v], graph.indptr[v + u64(1)]
                at = first
                prefetch(graph.indices, at + 16)
    tree.number.fill(-1)
    scatter_numbers(tree.number, tree.order, 0, count)
    parent[count], place = -1, tree.number.view(np.uint32)
    for v in range(place.size):
        tree.parent[v] = parent[u64(min(i64(place[v]), count))]
    return count
