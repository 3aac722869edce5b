"""The arcs into each vertex, for methods that look backwards."""

from typing import NamedTuple

import numpy as np

from arcelim._runtime.barrier import Team, share
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team
from arcelim._search import Rows, index_type

_ARCS_FOR_A_THREAD = 2**17  # fewer do not repay waking it

# An in-arc is its source u; or its position in the graph; or the paper's pair (u, i), with u in the upper half.
SOURCE, POSITION, PAIR = range(3)


class InArcs(NamedTuple):
    """`arc[start[v]:start[v + 1]]` are the arcs into v, ascending, in one of the forms below."""

    start: Array
    arc: Array


def in_arcs(graph: Rows, threads: int, form: int) -> InArcs:
    """A counting sort by target, in which each thread counts and places the arcs of its own rows."""
    n, m = graph.start.size - 1, graph.target.size
    # Every thread needs n counters, so more threads than m/n would cost more than they save.
    threads = max(1, min(threads, m // max(n, _ARCS_FOR_A_THREAD)))
    index = index_type(m)
    found = InArcs(np.empty(n + 1, np.int64), np.empty(m, (np.uint32, index, np.int64)[form]))
    free = np.zeros((threads, n), index)
    first_row = np.searchsorted(graph.start[:-1], np.arange(threads + 1) * m // threads)
    run_team(threads, _count, graph, first_row, free)
    run_team(threads, _sum_over_threads, free, found.start)
    found.start[0] = 0
    np.cumsum(found.start, out=found.start)
    run_team(threads, _place, graph, first_row, free, found, form)
    return found


@step
def _count(team: Team, rank: int, graph: Rows, first_row: Array, counts: Array) -> None:
    mine = counts[rank]
    for v in graph.target[graph.start[first_row[rank]] : graph.start[first_row[rank + 1]]]:
        mine[v] += u64(1)


@step
def _sum_over_threads(team: Team, rank: int, counts: Array, start: Array) -> None:
    """Replace each count by the sum of those of earlier threads, and put v's total in `start[v + 1]`."""
    first, end = share(team, rank, start.size - 1)
    for v in range(first, end):
        total = 0
        for t in range(team.size):
            count = i64(counts[t, v])
            counts[t, v] = total
            total += count
        start[v + 1] = total


@step
def _place(team: Team, rank: int, graph: Rows, first_row: Array, free: Array, found: InArcs, form: int) -> None:
    mine = free[rank]
    for v in range(mine.size):
        mine[v] += u64(found.start[v])
    for u in range(first_row[rank], first_row[rank + 1]):
        for arc in range(graph.start[u], graph.start[u + 1]):
            v = graph.target[u64(arc)]
            place = mine[v]
            found.arc[place] = u if form == SOURCE else arc if form == POSITION else u << 32 | arc - graph.start[u]
            prefetch(found.arc, i64(place) + 64 // found.arc.itemsize)
            mine[v] = place + u64(1)


def busiest_vertex(graph: Rows, into: InArcs) -> int:
    """A vertex with many arcs both in and out, and so in the densest part of the graph."""
    return int(np.argmax(np.minimum(np.diff(into.start), np.diff(graph.start))))


@step
def arcs_into(into: InArcs, vertices: Array) -> int:
    arcs = 0
    for v in vertices:
        arcs += into.start[v + u64(1)] - into.start[v]
    return arcs


def list_unvisited(into: InArcs, seen: Array, visited: int) -> Array:
    """The unvisited vertices that have in-arcs."""
    vertices = np.empty(seen.size - visited + 1, np.uint32)
    return vertices[: _list_unvisited(into, seen, vertices)]


@step
def _list_unvisited(into: InArcs, seen: Array, vertices: Array) -> int:
    count = 0
    for v in range(seen.size):
        if not seen[v]:
            vertices[u64(count)] = v
            count += into.start[v] < into.start[v + 1]
    return count


@step
def prefetch_in_arcs(into: InArcs, vertices: Array, i: int) -> None:
    """For a loop over `vertices` that has come to the i-th."""
    first = into.start[vertices[u64(min(i + 16, vertices.size - 1))]]
    prefetch(into.arc, first)
    prefetch(into.arc, first + 64 // into.arc.itemsize)
