"""The preparation and the reset of `elimination-packed`."""

from typing import Any

import numpy as np

from arcelim._graph.counting_sort import append, prefetch_arcs
from arcelim._graph.csr import CSR, index_type
from arcelim._graph.graph import Graph
from arcelim._packed.bfs import search as bfs_search
from arcelim._packed.bits import GROUP, IN_ARCS, ROW, Bits, Replica
from arcelim._packed.dfs import PREFIX
from arcelim._packed.dfs import search as dfs_search
from arcelim._runtime.barrier import Team, share
from arcelim._runtime.calls import Call
from arcelim._runtime.interrupts import CostEstimate
from arcelim._runtime.jit import Array, i64, kernel, step, u64
from arcelim._runtime.pages import aligned_empty
from arcelim._runtime.team import run_team
from arcelim._runtime.tuning import TUNING, Tuning
from arcelim._search.team_search import TeamSearch, as_roots

_APART = 1024  # bits between two threads' rows: two cache lines
_LONG_ENOUGH = 32  # arcs of a row, to repay the look for the next
_SPARE = 128  # items between two threads' arrays, so that they share no cache line


class EliminationPacked(TeamSearch):
    method = "elimination-packed"
    _search_cost = CostEstimate(vertex=2000, arc=8)

    def __init__(self, graph: Graph, algorithm: str, threads: int, tuning: Tuning = TUNING) -> None:
        super().__init__(graph, algorithm, threads)
        n, m, self._lookahead = graph.n, graph.m, tuning.packed_lookahead
        long_row = max(tuning.packed_long_row, m // (64 * threads)) if tuning.packed_long_row else 0
        owner, arcs = _partition_rows(self._csr, threads, long_row)
        self._first_bit = np.append(0, np.cumsum((arcs // _APART + 2) * _APART))
        first_arc = np.append(0, np.cumsum(arcs + (GROUP - 1) * n))
        place = index_type(max(self._first_bit[-1], first_arc[-1]))
        words = np.empty(self._first_bit[-1] // 64, np.uint64)
        index, incoming = np.zeros((threads, 2 * n + _SPARE), place), aligned_empty(first_arc[-1] + _SPARE, place)
        self._bits = Bits(words, index, incoming, owner, long_row)
        run_team(threads, _lay_out, self._csr, self._bits, self._first_bit, first_arc)

        def rows(length: int, kind: type) -> Array:
            return np.zeros((threads, length + _SPARE), kind)

        self._replicas = Replica(rows(n, np.uint8), rows(n, np.uint32), rows(n, np.uint32), rows(3 * n, place))
        self._kernel: Any
        if algorithm == "dfs":
            prefixes = np.empty(PREFIX * n, np.uint16 if n <= 2**16 else np.uint32)
            run_team(threads, _copy_prefixes, self._csr, prefixes)
            self._kernel, self._scratch = dfs_search, (prefixes, rows(n, np.uint32))
        else:
            self._kernel, self._scratch = bfs_search, (rows(2 * n, np.int64), rows(threads, np.int64))

    def _reset_call(self) -> Call:
        return Call(_set_bits, (self._bits.words, self._first_bit))

    def _search_call(self, source: int | Array, result: Array) -> Call:
        roots = as_roots(source)
        return Call(
            self._kernel, (self._csr, self._bits, self._replicas, *self._scratch, self._lookahead, result, roots)
        )


@kernel
def _partition_rows(graph: CSR, threads: int, long_row: int) -> tuple[Array, Array]:
    """Return each row's owner and each thread's arcs. Rows go round-robin, but pass a thread that is ahead."""
    n = graph.indptr.size - 1
    owner, arcs = np.empty(n, np.uint16), np.zeros(threads, np.int64)
    t = assigned = 0
    for u in range(n):
        degree = graph.indptr[u + 1] - graph.indptr[u]
        if degree > long_row:
            owner[u] = threads
            for each in range(threads):
                arcs[each] += degree * (each + 1) // threads - degree * each // threads
        else:
            while arcs[t] * threads > assigned + degree * threads:
                t = t + 1 if t + 1 < threads else 0
            owner[u] = t
            arcs[t] += degree
            t = t + 1 if t + 1 < threads else 0
        assigned += degree
    return owner, arcs


@step
def _own_arcs(team: Team, rank: int, graph: CSR, bits: Bits, u: int) -> tuple[int, int]:
    first, degree = graph.indptr[u], graph.indptr[u + 1] - graph.indptr[u]
    if bits.owner[u] == team.size:
        begin, end = share(team, rank, degree)
        return first + begin, first + end
    return first, first + degree * (bits.owner[u] == rank)


@step
def _start_row(team: Team, rank: int, graph: CSR, bits: Bits, u: int) -> tuple[int, int]:
    """Return this thread's arcs of a row. If they are many, prefetch its next row while they are read."""
    first, end = _own_arcs(team, rank, graph, bits, u)
    if end - first >= _LONG_ENOUGH:
        for ahead in range(u + 1, bits.owner.size):
            begin, stop = _own_arcs(team, rank, graph, bits, ahead)
            if begin < stop:
                prefetch_arcs(graph, begin, stop)
                break
    return first, end


@step
def _lay_out(team: Team, rank: int, graph: CSR, bits: Bits, first_bit: Array, first_arc: Array) -> None:
    """Sort the places of this thread's bits by their arcs' targets, with a counting sort."""
    n, index = graph.indptr.size - 1, bits.offsets[rank]
    free = index[2 + IN_ARCS :]
    for u in range(n):
        first, end = _start_row(team, rank, graph, bits, u)
        for v in graph.indices[first:end]:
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
        first, end = _start_row(team, rank, graph, bits, u)
        for v in graph.indices[first:end]:
            append(bits.incoming, free, u64(2) * v, place)
            place += 1
    index[2 * n + ROW] = place
    _set_bits(team, rank, bits.words, first_bit)


@step
def _set_bits(team: Team, rank: int, words: Array, first_bit: Array) -> None:
    words[first_bit[rank] // 64 : first_bit[rank + 1] // 64].fill(~u64(0))


@step
def _copy_prefixes(team: Team, rank: int, graph: CSR, prefixes: Array) -> None:
    """Copy the first arcs of each row. A short one is filled up with its own vertex, which is visited by then."""
    first, end = share(team, rank, graph.indptr.size - 1)
    for u in range(first, end):
        for i in range(PREFIX):
            arc = graph.indptr[u] + i
            prefixes[PREFIX * u + i] = graph.indices[arc] if arc < graph.indptr[u + 1] else u
