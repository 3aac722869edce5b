"""BFS that eliminates arcs in bulk, on graphs beyond the cache.

It scans in stretches until one removes fewer surviving arcs than a bulk step would read in that time. Then it counts
the survivors, and takes the step if that costs less than the arcs in the queue. So the search is O(n + m), apart from
the sorts. The counts are spaced so that they cost a small part of the scanning between them.
"""

import numpy as np

from arcelim._methods.beyond.bottom_up import Backwards, bulk_step
from arcelim._methods.beyond.tuning import Tuning
from arcelim._methods.shared.marks import mark
from arcelim._methods.shared.stretches import BACK, FRONT, ONE_DEEPER, SCANNED, Queue, Stretches, Worth, scan_row
from arcelim._runtime.intrinsics import trailing_zeros
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Rows

_SLOWER_SCAN = 4  # `arc_price` is in arcs scanned in the cache, and a scan beyond it takes this many times as long
_VERTEX_COST = 8  # of a bulk step, for each vertex that it looks at, in surviving arcs


def stretched_bulk_bfs(
    graph: Rows, backwards: Backwards, tuning: Tuning, threads: int, source: int
) -> tuple[Array, int, int]:
    """Return the answer, and what it cost beyond the visits, in arcs scanned."""
    n, m, price = graph.start.size - 1, graph.target.size, tuning.arc_price / _SLOWER_SCAN
    search, stale_from, spent, eliminated = Stretches(graph, threads, source), 0, 0, 0
    state = search.state
    while not search.scan(n, Worth(backwards.into.start, price, price * _VERTEX_COST, stale_from)):
        front, back, scanned = (int(state[cell]) for cell in (FRONT, BACK, SCANNED))
        unvisited = np.empty(n - back + 1, np.uint32)
        count, surviving, unreached = _list_unvisited(graph, backwards.into.start, search.marks, unvisited)
        if count == 0:
            break
        queued = m + front - unreached - eliminated - scanned  # in the last two, each row counts as an arc more
        counting = n - back + n // 64
        cost = int(price * (surviving + _VERTEX_COST * count + counting // 4))
        if not backwards.in_order:  # each may have a parent of its own, whose row is as long as those scanned so far
            cost += int(price * count * scanned / front)
        if cost < queued:
            search.write_numbers()
            team = tuning.threads_for(surviving * _SLOWER_SCAN, threads)
            parents = bulk_step(graph, backwards, search.block, unvisited[:count], back, team)
            append = _append if backwards.in_order else _scan_parents
            state[FRONT], state[BACK] = back, append(graph, search.queue, search.marks, parents, back)
            spent, eliminated = spent + cost, eliminated + queued + back - front
        else:
            stale_from = scanned + int(price * (scanned // 8 + counting))
    return *search.answer(), int(state[SCANNED]) + spent


@step
def _list_unvisited(graph: Rows, in_start: Array, marks: Array, vertices: Array) -> tuple[int, int, int]:
    """List those that have in-arcs. Return their count, and the arcs into and out of all unvisited vertices."""
    n = graph.start.size - 1
    count = arcs_in = arcs_out = 0
    for first in range(0, n, 64):
        left = ~marks[u64(first >> 6)] & ~u64(0) >> u64(max(first + 64 - n, 0))
        while left:
            v = u64(first + trailing_zeros(left))
            left &= left - u64(1)
            degree = in_start[v + u64(1)] - in_start[v]
            vertices[u64(count)] = v
            count, arcs_in = count + (degree > 0), arcs_in + degree
            arcs_out += graph.start[v + u64(1)] - graph.start[v]
    return count, arcs_in, arcs_out


@step
def _append(graph: Rows, queue: Queue, marks: Array, parents: Array, back: int) -> int:
    for parent in parents:
        queue.origin[u64(back)] = (queue.origin[u64(parent)] + ONE_DEEPER) & -ONE_DEEPER | i64(queue.order[u64(parent)])
        mark(marks, queue.order[u64(back)])
        back += 1
    return back


@step
def _scan_parents(graph: Rows, queue: Queue, marks: Array, parents: Array, back: int) -> int:
    for parent in parents:
        back = scan_row(graph, marks, queue.order[u64(parent)], queue.origin[u64(parent)], queue, back, False)
    return back
