"""The kernel `dfs-forward`: the textbook DFS, which tests the target of every arc that it passes."""

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.tuning import Tuning
from arcelim._search.traversal import Tree, blank_tree, new_result
from arcelim._shared.scanning import IN_ROW, first_unseen, frame, prefetch_distance_to, unpack


def forward_dfs(graph: CSR, tuning: Tuning, enough: int, source: int) -> tuple[Array, int]:
    """Search until `enough` vertices are visited, and return the result buffer and their number."""
    n, far = len(graph.indptr) - 1, len(graph.indices) > tuning.cached_arcs
    result = new_result(n, "dfs")
    return result, _dfs(graph, result, np.zeros(n, np.uint8), np.empty(n + 1, np.int64), source, enough, far)


@step
def visit(tree: Tree, seen: Array, v: int, parent: int, number: int) -> None:
    tree.order[u64(number)], tree.number[u64(v)], tree.parent[u64(v)], seen[u64(v)] = v, number, parent, 1


@step
def finish_dfs(graph: CSR, tree: Tree, seen: Array, stack: Array, top: int, count: int, enough: int, far: bool) -> int:
    """Go on from `stack[:top]`, with `count` vertices visited, and return how many are visited in the end.

    If the rows are `far`, beyond the cache, it prefetches those on the stack.
    """
    while top > 0:
        top -= 1
        u, passed = unpack(stack[u64(top)])
        first, end = graph.indptr[u64(u)], graph.indptr[u64(u + 1)]
        prefetch_distance = IN_ROW
        if top >= 12 and far:
            prefetch(graph.indptr, unpack(stack[u64(top - 12)])[0])
            below, skipped = unpack(stack[u64(top - (6 if end - first < 128 else 2))])
            prefetch_distance = prefetch_distance_to(graph, first + passed, end, graph.indptr[u64(below)] + skipped)
        at = first_unseen(graph.indices, seen, first + passed, end, prefetch_distance)
        while at < end:
            v = i64(graph.indices[u64(at)])
            visit(tree, seen, v, u, count)
            count += 1
            if count == enough:
                return count
            stack[u64(top)] = frame(u, at + 1 - first)
            top += at + 1 < end
            u, first, end = v, graph.indptr[u64(v)], graph.indptr[u64(v + 1)]
            at = first_unseen(graph.indices, seen, first, end, IN_ROW)
    return count


@step
def _dfs(graph: CSR, result: Array, seen: Array, stack: Array, source: int, enough: int, far: bool) -> int:
    tree = blank_tree(result)
    visit(tree, seen, source, -1, 0)
    stack[0] = frame(source, 0)
    return finish_dfs(graph, tree, seen, stack, 1, 1, enough, far)
