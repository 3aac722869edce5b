"""How forward searches scan a row for unvisited targets.

On a dense graph nearly every arc leads to a visited vertex, so arcs are tested eight at a time, with one
branch for all. `seen` has a byte for each vertex, which keeps it in the nearest cache as long as possible.

The hardware cannot foresee the jump from row to row, so a scan prefetches the arcs that lie its *prefetch distance*
ahead. Where the coming rows are known, that is the same place in one of them.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search.traversal import Tree

BLOCK = 8
IN_ROW = 64  # a prefetch distance that stays close, for a scan that may stop at any arc
_LONG_ROW = 2048


@step
def _all_seen(indices: Array, seen: Array, at: int) -> bool:
    every = np.uint8(1)
    for i in range(BLOCK):
        every &= seen[indices[u64(at + i)]]
    return bool(every)


@step
def _unseen_bits(indices: Array, seen: Array, at: int) -> int:
    """Return a word whose bit i is clear if the i-th arc of a block has a visited target. It takes no branch."""
    bits = 0
    for i in range(BLOCK):
        bits |= i64(seen[indices[u64(at + i)]]) << i
    return ~bits


@step
def first_unseen(indices: Array, seen: Array, at: int, end: int, prefetch_distance: int) -> int:
    """Return the first arc from `at` to `end` with an unvisited target, or `end`."""
    stop = min(at + BLOCK, end)
    while at < stop:  # most scans end here, and a guessed branch lets the processor run ahead to the next row
        if not seen[indices[u64(at)]]:
            return at
        at += 1
    while at + BLOCK <= end and _all_seen(indices, seen, at):
        prefetch(indices, at + prefetch_distance)
        at += BLOCK
    while at < end and seen[indices[u64(at)]]:
        at += 1
    return at


@step
def frame(u: int, passed: int) -> int:
    """Pack a stack entry: a vertex that has arcs left, and how many of its arcs are passed."""
    return passed << 32 | u


@step
def unpack(entry: int) -> tuple[int, int]:
    return entry & 0xFFFFFFFF, entry >> 32


class Queue(NamedTuple):
    """A BFS in progress: `order[i]` was found from the vertex `parent[i]`."""

    order: Array
    parent: Array
    seen: Array


@step
def collect_unseen(graph: CSR, queue: Queue, u: int, back: int, prefetch_distance: int) -> int:
    """Copy the unvisited targets of u to `back`, in order, and return the new back. They are not marked.

    Within a block, writing a target first and counting it after needs no branch.
    No row repeats a target, so the marking of new ones can wait, and the tests need not wait for it.
    """
    at, end, indices, seen = graph.indptr[u64(u)], graph.indptr[u64(u + 1)], graph.indices, queue.seen
    while at + BLOCK <= end:
        prefetch(indices, at + prefetch_distance)
        if not _all_seen(indices, seen, at):
            unseen = _unseen_bits(indices, seen, at)
            for i in range(BLOCK):
                queue.order[u64(back)] = indices[u64(at + i)]
                back += unseen >> i & 1
        at += BLOCK
    for i in range(at, end):
        v = indices[u64(i)]
        if not seen[v]:
            queue.order[u64(back)] = v
            back += 1
    return back


@step
def append_unseen(graph: CSR, queue: Queue, u: int, back: int, prefetch_distance: int) -> int:
    """Collect the unvisited targets of u, and mark them for `record`."""
    found = collect_unseen(graph, queue, u, back, prefetch_distance)
    for i in range(back, found):
        queue.seen[queue.order[u64(i)]], queue.parent[u64(i)] = 1, u
    return found


@step
def prefetch_distance_to(graph: CSR, at: int, end: int, coming: int) -> int:
    """Return the prefetch distance for a scan from `at` to `end`, if one from `coming` will follow soon."""
    prefetch(graph.indices, coming)
    return coming - at if end - at < _LONG_ROW else _LONG_ROW // 4


@step
def prefetch_distance_in_queue(graph: CSR, order: Array, front: int, back: int) -> int:
    """Return the prefetch distance for the row of `order[front]`."""
    if front + 12 >= back:
        return IN_ROW
    prefetch(graph.indptr, order[u64(front + 12)])
    at, end = graph.indptr[order[u64(front)]], graph.indptr[order[u64(front)] + u64(1)]
    return prefetch_distance_to(graph, at, end, graph.indptr[order[u64(front + (6 if end - at < 128 else 2))]])


@step
def record(tree: Tree, queue: Queue, first: int, end: int) -> None:
    """Write the numbers, parents and distances of `order[first:end]`, the source excepted."""
    for i in range(first, end):
        v, u = queue.order[u64(i)], queue.parent[u64(i)]
        tree.number[v], tree.parent[v], tree.distance[v] = i, u, tree.distance[u] + 1


@step
def start_queue(tree: Tree, parent: Array, seen: Array, source: int) -> Queue:
    """Visit the source, and return a queue that holds it."""
    tree.order[0], tree.number[source], tree.distance[source], seen[source] = source, 0, 0, 1
    return Queue(tree.order, parent, seen)


@step
def degree_sum(indptr: Array, vertices: Array) -> int:
    """Sum the lengths of these vertices' rows, in a graph or in its transpose."""
    arcs = 0
    for u in vertices:
        arcs += indptr[u + u64(1)] - indptr[u]
    return arcs
