"""The preparation and the reset of `elimination-packed`."""

from typing import Any

import numpy as np

from arcelim._graph import Graph
from arcelim._methods.beyond.packed.bfs import search as bfs_search
from arcelim._methods.beyond.packed.bits import GROUP, IN_ARCS, ROW, Bits, Trail
from arcelim._methods.beyond.packed.dfs import HEAD
from arcelim._methods.beyond.packed.dfs import search as dfs_search
from arcelim._methods.shared.teamwork import Teamwork, as_roots
from arcelim._runtime.barrier import Team, share
from arcelim._runtime.calls import Call
from arcelim._runtime.interrupts import Pace
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, kernel, step, u64
from arcelim._runtime.team import run_team
from arcelim._search import Rows, index_type

_APART = 1024  # bits between two threads' rows: two cache lines
_SPARE = 128  # items between two threads' arrays, so that they share no cache line


class EliminationPacked(Teamwork):
    method = "elimination-packed"
    _search_pace = Pace(vertex=2000, arc=8)
    _look = 56  # arcs that every thread may read at a visit, to spare a meeting
    _long_row = 1024  # a row up to this length is never cut; 0 cuts every row

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        super().__init__(graph, algorithm, threads)
        n, m = graph.n, graph.m
        long_row = max(self._long_row, m // (64 * threads)) if self._long_row else 0
        owner, arcs = _deal(self._rows, threads, long_row)
        self._first_bit = np.append(0, np.cumsum((arcs // _APART + 2) * _APART))
        first_arc = np.append(0, np.cumsum(arcs + (GROUP - 1) * n))
        place = index_type(max(self._first_bit[-1], first_arc[-1]))
        words = np.zeros(self._first_bit[-1] // 64, np.uint64)
        index, incoming = np.zeros((threads, 2 * n + _SPARE), place), np.zeros(first_arc[-1] + _SPARE, place)
        self._bits = Bits(words, index, incoming, owner, long_row)
        run_team(threads, _lay_out, self._rows, self._bits, self._first_bit, first_arc)

        def rows(length: int, kind: type) -> Array:
            return np.zeros((threads, length + _SPARE), kind)

        order, finder, met = rows(n, np.uint32), rows(n, np.uint32), rows(n, np.uint32)
        self._trails = Trail(rows(n, np.uint8), order, finder, rows(3 * n, place), met)
        self._kernel: Any
        if algorithm == "dfs":
            heads = np.zeros(HEAD * n, np.uint16 if n <= 2**16 else np.uint32)
            run_team(threads, _copy_heads, self._rows, heads)
            self._kernel, self._scratch = dfs_search, (heads, rows(n, np.uint32))
        else:
            self._kernel, self._scratch = bfs_search, (rows(2 * n, np.int64), rows(threads, np.int64))

    def _reset_call(self) -> Call:
        return Call(_set_bits, (self._bits.words, self._first_bit))

    def _search_call(self, source: int | Array, block: Array) -> Call:
        roots = as_roots(source)
        return Call(self._kernel, (self._rows, self._bits, self._trails, *self._scratch, self._look, block, roots))

    def _arcs_by_owner(self, rank: int) -> Array:
        return np.diff(self._bits.offsets[rank, IN_ARCS : 2 * self._graph.n + 2 : 2])

    def _visits_at_meetings(self, meetings: int) -> Array:
        return self._trails.met[0, :meetings]


@kernel
def _deal(graph: Rows, threads: int, long_row: int) -> tuple[Array, Array]:
    """Each row's owner and each thread's arcs. Rows go round the threads, and pass any that is ahead of its share."""
    n = graph.start.size - 1
    owner, arcs = np.empty(n, np.uint16), np.zeros(threads, np.int64)
    t = dealt = 0
    for u in range(n):
        degree = graph.start[u + 1] - graph.start[u]
        if degree > long_row:
            owner[u] = threads
            for each in range(threads):
                arcs[each] += degree * (each + 1) // threads - degree * each // threads
        else:
            while arcs[t] * threads > dealt + degree * threads:
                t = t + 1 if t + 1 < threads else 0
            owner[u] = t
            arcs[t] += degree
            t = t + 1 if t + 1 < threads else 0
        dealt += degree
    return owner, arcs


@step
def _own_arcs(team: Team, rank: int, graph: Rows, bits: Bits, u: int) -> tuple[int, int]:
    first, degree = graph.start[u], graph.start[u + 1] - graph.start[u]
    if bits.owner[u] == team.size:
        begin, end = share(team, rank, degree)
        return first + begin, first + end
    return first, first + degree * (bits.owner[u] == rank)


@step
def _lay_out(team: Team, rank: int, graph: Rows, bits: Bits, first_bit: Array, first_arc: Array) -> None:
    """Sort the places of this thread's bits by their arcs' targets, with a counting sort."""
    n, index = graph.start.size - 1, bits.offsets[rank]
    free = index[2 + IN_ARCS :]
    for u in range(n):
        first, end = _own_arcs(team, rank, graph, bits, u)
        for v in graph.target[first:end]:
            free[u64(2) * v] += u64(1)
    at = index[IN_ARCS] = first_arc[rank]
    spare = first_bit[rank + 1] - 64 * GROUP  # a word for each filler, so that none waits for the one before
    for v in range(n):
        arcs = i64(free[2 * v])
        for i in range(-arcs % GROUP):
            bits.incoming[at] = spare + 64 * i
            at += 1
        free[2 * v] = at
        at += arcs
    place = first_bit[rank]
    for u in range(n):
        index[2 * u + ROW] = place
        first, end = _own_arcs(team, rank, graph, bits, u)
        for v in graph.target[first:end]:
            slot = free[u64(2) * v]
            bits.incoming[slot] = place
            prefetch(bits.incoming, i64(slot) + 16)
            free[u64(2) * v] = slot + u64(1)
            place += 1
    index[2 * n + ROW] = place
    _set_bits(team, rank, bits.words, first_bit)


@step
def _set_bits(team: Team, rank: int, words: Array, first_bit: Array) -> None:
    words[first_bit[rank] // 64 : first_bit[rank + 1] // 64].fill(~u64(0))


@step
def _copy_heads(team: Team, rank: int, graph: Rows, heads: Array) -> None:
    """A short row is filled up with its own vertex, which is visited whenever the row is read."""
    first, end = share(team, rank, graph.start.size - 1)
    for u in range(first, end):
        for i in range(HEAD):
            arc = graph.start[u] + i
            heads[HEAD * u + i] = graph.target[arc] if arc < graph.start[u + 1] else u
