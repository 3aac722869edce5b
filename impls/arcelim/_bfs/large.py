"""The kernel `bfs-large`: the textbook BFS for graphs beyond the cache, on any number of threads.

Such a search waits for memory, so it touches as little as it can. Visited vertices are kept in a bitmap. A vertex's
parent and distance are listed by its place in the queue, and the arrays by vertex are written in one pass at the end.

The frontier is scanned in *chunks*, which a team cuts into consecutive parts. A thread scans its part as the sequential
search would, with a bitmap of its own, and lists what it finds. Every thread then goes through the others' lists in
rank order and sets those bits too. Rank 0 appends the vertices that are new to it, which is exactly what the sequential
search appends. So the arcs are shared out, and each thread repeats the setting of one bit for each vertex, which limits
the gain on many cores.

A frontier of a thousand short rows, as on a road network, is too narrow to share: where two cores are far apart,
passing the finds between them takes longer than the scan. Once such a search has gone on for long, a second thread
writes the arrays by vertex behind it instead, and the scan never waits for that thread.

On one thread it is 1.2 to 2 times as fast as `bfs-sparse` or `bfs-forward` on large graphs of 4 or 16 arcs a vertex.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._runtime.barrier import Team, barrier, share, stages
from arcelim._runtime.intrinsics import load_acquire, pause, prefetch, store_release, yield_core
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import ALONE, run_team
from arcelim._runtime.tuning import Tuning
from arcelim._search.traversal import new_result, tree_of
from arcelim._shared.bitmap import is_new, prefetch_arcs, scatter_numbers, test_and_set

ONE_DEEPER = 2**32  # an origin holds a vertex's distance above its parent
_PARENT = 2**32 - 1
_AHEAD = 24  # places in the queue, for prefetching
_SHORT_ROW = 4.5  # on average, with the row itself counted as an arc
_SPACING = 16  # words between two threads' counters
_SAMPLE = 64
_NEVER = 2**62
_BLOCK = 2**13  # vertices that the writing thread takes at a time
_WIDER = 4  # a team that is awake starts to share at so many times the arcs at which it stops

# Cells of `state`. The queue is order[FRONT:BACK]. ARCS, ROWS and FOUND are the counts of the last chunk. The arrays by
# vertex hold order[:WRITTEN], and order[:READY] may be written.
FRONT, BACK, SCANNED, _ARCS, _ROWS, _FOUND, _WRITTEN, _READY = range(8)
_OVER, _LOW_YIELD, _WIDE, _NARROW, _LONG = range(5)  # why scanning has stopped


class Queue(NamedTuple):
    order: Array
    origin: Array


class Yield(NamedTuple):
    """What finding a vertex is worth, in arcs scanned. A chunk that finds less than it scans has a *low yield*."""

    in_indptr: Array  # the offsets of the in-arcs
    of_in_arc: float
    of_vertex: float
    counts_from: int  # arcs scanned in all


_ANY_YIELD = Yield(np.frombuffer(bytes(8), np.int64), 0.0, 0.0, _NEVER)  # read-only, as a graph's arrays are


class _Scratch(NamedTuple):
    """The two-dimensional arrays have a row for each thread."""

    state: Array
    bitmap: Array
    found: Array
    origin: Array
    counts: Array


class _Stops(NamedTuple):
    enough: int  # vertices visited
    wide: int  # arcs in the queue
    narrow: int
    long: int  # arcs scanned in all
    chunk: int
    gain: Yield


class ChunkedSearch:
    """One search. `queue.order[:back]` is visited, and `bitmap` has a bit set for each of those vertices."""

    def __init__(self, graph: CSR, tuning: Tuning, threads: int, source: int) -> None:
        n = len(graph.indptr) - 1
        self._graph, self._tuning, self._threads = graph, tuning, threads
        self.result, self.state = new_result(n, "bfs"), np.array([0, 1, 0, 1, 1, 1, 0, 0], np.int64)
        self.queue = Queue(self.result[0].view(np.uint32), np.empty(n + 1, np.int64))
        self._bitmaps = np.zeros((threads, n // 64 + _SPACING), np.uint64)
        self.bitmap = self._bitmaps[0]
        self._marked = self._numbered = 0  # how much of the order the other threads' bitmaps and the numbers hold
        self.queue.order[0], self.queue.origin[0], self.bitmap[source // 64] = source, _PARENT, 1 << source % 64

    def scan(self, enough: int, gain: Yield = _ANY_YIELD) -> bool:
        """Go on until the search is over, or else until a chunk has a low yield, and tell whether it is over."""
        wake_at, share_at = (arcs * stages(self._threads) for arcs in self._tuning.chunk_team)
        stops, why = _Stops(enough, _NEVER, 0, _NEVER, self._tuning.chunk_arcs, gain), _NARROW
        while why not in (_OVER, _LOW_YIELD):
            if self._threads == 1:
                why = self._scan(1, stops)
            elif why == _NARROW:
                why = self._scan(1, stops._replace(wide=wake_at, long=int(self.state[SCANNED]) + wake_at))
            elif why == _LONG:
                why = self._scan_and_write(stops._replace(wide=_WIDER * share_at))
            else:
                why = self._scan(self._threads, stops._replace(narrow=share_at))
                self._marked = int(self.state[BACK])
        return why == _OVER

    def _scan(self, size: int, stops: _Stops) -> int:
        return run_team(size, _scan, self._graph, self.queue, self._scratch(size), stops, self._marked)

    def _scan_and_write(self, stops: _Stops) -> int:
        self.state[_READY] = self.state[BACK]
        arguments = self._graph, self.queue, self._scratch(1), stops, ALONE, self.result, self._numbered
        why = run_team(2, _scan_and_write, *arguments)
        self._numbered = max(self._numbered, int(self.state[_WRITTEN]))
        return why

    def _scratch(self, size: int) -> _Scratch:
        room = size - 1, self.queue.order.size
        lists = np.empty(room, np.uint32), np.empty(room, np.int64), np.empty(size * _SPACING, np.int64)
        return _Scratch(self.state, self._bitmaps, *lists)

    def write_numbers(self) -> None:
        back = int(self.state[BACK])
        run_team(self._threads_for(back - self._numbered), _write_numbers, self.result, self._numbered, back)
        self._numbered = back

    def answer(self) -> tuple[Array, int]:
        back, written = int(self.state[BACK]), int(self.state[_WRITTEN])
        if back - written < back // 8:
            _write_visits(self.result, self.queue, written, back)
        else:  # a pass by vertex costs less than writing many to scattered places
            self.write_numbers()
            self.queue.origin[back] = -1
            run_team(self._threads_for(self.queue.order.size), _write_origins, self.result, self.queue.origin, back)
        return self.result, back

    def _threads_for(self, vertices: int) -> int:
        return max(1, min(self._threads, 4 * vertices // max(self._tuning.chunk_team[0], 1)))


def large_bfs(graph: CSR, tuning: Tuning, threads: int, enough: int, source: int) -> tuple[Array, int]:
    """Search until `enough` vertices are visited, and return the result buffer and their number."""
    search = ChunkedSearch(graph, tuning, threads, source)
    search.scan(enough)
    return search.answer()


@step
def scan_row(graph: CSR, bitmap: Array, u: int, origin: int, found: Queue, count: int, mixed: bool) -> int:
    """Append u's unvisited targets to `found[:count]`. If new and old ones are `mixed`, a branch would guess badly."""
    first, end = graph.indptr[u64(u)], graph.indptr[u64(u) + u64(1)]
    origin = (origin + ONE_DEEPER) & ~_PARENT | i64(u)
    if not mixed:
        for arc in range(first, end):
            v = graph.indices[u64(arc)]
            if is_new(bitmap, v):
                found.order[u64(count)], found.origin[u64(count)] = v, origin
                count += test_and_set(bitmap, v)
    elif end - first < 8:
        while first < end:  # the compiler would unroll a `for`, and add branches that are as hard to guess
            v = graph.indices[u64(first)]
            found.order[u64(count)], found.origin[u64(count)] = v, origin
            first, count = first + 1, count + test_and_set(bitmap, v)
    else:
        known = count
        for arc in range(first, end):
            v = graph.indices[u64(arc)]
            found.order[u64(count)] = v
            count += is_new(bitmap, v)
        for i in range(known, count):
            found.origin[u64(i)] = origin
            test_and_set(bitmap, found.order[u64(i)])
    return count


@step
def _scan_part(
    graph: CSR, queue: Queue, bitmap: Array, first: int, end: int, budget: int, found: Queue, count: int, mixed: bool
) -> tuple[int, int, int]:
    """Scan the queue from `first` until `end` or `budget` arcs. Return where that is, the new count and the arcs.

    An `end` of -1 stands for the back of a queue that is `found` itself.
    """
    at, arcs = first, 0
    while arcs < budget:
        limit = count if end < 0 else end
        if at >= limit:
            break
        later = queue.order[u64(min(at + 2 * _AHEAD, limit - 1))]
        prefetch(graph.indptr, later)
        prefetch(graph.indptr, later + u64(1))  # the row's end may lie in the next cache line
        coming = queue.order[u64(min(at + _AHEAD, limit - 1))]
        prefetch_arcs(graph, graph.indptr[coming], graph.indptr[coming + u64(1)])
        u = queue.order[u64(at)]
        arcs += 1 + graph.indptr[u + u64(1)] - graph.indptr[u]
        count = scan_row(graph, bitmap, u, queue.origin[u64(at)], found, count, mixed)
        at += 1
    return at, count, arcs


@step
def _scan_short_rows(graph: CSR, queue: Queue, bitmap: Array, front: int, back: int, rows: int) -> tuple[int, int, int]:
    """Scan so many rows of about three arcs, or stop near the queue's back. Return the new bounds and the arcs.

    On roads the instructions of `_scan_part` cost as much as its waits, so this loop has no bounds to clamp.
    """
    indptr, indices, arcs, end = graph.indptr, graph.indices, 0, front + rows
    while front < min(end, back - 2 * _AHEAD):
        first, front = front, min(end, back - 2 * _AHEAD)
        arcs += front - first
        for at in range(first, front):
            later, coming = queue.order[u64(at + 2 * _AHEAD)], indptr[queue.order[u64(at + _AHEAD)]]
            prefetch(indptr, later)
            prefetch(indptr, later + u64(1))
            prefetch(indices, coming)
            prefetch(indices, coming + 3)
            u = queue.order[u64(at)]
            arcs += indptr[u + u64(1)] - indptr[u]
            back = scan_row(graph, bitmap, u, queue.origin[u64(at)], queue, back, True)
    return front, back, arcs


@step
def _yield_of(gain: Yield, order: Array, first: int, end: int) -> float:
    """Estimate from a sample what finding `order[first:end]` was worth."""
    stride, indptr, total = (end - first) // _SAMPLE + 1, gain.in_indptr, 0
    for i in range(first, end, stride):
        total += indptr[order[u64(i)] + u64(1)] - indptr[order[u64(i)]]
    return gain.of_in_arc * total * stride + gain.of_vertex * (end - first)


@step
def _shared_chunk(
    team: Team, rank: int, graph: CSR, queue: Queue, scratch: _Scratch, front: int, rows: int, back: int, mixed: bool
) -> tuple[int, int]:
    """Scan so many rows from the front. Return the new back and the arcs scanned."""
    bitmap, counts = scratch.bitmap[rank], scratch.counts
    first, end = share(team, rank, rows)
    found = Queue(scratch.found[rank - 1], scratch.origin[rank - 1]) if rank else queue
    _, count, arcs = _scan_part(
        graph, queue, bitmap, front + first, front + end, _NEVER, found, 0 if rank else back, mixed
    )
    counts[rank * _SPACING], counts[rank * _SPACING + 1] = count, arcs
    barrier(team, rank, 0)
    arcs = counts[1]
    if rank:
        for v in queue.order[back : counts[0]]:
            test_and_set(bitmap, v)
    for other in range(1, team.size):
        arcs += counts[other * _SPACING + 1]
        theirs, origins = scratch.found[other - 1, : counts[other * _SPACING]], scratch.origin[other - 1]
        if rank == 0:
            for i in range(theirs.size):
                if test_and_set(bitmap, theirs[i]):  # few are found twice, so the branch is guessed right
                    queue.order[u64(count)], queue.origin[u64(count)] = theirs[i], origins[i]
                    count += 1
        elif other != rank:
            for v in theirs:
                test_and_set(bitmap, v)
    return barrier(team, rank, 0 if rank else count), arcs


@step
def _scan(team: Team, rank: int, graph: CSR, queue: Queue, scratch: _Scratch, stops: _Stops, marked: int) -> int:
    """Scan chunks until there is a reason to stop, and return that reason.

    All threads take the same decisions from the same numbers. A row counts as one arc more than it has.
    """
    state, bitmap, why = scratch.state, scratch.bitmap[rank], _OVER
    front, back, scanned = state[FRONT], state[BACK], state[SCANNED]
    arcs, rows, found = state[_ARCS], state[_ROWS], state[_FOUND]
    for i in range(marked, back if rank else 0):
        test_and_set(bitmap, queue.order[u64(i)])
    barrier(team, rank, 0)
    while front < back < stops.enough and why == _OVER:
        begun, known, mixed = front, back, 12 * found > arcs
        if team.size == 1 and mixed and arcs < _SHORT_ROW * rows and back - front > 4 * _AHEAD:
            front, back, arcs = _scan_short_rows(graph, queue, bitmap, front, back, 1 + stops.chunk // 4)
        elif team.size == 1:
            front, back, arcs = _scan_part(graph, queue, bitmap, front, -1, stops.chunk, queue, back, mixed)
        else:
            rows = min(back - front, team.size * (stops.chunk * rows // arcs + 1))
            back, arcs = _shared_chunk(team, rank, graph, queue, scratch, front, rows, back, mixed)
            front += rows
        rows, found, scanned = front - begun, back - known, scanned + arcs
        queued = (back - front) * (arcs / rows)
        if scanned >= stops.gain.counts_from and _yield_of(stops.gain, queue.order, known, back) < arcs:
            why = _LOW_YIELD
        elif not stops.narrow <= queued < stops.wide:
            why = _NARROW if queued < stops.narrow else _WIDE
        elif scanned >= stops.long:
            why = _LONG
        if rank == 0:
            store_release(state, _READY, back)
    if rank == 0:
        state[FRONT], state[BACK], state[SCANNED] = front, back, scanned
        state[_ARCS], state[_ROWS], state[_FOUND] = arcs, rows, found
    return why if front < back < stops.enough else _OVER


@step
def _scan_and_write(
    team: Team,
    rank: int,
    graph: CSR,
    queue: Queue,
    scratch: _Scratch,
    stops: _Stops,
    alone: Team,
    result: Array,
    numbered: int,
) -> int:
    """Let rank 0 scan alone, and rank 1 write the arrays by vertex behind it, until rank 0 sets READY to -1."""
    state = scratch.state
    if rank == 0:
        why = _scan(alone, rank, graph, queue, scratch, stops, state[BACK])
        store_release(state, _READY, -1)
        return why
    written, ready = state[_WRITTEN], load_acquire(state, _READY)
    if written == 0:
        for row in range(2 if numbered else 1, len(result)):
            result[row].fill(-1)
    while ready >= 0:
        if written < ready:
            first, written = written, min(ready, written + _BLOCK)
            _write_visits(result, queue, first, written)
        else:
            for _ in range(team.spin_count):
                pause()
            yield_core()
        ready = load_acquire(state, _READY)
    state[_WRITTEN] = written
    return _OVER


@step
def _write_visits(result: Array, queue: Queue, first: int, end: int) -> None:
    """Write the numbers, parents and distances of `order[first:end]`."""
    tree = tree_of(result)
    scatter_numbers(tree.number, tree.order, first, end)
    for row, shift in ((tree.parent, 0), (tree.distance, 32)):  # one array at a time, so that fewer pages are in use
        for i in range(first, end):
            prefetch(row, queue.order[u64(min(i + _AHEAD, end - 1))])
            row[queue.order[u64(i)]] = queue.origin[u64(i)] >> shift


@step
def _write_numbers(team: Team, rank: int, result: Array, numbered: int, back: int) -> None:
    tree = tree_of(result)
    if numbered == 0:
        first, end = share(team, rank, tree.number.size)
        tree.number[first:end].fill(-1)
        barrier(team, rank, 0)
    first, end = share(team, rank, back - numbered)
    scatter_numbers(tree.number, tree.order, numbered + first, numbered + end)


@step
def _write_origins(team: Team, rank: int, result: Array, origin: Array, back: int) -> None:
    """Write the parents and distances by vertex. `origin[back]` is that of the unvisited vertices."""
    tree = tree_of(result)
    place = tree.number.view(np.uint32)
    first, end = share(team, rank, place.size)
    for v in range(first, end):
        prefetch(origin, min(i64(place[u64(min(v + 48, end - 1))]), back))
        both = origin[u64(min(i64(place[u64(v)]), back))]
        tree.parent[u64(v)], tree.distance[u64(v)] = both, both >> 32
