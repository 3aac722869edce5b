"""`forward-parallel`: ordered BFS, level by level on p threads.

A wide level is cut into p consecutive parts with as many arcs each. A thread scans its part as the sequential
search would, into a queue of its own, and claims each vertex it found with its rank. The least claim wins. The
queues, without the losers and joined in rank order, are then exactly what the sequential search appends. A
thread's `seen` is private, and learns of others' finds by losing a claim.

Narrow levels are not worth three barriers, and rank 0 takes them alone. A graph beyond the cache is searched in the
stretches of `shared/stretches.py`, as `forward` searches it.
"""

from typing import NamedTuple

import numpy as np

from arcelim._methods.shared.marks import suits_marks
from arcelim._methods.shared.scanning import Queue, append_unseen, arcs_of, lead_in_queue, record, start_queue
from arcelim._methods.shared.stretches import stretched_bfs
from arcelim._runtime.barrier import LOW_31, Team, meet, stages
from arcelim._runtime.intrinsics import fetch_unsigned_min, load_acquire
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team
from arcelim._search import Rows, Search
from arcelim._traversal import Answer, blank_tree, new_block, rows_of

_SPACING = 16  # words between two threads' counters


class _Scratch(NamedTuple):
    """The two-dimensional arrays have a row for each thread."""

    found: Array
    finder: Array
    seen: Array
    kept: Array


class ForwardParallel(Search):
    method = "forward-parallel"
    _starts_nearby = True
    # The arcs of a level that repay waking the team, and its barriers once it is awake, for each stage of either.
    _wake_at, _share_at = 2**18, 2**14

    def _search(self, source: int) -> Answer:
        n, p = self._graph.n, self._threads
        if suits_marks(self._rows):
            return stretched_bfs(self._rows, p, source, n)
        block = new_block(n, "bfs")
        queues = np.empty((2, p, n + 1), np.uint32)
        scratch = _Scratch(queues[0], queues[1], np.zeros((p, n), np.uint8), np.empty(p * _SPACING, np.int64))
        _start(block, scratch, source)
        front, back = _narrow_levels(self._rows, block, scratch, 0, 1, self._wake_at * stages(p) if p > 1 else 2**62)
        if front < back < n:
            back = run_team(p, _levels, self._rows, block, scratch, front, back, self._share_at * stages(p))
        return block, back


@step
def _start(block: Array, scratch: _Scratch, source: int) -> None:
    start_queue(blank_tree(block), scratch.finder[0], scratch.seen[0], source)


@step
def _narrow_levels(graph: Rows, block: Array, scratch: _Scratch, front: int, back: int, wide: int) -> tuple[int, int]:
    """Search alone from the level `order[front:back]`, and return the first with `wide` arcs or more."""
    tree = rows_of(block)
    queue = Queue(tree.order, scratch.finder[0], scratch.seen[0])
    n, first = queue.seen.size, back
    while front < back < n and (wide > graph.target.size or arcs_of(graph, tree.order[front:back]) < wide):
        for i in range(front, back):
            lead = lead_in_queue(graph, tree.order, i, back)
            back = append_unseen(graph, queue, i64(tree.order[u64(i)]), back, lead)
            front += 1
            if back == n:
                break
    record(tree, queue, first, back)
    return front, back


@step
def _own_part(team: Team, rank: int, graph: Rows, order: Array, front: int, back: int) -> tuple[int, int]:
    """Cut the level by a sample of its degrees, so that the cut costs far less than the scan."""
    stride = 1 + (back - front) // (64 * team.size)
    total = arcs_of(graph, order[front:back:stride]) + 1
    first = end = front
    passed = 0
    for i in range(front, back, stride):
        part = passed * team.size // total
        if part < rank:
            first = min(i + stride, back)
        if part <= rank:
            end = min(i + stride, back)
        passed += arcs_of(graph, order[i : i + 1])
    return first, end


@step
def _wide_level(team: Team, rank: int, graph: Rows, block: Array, scratch: _Scratch, front: int, back: int) -> int:
    """Claims are made on `number`. Unvisited is the largest unsigned value, and any number beats any claim."""
    tree = rows_of(block)
    mine = Queue(scratch.found[rank], scratch.finder[rank], scratch.seen[rank])
    first, end = _own_part(team, rank, graph, tree.order, front, back)
    found = 0
    for i in range(first, end):
        lead = lead_in_queue(graph, tree.order, i, end)
        found = append_unseen(graph, mine, i64(tree.order[u64(i)]), found, lead)
    claim = np.int32(rank - 2**31)
    for v in mine.order[:found]:
        if np.uint32(load_acquire(tree.number, v)) > np.uint32(claim):
            fetch_unsigned_min(tree.number, v, claim)
    meet(team, rank, 0)

    kept = 0
    for i in range(found):
        v = mine.order[u64(i)]
        mine.order[u64(kept)], mine.finder[u64(kept)] = v, mine.finder[u64(i)]
        kept += tree.number[v] == claim
    scratch.kept[rank * _SPACING] = kept
    if not meet(team, rank, 1):
        return back

    place = back + scratch.kept[: rank * _SPACING : _SPACING].sum()
    distance = tree.distance[tree.order[front]] + 1
    for i in range(kept):
        v = mine.order[u64(i)]
        tree.order[u64(place + i)], tree.number[v] = v, place + i
        tree.parent[v], tree.distance[v] = mine.finder[u64(i)], distance
        scratch.seen[0, v] = 1  # rank 0 makes no claims when it works alone, so it has to know
    return max(back, meet(team, rank, place + kept))


@step
def _levels(
    team: Team, rank: int, graph: Rows, block: Array, scratch: _Scratch, front: int, back: int, wide: int
) -> int:
    while front < back < scratch.seen.shape[1]:
        front, back = back, _wide_level(team, rank, graph, block, scratch, front, back)
        level = 0
        if rank == 0:
            front, back = _narrow_levels(graph, block, scratch, front, back, wide)
            level = front << 31 | back
        level = meet(team, rank, level)
        front, back = level >> 31, level & LOW_31
    return back
