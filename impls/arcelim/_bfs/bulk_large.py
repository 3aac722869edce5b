"""The kernel `bfs-bulk-large`: a BFS that eliminates arcs in bulk, on graphs beyond the cache.

It scans chunks of the frontier until one removes fewer surviving arcs than a bulk step would read in that time. Then it
counts the survivors, and takes the step if that costs less than the arcs in the queue. So the search is O(n + m), apart
from the sorts. The counts are spaced so that they cost a small part of the scanning between them.

It is 1.7 to 4 times as fast as `bfs-bulk` on large graphs of 16 arcs a vertex.
"""

import numpy as np

from arcelim._bfs.bottom_up import Transpose, bulk_step
from arcelim._bfs.large import BACK, FRONT, ONE_DEEPER, SCANNED, ChunkedSearch, Queue, Yield, scan_row
from arcelim._graph.csr import CSR
from arcelim._runtime.intrinsics import trailing_zeros
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.tuning import Tuning
from arcelim._shared.bitmap import test_and_set

_SLOWER_SCAN = 4  # `bfs_arc_price` is in arcs scanned in the cache, and a scan beyond it takes this many times as long
_VERTEX_COST = 8  # of a bulk step, for each vertex that it looks at, in surviving arcs


def large_bulk_bfs(
    graph: CSR, transpose: Transpose, tuning: Tuning, threads: int, source: int
) -> tuple[Array, int, int]:
    """Return the result buffer, the number of visited vertices, and the cost beyond the visits in arcs scanned."""
    n, m, price = graph.indptr.size - 1, graph.indices.size, tuning.bfs_arc_price / _SLOWER_SCAN
    search, review_from, spent, eliminated = ChunkedSearch(graph, tuning, threads, source), 0, 0, 0
    state = search.state
    while not search.scan(n, Yield(transpose.into.indptr, price, price * _VERTEX_COST, review_from)):
        front, back, scanned = (int(state[cell]) for cell in (FRONT, BACK, SCANNED))
        unvisited = np.empty(n - back + 1, np.uint32)
        count, surviving, unreached = _list_unvisited(graph, transpose.into.indptr, search.bitmap, unvisited)
        if count == 0:
            break
        queued = m + front - unreached - eliminated - scanned  # in the last two, each row counts as an arc more
        counting = n - back + n // 64
        cost = int(price * (surviving + _VERTEX_COST * count + counting // 4))
        if not transpose.in_order:  # each may have a parent of its own, whose row is as long as those scanned so far
            cost += int(price * count * scanned / front)
        if cost < queued:
            search.write_numbers()
            team = tuning.threads_for(surviving * _SLOWER_SCAN, threads)
            parents = bulk_step(
                graph, transpose, search.result, unvisited[:count], back, team, n > tuning.cached_vertices
            )
            append = _append if transpose.in_order else _scan_parents
            state[FRONT], state[BACK] = back, append(graph, search.queue, search.bitmap, parents, back)
            spent, eliminated = spent + cost, eliminated + queued + back - front
        else:
            review_from = scanned + int(price * (scanned // 8 + counting))
    return *search.answer(), int(state[SCANNED]) + spent


@step
def _list_unvisited(graph: CSR, in_indptr: Array, bitmap: Array, vertices: Array) -> tuple[int, int, int]:
    """List the unvisited vertices that have in-arcs. Return their count, and the arcs into and out of all unvisited."""
    n = graph.indptr.size - 1
    count = arcs_in = arcs_out = 0
    for first in range(0, n, 64):
        left = ~bitmap[u64(first >> 6)] & ~u64(0) >> u64(max(first + 64 - n, 0))
        while left:
            v = u64(first + trailing_zeros(left))
            left &= left - u64(1)
            degree = in_indptr[v + u64(1)] - in_indptr[v]
            vertices[u64(count)] = v
            count, arcs_in = count + (degree > 0), arcs_in + degree
            arcs_out += graph.indptr[v + u64(1)] - graph.indptr[v]
    return count, arcs_in, arcs_out


@step
def _append(graph: CSR, queue: Queue, bitmap: Array, parents: Array, back: int) -> int:
    for parent in parents:
        queue.origin[u64(back)] = (queue.origin[u64(parent)] + ONE_DEEPER) & -ONE_DEEPER | i64(queue.order[u64(parent)])
        test_and_set(bitmap, queue.order[u64(back)])
        back += 1
    return back


@step
def _scan_parents(graph: CSR, queue: Queue, bitmap: Array, parents: Array, back: int) -> int:
    for parent in parents:
        back = scan_row(graph, bitmap, queue.order[u64(parent)], queue.origin[u64(parent)], queue, back, False)
    return back
