"""The kernel `bfs-level-parallel`: an ordered BFS, one frontier at a time on p threads.

A wide frontier is cut into p consecutive parts with as many arcs each. A thread scans its part as the sequential
search would, into a queue of its own, and claims each vertex it found with its rank. The least claim wins. The
queues, without the losers and joined in rank order, are then exactly what the sequential search appends. A
thread's `seen` is private, and learns of others' finds by losing a claim.

Narrow frontiers are not worth three barriers, and rank 0 takes them alone.

It is the only forward kernel that gives threads to a graph that is not large. On 2 threads it is 0.7 to 1.5 times as
fast as `bfs-forward`, and gains most on the densest graphs, whose frontiers have enough arcs to wake a team.
"""

from typing import NamedTuple

import numpy as np

from arcelim._csr import CSR
from arcelim._runtime.barrier import LOW_31, Team, barrier, stages
from arcelim._runtime.intrinsics import fetch_unsigned_min, load_acquire
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team
from arcelim._shared.scanning import Queue, append_unseen, degree_sum, prefetch_distance_in_queue, record, start_queue
from arcelim._traversal import blank_tree, new_result, tree_of
from arcelim._tuning import Tuning

_SPACING = 16  # words between two threads' counters


class _Scratch(NamedTuple):
    """The two-dimensional arrays have a row for each thread."""

    found: Array
    parent: Array
    seen: Array
    kept: Array


def level_parallel_bfs(graph: CSR, tuning: Tuning, threads: int, source: int) -> tuple[Array, int]:
    """Return the result buffer and the number of visited vertices."""
    n, (wake_at, share_at) = len(graph.indptr) - 1, tuning.level_team
    result, queues = new_result(n, "bfs"), np.empty((2, threads, n + 1), np.uint32)
    scratch = _Scratch(queues[0], queues[1], np.zeros((threads, n), np.uint8), np.empty(threads * _SPACING, np.int64))
    _start(result, scratch, source)
    front, back = _narrow_levels(graph, result, scratch, 0, 1, wake_at * stages(threads) if threads > 1 else 2**62)
    if front < back < n:
        back = run_team(threads, _levels, graph, result, scratch, front, back, share_at * stages(threads))
    return result, back


@step
def _start(result: Array, scratch: _Scratch, source: int) -> None:
    start_queue(blank_tree(result), scratch.parent[0], scratch.seen[0], source)


@step
def _narrow_levels(graph: CSR, result: Array, scratch: _Scratch, front: int, back: int, wide: int) -> tuple[int, int]:
    """Search alone from the level `order[front:back]`, and return the first with `wide` arcs or more."""
    tree = tree_of(result)
    queue = Queue(tree.order, scratch.parent[0], scratch.seen[0])
    n, first = queue.seen.size, back
    while front < back < n and (wide > graph.indices.size or degree_sum(graph.indptr, tree.order[front:back]) < wide):
        for i in range(front, back):
            prefetch_distance = prefetch_distance_in_queue(graph, tree.order, i, back)
            back = append_unseen(graph, queue, i64(tree.order[u64(i)]), back, prefetch_distance)
            front += 1
            if back == n:
                break
    record(tree, queue, first, back)
    return front, back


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
    scratch.kept[rank * _SPACING] = kept
    if not barrier(team, rank, 1):
        return back

    place = back + scratch.kept[: rank * _SPACING : _SPACING].sum()
    distance = tree.distance[tree.order[front]] + 1
    for i in range(kept):
        v = mine.order[u64(i)]
        tree.order[u64(place + i)], tree.number[v] = v, place + i
        tree.parent[v], tree.distance[v] = mine.parent[u64(i)], distance
        scratch.seen[0, v] = 1  # rank 0 makes no claims when it works alone, so it has to know
    return max(back, barrier(team, rank, place + kept))


@step
def _levels(
    team: Team, rank: int, graph: CSR, result: Array, scratch: _Scratch, front: int, back: int, wide: int
) -> int:
    while front < back < scratch.seen.shape[1]:
        front, back = back, _wide_level(team, rank, graph, result, scratch, front, back)
        level = 0
        if rank == 0:
            front, back = _narrow_levels(graph, result, scratch, front, back, wide)
            level = front << 31 | back
        level = barrier(team, rank, level)
        front, back = level >> 31, level & LOW_31
    return back
