"""The kernel `bfs-level-parallel`: an ordered BFS, one frontier at a time on p threads.

A *wide* frontier is cut into p consecutive parts with as many arcs each. A thread scans its part as the sequential
search would, into a queue of its own, and claims each vertex it found with its rank. The least claim wins. The
queues, without the losers and joined in rank order, are then exactly what the sequential search appends. A
thread's `seen` is private, and learns of others' finds by losing a claim.

A *narrow* frontier is not worth those three barriers, so every thread keeps the whole queue for itself. If the rows are
long, the threads still share the arcs, cutting within a row where they must. Each offers what it found, and after one
barrier each appends all offers in rank order, which again is the sequential order. Otherwise each scans it all.

It is the only forward kernel that gives threads to a graph that is not large. The team wakes for a frontier with very
many arcs, or once the search has shown that it is deep and dense.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.counting_sort import prefetch_arcs
from arcelim._graph.csr import CSR
from arcelim._runtime.barrier import LOW_31, Team, barrier, stages
from arcelim._runtime.intrinsics import fetch_unsigned_min, load_acquire
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team
from arcelim._runtime.tuning import Tuning
from arcelim._search.traversal import blank_tree, new_result, tree_of
from arcelim._shared.scanning import (
    Queue,
    append_unseen,
    collect_unseen,
    degree_sum,
    prefetch_distance_in_queue,
    prefetch_distance_to,
    record,
    start_queue,
)

_SPACING = 16  # words between two threads' counters
_ARCS_AN_OFFER = 32  # appending an offer costs every thread some arcs' time, so a part needs so many for each row
_NARROW_PARTS = 16  # a thread's part of a narrow level pays from this fraction of the arcs that a wide level needs
_EVIDENCE = 8  # this fraction of the arcs that repay waking, scanned in narrow levels, shows that more will follow


class _Scratch(NamedTuple):
    """Each array has a row for each thread."""

    found: Array
    parent: Array
    seen: Array
    counters: Array  # a wide level's count of vertices kept, or the bounds of a part of a row
    offers: Array  # two sets, used in turn, since a slow thread may still be reading the last level's


def level_parallel_bfs(graph: CSR, tuning: Tuning, threads: int, source: int) -> tuple[Array, int]:
    """Return the result buffer and the number of visited vertices."""
    n, (wake_at, share_at) = len(graph.indptr) - 1, tuning.level_team
    wake_at, share_at = wake_at * stages(threads) if threads > 1 else 2**62, share_at * stages(threads)
    result, scratch = new_result(n, "bfs"), _new_scratch(n, threads)
    front, back = _start_alone(graph, result, scratch, source, wake_at, share_at)
    if front < back < n:
        back = run_team(threads, _levels, graph, result, scratch, front, back, share_at)
    return result, back


def _new_scratch(n: int, threads: int) -> _Scratch:
    """Cut the large arrays from one block, which glibc keeps for the next search. Several it would give back."""
    block = np.empty((3, threads, n + _SPACING), np.int64)
    found, parent = block[0].view(np.uint32).reshape(2, threads, -1)
    return _Scratch(found, parent, np.zeros((threads, n), np.uint8), np.empty((threads, _SPACING), np.int64), block[1:])


@step
def _parts(arcs: int, rows: int, share_at: int) -> int:
    """Return among how many threads a narrow level is worth sharing."""
    return arcs // max(_ARCS_AN_OFFER * rows, share_at // _NARROW_PARTS)


@step
def _scan(graph: CSR, queue: Queue, front: int, back: int) -> int:
    """Expand the level `order[front:back]` without help, and return the new back of the queue."""
    for i in range(front, back):
        prefetch_distance = prefetch_distance_in_queue(graph, queue.order, i, back)
        back = append_unseen(graph, queue, i64(queue.order[u64(i)]), back, prefetch_distance)
        if back == queue.seen.size:
            break
    return back


@step
def _start_alone(
    graph: CSR, result: Array, scratch: _Scratch, source: int, wake_at: int, share_at: int
) -> tuple[int, int]:
    """Search until the team is worth waking, and return the bounds of the next level."""
    tree = blank_tree(result)
    queue = start_queue(tree, scratch.parent[0], scratch.seen[0], source)
    front, back, unscanned, unshared = 0, 1, graph.indices.size, 0
    while front < back < queue.seen.size:
        if unscanned >= wake_at:
            arcs = degree_sum(graph.indptr, queue.order[front:back])
            if arcs >= wake_at or unshared >= wake_at // _EVIDENCE:
                break
            unscanned -= arcs
            unshared += arcs if _parts(arcs, back - front, share_at) > 1 else 0
        front, back = back, _scan(graph, queue, front, back)
    record(tree, queue, 1, back)
    return front, back


@step
def _offer(graph: CSR, queue: Queue, bounds: Array, front: int, back: int, first: int, end: int, offer: Array) -> None:
    """List the unvisited targets of a level's arcs from the `first` to the `end`, after their count in `offer[0]`."""
    count = 0
    for i in range(front, back):
        u = queue.order[u64(i)]
        row, degree = graph.indptr[u], graph.indptr[u + u64(1)] - graph.indptr[u]
        if first < degree and end > 0:
            bounds[0], bounds[1] = row + max(first, 0), row + min(end, degree)  # a graph with this part as its row 0
            if first >= 0:  # nobody could know where this part begins, so nothing is on its way yet
                prefetch_arcs(graph, bounds[0], bounds[1])
            coming = graph.indptr[queue.order[u64(min(i + 2, back - 1))]]
            prefetch_distance = prefetch_distance_to(graph, bounds[0], bounds[1], coming)
            found = collect_unseen(CSR(bounds, graph.indices), queue, 0, back, prefetch_distance)
            for v in queue.order[back:found]:
                count += 1
                queue.seen[v], offer[u64(count)] = 1, i64(u) << 31 | i64(v)
        first, end = first - degree, end - degree
    offer[0] = count
    for word in offer[1 : count + 1]:
        queue.seen[u64(word & LOW_31)] = 0


@step
def _append_offers(queue: Queue, offers: Array, back: int) -> int:
    for offer in offers:
        for word in offer[1 : offer[0] + 1]:
            v = u64(word & LOW_31)
            queue.order[u64(back)], queue.parent[u64(back)] = v, word >> 31
            back += 1 - i64(queue.seen[v])
            queue.seen[v] = 1
    return back


@step
def _own_part(team: Team, rank: int, graph: CSR, order: Array, front: int, back: int) -> tuple[int, int]:
    """Cut the level by a sample of its degrees, so that the cut costs far less than the scan."""
    stride = 1 + (back - front) // (64 * team.size)
    total = degree_sum(graph.indptr, order[front:back:stride]) + 1
    first = end = front
    passed = 0
    for i in range(front, back, stride):
        part = passed * team.size // total
        if part < rank:
            first = min(i + stride, back)
        if part <= rank:
            end = min(i + stride, back)
        passed += degree_sum(graph.indptr, order[i : i + 1])
    return first, end


@step
def _wide_level(team: Team, rank: int, graph: CSR, result: Array, scratch: _Scratch, front: int, back: int) -> int:
    """Expand a frontier on the whole team, and return the new back of the queue.

    Claims are made on `number`. Unvisited is the largest unsigned value, and any number beats any claim.
    """
    tree = tree_of(result)
    mine = Queue(scratch.found[rank], scratch.parent[rank], scratch.seen[rank])
    first, end = _own_part(team, rank, graph, tree.order, front, back)
    found = 0
    for i in range(first, end):
        prefetch_distance = prefetch_distance_in_queue(graph, tree.order, i, end)
        found = append_unseen(graph, mine, i64(tree.order[u64(i)]), found, prefetch_distance)
    claim = np.int32(rank - 2**31)
    for v in mine.order[:found]:
        if np.uint32(load_acquire(tree.number, v)) > np.uint32(claim):
            fetch_unsigned_min(tree.number, v, claim)
    barrier(team, rank, 0)

    kept = 0
    for i in range(found):
        v = mine.order[u64(i)]
        mine.order[u64(kept)], mine.parent[u64(kept)] = v, mine.parent[u64(i)]
        kept += tree.number[v] == claim
    scratch.counters[rank, 0] = kept
    if not barrier(team, rank, 1):
        return back

    place = back + scratch.counters[:rank, 0].sum()
    distance = tree.distance[tree.order[front]] + 1
    for i in range(kept):
        v = mine.order[u64(i)]
        tree.order[u64(place + i)], tree.number[v] = v, place + i
        tree.parent[v], tree.distance[v] = mine.parent[u64(i)], distance
    return max(back, barrier(team, rank, place + kept))


@step
def _is_wide(team: Team, arcs: int, rows: int, share_at: int) -> bool:
    """Tell whether a level repays three barriers, and has too many rows for every thread to append all offers."""
    return arcs >= share_at and _NARROW_PARTS * rows * team.size >= share_at


@step
def _narrow_levels(
    team: Team, rank: int, graph: CSR, queue: Queue, scratch: _Scratch, front: int, back: int, share_at: int
) -> tuple[int, int]:
    """Search up to the next wide level, and return its bounds."""
    offers, bounds, turn = scratch.offers, scratch.counters[rank], 0
    while front < back < queue.seen.size:
        arcs = degree_sum(graph.indptr, queue.order[front:back])
        if _is_wide(team, arcs, back - front, share_at):
            break
        parts = min(_parts(arcs, back - front, share_at), team.size)
        if parts < 2:
            front, back = back, _scan(graph, queue, front, back)
            continue
        if rank < parts:
            first, end = arcs * rank // parts, arcs * (rank + 1) // parts
            _offer(graph, queue, bounds, front, back, first, end, offers[turn, rank])
        if not barrier(team, rank, 1):
            return back, back
        front, back, turn = back, _append_offers(queue, offers[turn, :parts], back), 1 - turn
    return front, back


@step
def _levels(
    team: Team, rank: int, graph: CSR, result: Array, scratch: _Scratch, front: int, back: int, share_at: int
) -> int:
    tree = tree_of(result)
    queue = Queue(tree.order if rank == 0 else scratch.found[rank], scratch.parent[rank], scratch.seen[rank])
    known = back if rank == 0 else 0  # this thread has seen all vertices with a lesser number
    while front < back < queue.seen.size:
        if _is_wide(team, degree_sum(graph.indptr, tree.order[front:back]), back - front, share_at):
            front, back = back, _wide_level(team, rank, graph, result, scratch, front, back)
            continue
        for v in tree.order[known:back]:
            queue.seen[v] = 1
        if rank:
            for i in range(front, back):
                queue.order[i] = tree.order[i]
        first = back
        front, back = _narrow_levels(team, rank, graph, queue, scratch, front, back, share_at)
        known = back
        if rank == 0:
            record(tree, queue, first, back)
        if not barrier(team, rank, 1):
            break
    return back
