"""The kernel `bfs-forward`: the textbook BFS, which tests the target of every arc that it passes."""

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.tuning import Tuning
from arcelim._search.traversal import blank_tree, new_result
from arcelim._shared.scanning import collect_unseen, prefetch_distance_in_queue, start_queue

_SHORT_ROW = 24  # on fewer arcs, tests of eight at a time cost more than they save


def forward_bfs(graph: CSR, tuning: Tuning, enough: int, source: int) -> tuple[Array, int]:
    """Search until `enough` vertices are visited, and return the result buffer and their number."""
    n, far = len(graph.indptr) - 1, len(graph.indices) > tuning.cached_arcs
    result = new_result(n, "bfs")
    return result, _bfs(graph, result, np.zeros(n, np.uint8), np.empty(n + 1, np.uint32), source, enough, far)


@step
def _bfs(graph: CSR, result: Array, seen: Array, parent: Array, source: int, enough: int, far: bool) -> int:
    tree = blank_tree(result)
    queue = start_queue(tree, parent, seen, source)
    order = queue.order
    front, level_end, back, distance = 0, 1, 1, 1
    while front < back < enough:
        if front == level_end:
            level_end, distance = back, distance + 1
        u = order[u64(front)]
        at, end = graph.indptr[u], graph.indptr[u + u64(1)]
        if end - at < _SHORT_ROW:
            if far and front + 12 < back:
                prefetch(graph.indptr, order[u64(front + 12)])
                prefetch(graph.indices, graph.indptr[order[u64(front + 6)]])
            while at < end:
                v = graph.indices[u64(at)]
                at += 1
                if not seen[v]:
                    order[u64(back)], tree.number[v], tree.parent[v], tree.distance[v] = v, back, u, distance
                    seen[v] = 1
                    back += 1
        else:
            known = back
            back = collect_unseen(graph, queue, i64(u), back, prefetch_distance_in_queue(graph, order, front, back))
            for i in range(known, back):
                v = order[u64(i)]
                tree.number[v], tree.parent[v], tree.distance[v], seen[v] = i, u, distance, 1
        front += 1
    return back
