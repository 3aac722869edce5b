"""Weak components, by a concurrent union-find that samples arcs first.

A few arcs of each vertex are enough to gather most of a typical graph into one tree. In a symmetric graph that tree's
vertices can then skip their other arcs, since every arc that leaves it is also seen from its other end.

A vertex's parent is never greater than the vertex, so the root of a tree is its least vertex.
"""

import numpy as np

from arcelim._checks import MAX_THREADS, instance, integer
from arcelim._csr import CSR
from arcelim._graph import Graph
from arcelim._runtime.barrier import Team, barrier, share
from arcelim._runtime.interrupts import SCATTERING, interruptibly
from arcelim._runtime.intrinsics import fetch_unsigned_min, load_acquire, prefetch, store_release
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team

_SAMPLED_ARCS = 2  # of each vertex
_SAMPLED_VERTICES = 1024  # from which the largest tree is told
_AHEAD = 16  # vertices, for prefetching
_ARCS_A_THREAD = 2**16  # with fewer, waking a thread costs more than it saves


def weak_components(graph: Graph, threads: int = 1) -> Array:
    """Find the connected components that the graph has if the direction of its arcs is ignored.

    Parameters
    ----------
    graph : Graph
    threads : int, default 1
        How many threads it may use. The result does not depend on it.

    Returns
    -------
    ndarray
        A number from 0 for each vertex, shared by those of one component. It rises with the component's least vertex.

    Examples
    --------
    >>> weak_components(Graph.from_arcs([0, 3], [2, 2])).tolist()
    [0, 1, 0, 0]
    """
    instance("graph", graph, Graph)
    threads = min(integer("threads", threads, 1, MAX_THREADS), 1 + graph.m // _ARCS_A_THREAD)
    return interruptibly(SCATTERING.may_be_long(graph.n, graph.m), _components, graph, threads)


def _components(graph: Graph, threads: int) -> Array:
    parent = np.arange(graph.n, dtype=np.uint32)
    run_team(threads, _link_samples, graph._csr, parent)
    skipped = -1
    if graph._facts.symmetric and graph.n:
        roots, counts = np.unique(parent[:: -(-graph.n // _SAMPLED_VERTICES)], return_counts=True)
        skipped = int(roots[counts.argmax()])
    run_team(threads, _link_others, graph._csr, parent, skipped)
    _number(parent)
    return parent.view(np.int32)


@step
def _root(parent: Array, v: int) -> int:
    """Follow the parents from v, and halve the path on the way."""
    while True:
        above = i64(load_acquire(parent, v))
        further = i64(load_acquire(parent, above))
        if further == above:
            return above
        store_release(parent, v, further)
        v = further


@step
def _link(parent: Array, u: int, v: int) -> None:
    """Join two vertices' trees. If another thread has just given the greater root a parent, that one is joined next."""
    u, v = _root(parent, u), _root(parent, v)
    while u != v:
        low, high = min(u, v), max(u, v)
        before = i64(fetch_unsigned_min(parent, high, low))
        if before == high:
            return
        u, v = _root(parent, before), _root(parent, low)


@step
def _link_samples(team: Team, rank: int, graph: CSR, parent: Array) -> None:
    first, end = share(team, rank, parent.size)
    for u in range(first, end):
        if u + 2 * _AHEAD < end:
            prefetch(graph.indices, graph.indptr[u64(u + 2 * _AHEAD)])
            for arc in range(graph.indptr[u64(u + _AHEAD)], _sample_end(graph, u + _AHEAD)):
                prefetch(parent, graph.indices[u64(arc)])
        for arc in range(graph.indptr[u64(u)], _sample_end(graph, u)):
            _link(parent, u, i64(graph.indices[u64(arc)]))
    barrier(team, rank, 0)
    for u in range(first, end):
        fetch_unsigned_min(parent, u, _root(parent, u))


@step
def _sample_end(graph: CSR, u: int) -> int:
    return min(graph.indptr[u64(u)] + _SAMPLED_ARCS, graph.indptr[u64(u + 1)])


@step
def _link_others(team: Team, rank: int, graph: CSR, parent: Array, skipped: int) -> None:
    first, end = share(team, rank, parent.size)
    for u in range(first, end):
        if i64(load_acquire(parent, u)) != skipped:
            for arc in range(_sample_end(graph, u), graph.indptr[u64(u + 1)]):
                _link(parent, u, i64(graph.indices[u64(arc)]))


@step
def _number(parent: Array) -> None:
    """Replace each parent with its component's number. A parent comes before its children, so it has one already."""
    count = 0
    for v in range(parent.size):
        above = i64(parent[v])
        parent[v] = count if above == v else i64(parent[u64(above)])
        count += above == v
