"""A shortest path between two vertices, by bidirectional breadth-first search.

One search goes forwards from the source and one backwards from the target, and the one with the smaller frontier takes
the next level. On most graphs they meet long before either has seen much, so a call clears only what it has marked.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._graph.graph import Graph
from arcelim._runtime.checks import instance, integer
from arcelim._runtime.interrupts import SCANNING, SCATTERING, interruptibly
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, kernel, step, u64
from arcelim._runtime.tuning import TUNING

_AHEAD = 4  # vertices, for prefetching


class _Scratch(NamedTuple):
    """The arrays of one search. Between two searches, `found_from` is all 0."""

    found_from: Array  # the vertex before, plus 1, forwards; and minus that, backwards. An end is found from itself.
    queue: Array  # the forward search fills it from the front, and the backward one from the back


# For each graph that has been asked: its transpose, and the scratch arrays that no thread is using.
_kept: WeakKeyDictionary[Graph, tuple[CSR, list[_Scratch]]] = WeakKeyDictionary()


def shortest_path(graph: Graph, source: int, target: int) -> Array | None:
    """Find a path with the fewest arcs from one vertex to another.

    The first call on a directed graph lists its in-arcs, which takes as long as a few searches and 4 bytes an arc.
    They are kept for later calls.

    Parameters
    ----------
    graph : Graph
    source, target : int

    Returns
    -------
    ndarray or None
        The vertices of the path, from `source` to `target`, or None if there is no path.

    Examples
    --------
    >>> shortest_path(Graph.from_arcs([0, 1, 2, 0], [1, 2, 3, 2]), 0, 3).tolist()
    [0, 2, 3]
    """
    return search_between(graph, source, target)[0]


def search_between(graph: Graph, source: int, target: int) -> tuple[Array | None, int]:
    """Return what `shortest_path` does, and the number of vertices that its two searches visited."""
    instance("graph", graph, Graph)
    ends = integer("source", source, 0, graph.n - 1), integer("target", target, 0, graph.n - 1)
    if (kept := _kept.get(graph)) is None:
        into = interruptibly(SCATTERING.may_be_long(graph.n, graph.m), graph._in_arcs, 1, TUNING)
        kept = _kept[graph] = CSR(*map(_read_only, into)), []
    transpose, idle = kept
    try:
        scratch = idle.pop()
    except IndexError:
        scratch = _Scratch(np.zeros(graph.n, np.int32), np.empty(graph.n, np.int32))
    long = SCANNING.may_be_long(graph.n, graph.m)
    path, visited = interruptibly(long, _search, *graph._csr, *transpose, *scratch, *ends)
    idle.append(scratch)  # not after Ctrl-C, which leaves the search running
    return path if path.size else None, visited


def _read_only(array: Array) -> Array:
    """Give the transpose the types of the graph's own arrays, so that one compiled kernel serves every graph."""
    view = array.view()
    view.flags.writeable = False
    return view


@step
def _expand(graph: CSR, scratch: _Scratch, side: int, first: int, end: int) -> tuple[int, int, int]:
    """Scan one side's frontier, which is 1 for forwards and -1 for backwards, from its `first` vertex to its `end`.

    Return how many vertices that side then has, and the ends of an arc into the other side, or -1 twice.
    """
    found_from, queue = scratch
    origin, count = 0 if side > 0 else queue.size - 1, end
    for place in range(first, end):
        if place + _AHEAD < end:
            prefetch(graph.indices, graph.indptr[u64(queue[u64(origin + side * (place + _AHEAD))])])
        u = i64(queue[u64(origin + side * place)])
        for arc in range(graph.indptr[u64(u)], graph.indptr[u64(u + 1)]):
            v = graph.indices[u64(arc)]
            if found_from[v] == 0:
                found_from[v], queue[u64(origin + side * count)] = side * (u + 1), v
                count += 1
            elif side * found_from[v] < 0:
                return count, u, i64(v)
    return count, -1, -1


@kernel
def _search(
    indptr: Array, indices: Array, in_indptr: Array, sources: Array, found_from: Array, queue: Array, s: int, t: int
) -> tuple[Array, int]:
    """Return the path or an empty array, and the visits. Tuples of arrays would take longer to pass than a search."""
    if s == t:
        return np.full(1, s, np.int32), 1
    scratch = _Scratch(found_from, queue)
    found_from[s], found_from[t], queue[0], queue[-1] = s + 1, -(t + 1), s, t
    front, fronts, back, backs = 0, 1, 0, 1  # where each side's frontier starts and ends
    forward_levels = backward_levels = 0
    u = v = -1
    while u < 0 and front < fronts and back < backs:
        if fronts - front <= backs - back:
            count, u, v = _expand(CSR(indptr, indices), scratch, 1, front, fronts)
            front, fronts, forward_levels = fronts, count, forward_levels + (u < 0)
        else:
            count, v, u = _expand(CSR(in_indptr, sources), scratch, -1, back, backs)
            back, backs, backward_levels = backs, count, backward_levels + (u < 0)
    path = np.empty(0 if u < 0 else forward_levels + backward_levels + 2, np.int32)
    if u >= 0:
        for place in range(forward_levels, -1, -1):
            path[place], u = u, found_from[u] - 1
        for place in range(forward_levels + 1, path.size):
            path[place], v = v, -found_from[v] - 1
    for w in queue[:fronts]:
        found_from[w] = 0
    for w in queue[queue.size - backs :]:
        found_from[w] = 0
    return path, fronts + backs
