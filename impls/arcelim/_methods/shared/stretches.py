"""The textbook BFS for graphs beyond the cache, on any number of threads.

Such a search waits for memory, so it touches as little as it can. A vertex is marked as visited by one bit. Its parent
and distance are listed by its place in the queue, and the arrays by vertex are written in one pass at the end.

The queue is scanned in *stretches*. A team cuts each into consecutive parts. A member scans its part as the
sequential search would, with marks of its own, and lists what it finds. Every member then goes through the others'
lists in rank order and marks those vertices too. Rank 0 appends the ones that are new to it, which is exactly what
the sequential search appends. So the arcs are shared out, and each thread repeats one mark for each vertex.
"""

from typing import NamedTuple

import numpy as np

from arcelim._methods.shared.marks import is_new, mark, prefetch_arcs, scatter_numbers
from arcelim._runtime.barrier import Team, meet, share, stages
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team
from arcelim._search import Rows
from arcelim._traversal import new_block, rows_of

# These three decide speed only, and are in arcs. The two for a team hold for each stage of its barrier.
STRETCH = 2**16  # for each thread
WAKE_AT = 2**18  # a queue that repays waking a team
SHARE_AT = 2**13  # and one that repays its meetings once it is awake

ONE_DEEPER = 2**32  # an origin holds a vertex's distance above its parent
_PARENT = 2**32 - 1
_AHEAD = 12  # places in the queue, for prefetching
_SPACING = 16  # words between two threads' counters
_SAMPLE = 64
_NEVER = 2**62

# Cells of `state`. The queue is order[FRONT:BACK]. ARCS, ROWS and FOUND are the counts of the last stretch.
FRONT, BACK, SCANNED, _ARCS, _ROWS, _FOUND = range(6)
_OVER, _STALE, _WIDE, _NARROW = range(4)  # why scanning has stopped


class Queue(NamedTuple):
    order: Array
    origin: Array


class Worth(NamedTuple):
    """What finding a vertex is worth, in arcs scanned. A stretch that finds less than it scans is *stale*."""

    in_start: Array  # the offsets of the in-arcs
    of_in_arc: float
    of_vertex: float
    counts_from: int  # arcs scanned in all


_NEVER_STALE = Worth(np.frombuffer(bytes(8), np.int64), 0.0, 0.0, _NEVER)  # read-only, as a graph's arrays are


class _Scratch(NamedTuple):
    """The two-dimensional arrays have a row for each thread."""

    state: Array
    marks: Array
    found: Array
    origin: Array
    counts: Array


class _Stops(NamedTuple):
    enough: int  # vertices visited
    wide: int  # arcs in the queue
    narrow: int
    stretch: int
    worth: Worth


class Stretches:
    """One search. `queue.order[:back]` is visited, and `marks` has a bit set for each of those vertices."""

    def __init__(self, graph: Rows, threads: int, source: int) -> None:
        n = len(graph.start) - 1
        self._graph, self._threads = graph, threads
        self.block, self.state = new_block(n, "bfs"), np.array([0, 1, 0, 1, 1, 1], np.int64)
        self.queue = Queue(self.block[0].view(np.uint32), np.empty(n + 1, np.int64))
        self._all_marks = np.zeros((threads, n // 64 + _SPACING), np.uint64)
        self.marks = self._all_marks[0]
        self._marked = self._numbered = 0  # how much of the order the helpers' marks and the numbers hold
        self.queue.order[0], self.queue.origin[0], self.marks[source // 64] = source, _PARENT, 1 << source % 64

    def scan(self, enough: int, worth: Worth = _NEVER_STALE) -> bool:
        """Go on until the search is over, or else until a stretch is stale, and tell whether it is over."""
        size, hops = 1, stages(self._threads)
        while True:
            wide = WAKE_AT * hops if size < self._threads else _NEVER
            narrow = SHARE_AT * hops if size > 1 else 0
            stops = _Stops(enough, wide, narrow, STRETCH, worth)
            room = size - 1, self.queue.order.size
            lists = np.empty(room, np.uint32), np.empty(room, np.int64), np.empty(size * _SPACING, np.int64)
            scratch = _Scratch(self.state, self._all_marks, *lists)
            why = run_team(size, _scan, self._graph, self.queue, scratch, stops, self._marked)
            if size > 1:
                self._marked = int(self.state[BACK])
            if why in (_OVER, _STALE):
                return bool(why == _OVER)
            size = self._threads if why == _WIDE else 1

    def write_numbers(self) -> None:
        back = int(self.state[BACK])
        run_team(self._threads_for(back - self._numbered), _write_numbers, self.block, self._numbered, back)
        self._numbered = back

    def answer(self) -> tuple[Array, int]:
        self.write_numbers()
        back = int(self.state[BACK])
        self.queue.origin[back] = -1
        run_team(self._threads_for(self.queue.order.size), _write_origins, self.block, self.queue.origin, back)
        return self.block, back

    def _threads_for(self, vertices: int) -> int:
        return max(1, min(self._threads, 4 * vertices // max(WAKE_AT, 1)))


def stretched_bfs(graph: Rows, threads: int, source: int, enough: int) -> tuple[Array, int]:
    search = Stretches(graph, threads, source)
    search.scan(enough)
    return search.answer()


@step
def scan_row(graph: Rows, marks: Array, u: int, origin: int, found: Queue, count: int, mixed: bool) -> int:
    """Append u's unvisited targets to `found[:count]`. If new and old ones are `mixed`, a branch would guess badly."""
    first, end = graph.start[u64(u)], graph.start[u64(u) + u64(1)]
    origin = (origin + ONE_DEEPER) & ~_PARENT | i64(u)
    if not mixed:
        for arc in range(first, end):
            v = graph.target[u64(arc)]
            if is_new(marks, v):
                found.order[u64(count)], found.origin[u64(count)] = v, origin
                count += mark(marks, v)
    elif end - first < 8:
        for arc in range(first, end):
            v = graph.target[u64(arc)]
            found.order[u64(count)], found.origin[u64(count)] = v, origin
            count += mark(marks, v)
    else:
        known = count
        for arc in range(first, end):
            v = graph.target[u64(arc)]
            found.order[u64(count)] = v
            count += is_new(marks, v)
        for i in range(known, count):
            found.origin[u64(i)] = origin
            mark(marks, found.order[u64(i)])
    return count


@step
def _scan_part(
    graph: Rows, queue: Queue, marks: Array, first: int, end: int, budget: int, found: Queue, count: int, mixed: bool
) -> tuple[int, int, int]:
    """Scan the queue from `first` until `end` or `budget` arcs. Return where that is, the new count and the arcs.

    An `end` of -1 stands for the back of a queue that is `found` itself.
    """
    at, arcs = first, 0
    while arcs < budget:
        limit = count if end < 0 else end
        if at >= limit:
            break
        if at + _AHEAD < limit:
            prefetch(graph.start, queue.order[u64(min(at + 2 * _AHEAD, limit - 1))])
            coming = queue.order[u64(at + _AHEAD)]
            prefetch_arcs(graph, graph.start[coming], graph.start[coming + u64(1)])
        u = queue.order[u64(at)]
        arcs += 1 + graph.start[u + u64(1)] - graph.start[u]
        count = scan_row(graph, marks, u, queue.origin[u64(at)], found, count, mixed)
        at += 1
    return at, count, arcs


@step
def _worth_of(worth: Worth, order: Array, first: int, end: int) -> float:
    """Of `order[first:end]`, from a sample."""
    stride, start, total = (end - first) // _SAMPLE + 1, worth.in_start, 0
    for i in range(first, end, stride):
        total += start[order[u64(i)] + u64(1)] - start[order[u64(i)]]
    return worth.of_in_arc * total * stride + worth.of_vertex * (end - first)


@step
def _shared_stretch(
    team: Team, rank: int, graph: Rows, queue: Queue, scratch: _Scratch, front: int, rows: int, back: int, mixed: bool
) -> tuple[int, int]:
    """Scan so many rows from the front. Return the new back and the arcs scanned."""
    marks, counts = scratch.marks[rank], scratch.counts
    first, end = share(team, rank, rows)
    found = Queue(scratch.found[rank - 1], scratch.origin[rank - 1]) if rank else queue
    _, count, arcs = _scan_part(
        graph, queue, marks, front + first, front + end, _NEVER, found, 0 if rank else back, mixed
    )
    counts[rank * _SPACING], counts[rank * _SPACING + 1] = count, arcs
    meet(team, rank, 0)
    arcs = counts[1]
    if rank:
        for v in queue.order[back : counts[0]]:
            mark(marks, v)
    for other in range(1, team.size):
        arcs += counts[other * _SPACING + 1]
        theirs, origins = scratch.found[other - 1, : counts[other * _SPACING]], scratch.origin[other - 1]
        if rank == 0:
            for i in range(theirs.size):
                if mark(marks, theirs[i]):  # few are found twice, so the branch is guessed right
                    queue.order[u64(count)], queue.origin[u64(count)] = theirs[i], origins[i]
                    count += 1
        elif other != rank:
            for v in theirs:
                mark(marks, v)
    return meet(team, rank, 0 if rank else count), arcs


@step
def _scan(team: Team, rank: int, graph: Rows, queue: Queue, scratch: _Scratch, stops: _Stops, marked: int) -> int:
    """All members take the same decisions from the same numbers. A row counts as one arc more than it has."""
    state, marks, why = scratch.state, scratch.marks[rank], _OVER
    front, back, scanned = state[FRONT], state[BACK], state[SCANNED]
    arcs, rows, found = state[_ARCS], state[_ROWS], state[_FOUND]
    for i in range(marked, back if rank else 0):
        mark(marks, queue.order[u64(i)])
    meet(team, rank, 0)
    while front < back < stops.enough and why == _OVER:
        begun, known, mixed = front, back, 12 * found > arcs
        if team.size == 1:
            front, back, arcs = _scan_part(graph, queue, marks, front, -1, stops.stretch, queue, back, mixed)
        else:
            rows = min(back - front, team.size * (stops.stretch * rows // arcs + 1))
            back, arcs = _shared_stretch(team, rank, graph, queue, scratch, front, rows, back, mixed)
            front += rows
        rows, found, scanned = front - begun, back - known, scanned + arcs
        queued = (back - front) * (arcs / rows)
        if scanned >= stops.worth.counts_from and _worth_of(stops.worth, queue.order, known, back) < arcs:
            why = _STALE
        elif not stops.narrow <= queued < stops.wide:
            why = _NARROW if queued < stops.narrow else _WIDE
    if rank == 0:
        state[FRONT], state[BACK], state[SCANNED] = front, back, scanned
        state[_ARCS], state[_ROWS], state[_FOUND] = arcs, rows, found
    return why if front < back < stops.enough else _OVER


@step
def _write_numbers(team: Team, rank: int, block: Array, numbered: int, back: int) -> None:
    tree = rows_of(block)
    if numbered == 0:
        first, end = share(team, rank, tree.number.size)
        tree.number[first:end].fill(-1)
        meet(team, rank, 0)
    first, end = share(team, rank, back - numbered)
    scatter_numbers(tree.number, tree.order, numbered + first, numbered + end)


@step
def _write_origins(team: Team, rank: int, block: Array, origin: Array, back: int) -> None:
    """`origin[back]` is that of the unvisited vertices."""
    tree = rows_of(block)
    place = tree.number.view(np.uint32)
    first, end = share(team, rank, place.size)
    for v in range(first, end):
        prefetch(origin, min(i64(place[u64(min(v + 48, end - 1))]), back))
        both = origin[u64(min(i64(place[u64(v)]), back))]
        tree.parent[u64(v)], tree.distance[u64(v)] = both, both >> 32
