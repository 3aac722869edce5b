"""The textbook BFS of `forward` and `forward-early-exit`."""

import numpy as np

from arcelim._methods.baselines.sparse_bfs import sparse_bfs, suits_sparse_bfs
from arcelim._methods.shared.scanning import CACHED_ARCS, collect_unseen, lead_in_queue, start_queue
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Rows
from arcelim._traversal import blank_tree

_SHORT_ROW = 24  # on fewer arcs, blocks cost more than they save


def forward_bfs(graph: Rows, block: Array, source: int, enough: int) -> int:
    """Return how many vertices are visited."""
    if suits_sparse_bfs(graph):
        count: int = sparse_bfs(graph, block, source, enough)
    else:
        n = len(graph.start) - 1
        count = _bfs(graph, block, np.zeros(n, np.uint8), np.empty(n + 1, np.uint32), source, enough)
    return count


@step
def _bfs(graph: Rows, block: Array, seen: Array, finder: Array, source: int, enough: int) -> int:
    tree = blank_tree(block)
    queue = start_queue(tree, finder, seen, source)
    order, far = queue.order, graph.target.size > CACHED_ARCS
    front, level_end, back, distance = 0, 1, 1, 1
    while front < back < enough:
        if front == level_end:
            level_end, distance = back, distance + 1
        u = order[u64(front)]
        at, end = graph.start[u], graph.start[u + u64(1)]
        if end - at < _SHORT_ROW:
            if far and front + 12 < back:
                prefetch(graph.start, order[u64(front + 12)])
                prefetch(graph.target, graph.start[order[u64(front + 6)]])
            while at < end:
                v = graph.target[u64(at)]
                at += 1
                if not seen[v]:
                    order[u64(back)], tree.number[v], tree.parent[v], tree.distance[v] = v, back, u, distance
                    seen[v] = 1
                    back += 1
        else:
            known = back
            back = collect_unseen(graph, queue, i64(u), back, lead_in_queue(graph, order, front, back))
            for i in range(known, back):
                v = order[u64(i)]
                tree.number[v], tree.parent[v], tree.distance[v], seen[v] = i, u, distance, 1
        front += 1
    return back
