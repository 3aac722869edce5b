"""The textbook DFS on a graph beyond the cache.

On its way down it waits for each row in turn, which nothing can hide. So it keeps all else out of the way: a vertex is
marked by one bit, and the arrays by vertex are written at the end. On its way back, the stack tells what to prefetch.
"""

import numpy as np

from arcelim._methods.shared.marks import is_new, mark, prefetch_arcs, scatter_numbers
from arcelim._methods.shared.scanning import frame, unpack
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Rows
from arcelim._traversal import rows_of


def large_dfs(graph: Rows, block: Array, source: int, enough: int) -> int:
    """Return how many vertices are visited."""
    n = len(graph.start) - 1
    scratch = np.zeros(n // 64 + 1, np.uint64), np.empty(n + 1, np.int32), np.empty(n + 1, np.int64)
    return int(_dfs(graph, block, *scratch, source, enough))


@step
def _dfs(graph: Rows, block: Array, marks: Array, finder: Array, stack: Array, source: int, enough: int) -> int:
    tree = rows_of(block)
    tree.order[0], finder[0], stack[0] = source, -1, frame(source, 0)
    count = top = mark(marks, source)
    while top > 0 and count < enough:
        top -= 1
        u, passed = unpack(stack[u64(top)])
        first, end = graph.start[u64(u)], graph.start[u64(u + 1)]
        at = first + passed
        if top >= 16:
            prefetch(graph.start, unpack(stack[u64(top - 16)])[0])
            below, skipped = unpack(stack[u64(top - 8)])
            prefetch_arcs(graph, graph.start[u64(below)] + skipped, graph.start[u64(below + 1)])
        while at < end:
            v = graph.target[u64(at)]
            at += 1
            if is_new(marks, v):
                mark(marks, v)
                tree.order[u64(count)], finder[u64(count)], stack[u64(top)] = v, u, frame(u, at - first)
                count, top = count + 1, top + (at < end)
                u, first, end = i64(v), graph.start[v], graph.start[v + u64(1)]
                at = first
                prefetch(graph.target, at + 16)
    tree.number.fill(-1)
    scatter_numbers(tree.number, tree.order, 0, count)
    finder[count], place = -1, tree.number.view(np.uint32)
    for v in range(place.size):
        tree.parent[v] = finder[u64(min(i64(place[v]), count))]
    return count
