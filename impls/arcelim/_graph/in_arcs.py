"""The arcs into each vertex: the transpose of a graph, for methods that look backwards."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR, index_type
from arcelim._runtime.barrier import Team
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, step, u64
from arcelim._runtime.team import run_team
from arcelim._runtime.tuning import Tuning

_MOST_BUCKETS = 2**8

# An in-arc is its source u; or its position in the graph; or the paper's pair (u, i), with u in the upper half.
SOURCE, POSITION, PAIR = range(3)


class InArcs(NamedTuple):
    """`arc[indptr[v]:indptr[v + 1]]` are the arcs into v, ascending, in one of the forms above."""

    indptr: Array
    arc: Array


class _Buckets(NamedTuple):
    """A bucket is the arcs into 2**shift consecutive vertices. `free` has a row for each thread."""

    shift: int
    first_row: Array  # of each thread
    free: Array
    low: Array  # parallel to the in-arcs: the target's place in its bucket


def in_arcs(graph: CSR, threads: int, form: int, tuning: Tuning) -> InArcs:
    """List the in-arcs by a stable sort, in two passes that each write to few enough places to stay in the cache.

    Each thread distributes the arcs of its own rows into buckets. Then each sorts some of the buckets by counting.
    Where the cache can serve a bucket for each vertex, the first pass is all.
    """
    n, m = graph.indptr.size - 1, graph.indices.size
    threads = tuning.threads_for(m, threads)
    shift = min(max((n // min(m // tuning.bucket_arcs + 1, _MOST_BUCKETS)).bit_length() - 1, 0), 16)
    if n <= tuning.cached_buckets * (8 if m <= tuning.cached_in_arcs else 1):
        shift = 0
    first_row = np.searchsorted(graph.indptr[:-1], np.arange(threads + 1) * m // threads)
    free, low = np.zeros((threads, (n >> shift) + 1), np.int64), np.empty(m if shift else 0, np.uint16)
    buckets, arcs = _Buckets(shift, first_row, free, low), np.empty(m, (np.uint32, index_type(m), np.int64)[form])
    run_team(threads, _count, graph, buckets)
    ends = np.cumsum(free.T).reshape(-1, threads)
    free[:] = ends.T - free
    run_team(threads, _distribute, graph, buckets, arcs, form)
    bounds = np.append(0, ends[:, -1])
    found = InArcs(_sort(buckets, bounds, arcs, n) if shift else bounds[: n + 1], arcs)
    for array in found:
        array.flags.writeable = False  # as a graph's arrays are, so that one compiled kernel serves both
    return found


def _sort(buckets: _Buckets, bounds: Array, arcs: Array, n: int) -> Array:
    """Sort within each bucket, and return where each vertex's arcs start."""
    threads, m = len(buckets.free), arcs.size
    first_bucket = np.append(np.searchsorted(bounds[:-1], np.arange(threads) * m // threads), bounds.size - 1)
    # A thread needs room for the largest of its buckets, so all of them together need at most m.
    room = np.cumsum([0, *(np.diff(bounds[a : b + 1]).max(initial=0) for a, b in pairwise(first_bucket))])
    scratch, indptr = np.empty(room[-1], arcs.dtype), np.empty(n + 1, np.int64)
    run_team(threads, _sort_buckets, buckets, bounds, first_bucket, scratch, room, InArcs(indptr, arcs))
    indptr[n] = m
    return indptr


@step
def _count(team: Team, rank: int, graph: CSR, buckets: _Buckets) -> None:
    mine, shift = buckets.free[rank], u64(buckets.shift)
    for v in graph.indices[graph.indptr[buckets.first_row[rank]] : graph.indptr[buckets.first_row[rank + 1]]]:
        mine[v >> shift] += 1


@step
def _distribute(team: Team, rank: int, graph: CSR, buckets: _Buckets, arcs: Array, form: int) -> None:
    mine, shift = buckets.free[rank], u64(buckets.shift)
    for u in range(buckets.first_row[rank], buckets.first_row[rank + 1]):
        first = graph.indptr[u]
        entry = u if form == SOURCE else first if form == POSITION else u << 32
        for arc in range(first, graph.indptr[u + 1]):
            v = graph.indices[u64(arc)]
            place = mine[v >> shift]
            arcs[u64(place)] = entry
            prefetch(arcs, place + 16)
            if shift:
                buckets.low[u64(place)] = v - (v >> shift << shift)
                prefetch(buckets.low, place + 32)
            mine[v >> shift], entry = place + 1, entry + (form != SOURCE)


@step
def _sort_buckets(
    team: Team,
    rank: int,
    buckets: _Buckets,
    bounds: Array,
    first_bucket: Array,
    scratch: Array,
    room: Array,
    into: InArcs,
) -> None:
    """Sort this thread's buckets by counting. A cell of `indptr` counts its arcs, then falls to their beginning."""
    copy, n = scratch[room[rank] :], into.indptr.size - 1
    for bucket in range(first_bucket[rank], first_bucket[rank + 1]):
        first, end = bounds[bucket], bounds[bucket + 1]
        indptr, low = (
            into.indptr[bucket << buckets.shift : min((bucket + 1) << buckets.shift, n)],
            buckets.low[first:end],
        )
        indptr.fill(0)
        for i in range(low.size):
            indptr[low[i]] += 1
            copy[i] = into.arc[u64(first + i)]
        for i in range(indptr.size):
            first += indptr[i]
            indptr[i] = first
        for i in range(low.size - 1, -1, -1):
            place = indptr[low[u64(i)]] - 1
            indptr[low[u64(i)]], into.arc[u64(place)] = place, copy[u64(i)]


def busiest_vertex(graph: CSR, into: InArcs) -> int:
    """Return a vertex with many arcs both in and out, and so in the densest part of the graph."""
    return int(np.argmax(np.minimum(np.diff(into.indptr), np.diff(graph.indptr))))


def list_unvisited(into: InArcs, seen: Array, visited: int) -> Array:
    """List the unvisited vertices that have in-arcs."""
    vertices = np.empty(seen.size - visited + 1, np.uint32)
    return vertices[: _list_unvisited(into, seen, vertices)]


@step
def _list_unvisited(into: InArcs, seen: Array, vertices: Array) -> int:
    count = 0
    for v in range(seen.size):
        if not seen[v]:
            vertices[u64(count)] = v
            count += into.indptr[v] < into.indptr[v + 1]
    return count


@step
def prefetch_in_arcs(into: InArcs, vertices: Array, i: int) -> None:
    """Prefetch the in-arcs of a later vertex, in a loop over `vertices` that has come to the i-th."""
    first = into.indptr[vertices[u64(min(i + 16, vertices.size - 1))]]
    prefetch(into.arc, first)
    prefetch(into.arc, first + 64 // into.arc.itemsize)
