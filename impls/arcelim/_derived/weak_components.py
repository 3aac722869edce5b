"""Weak components, by a concurrent union-find that samples arcs first.

Two arcs of each vertex are enough to gather most of a typical graph into one tree. In a symmetric graph that tree's
vertices can then skip their arcs, since every arc that leaves it is also seen from its other end.

The sampling uses no atomic updates, which would take most of its time on a graph with locality. So one thread may
overwrite another's link. That can only split a tree, and never joins two components, and the second pass loses no link:
it goes through all arcs of every vertex that is not skipped, the sampled ones too.

A vertex's parent is never greater than the vertex, so the root of a tree is its least vertex.
"""

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._graph.graph import Graph
from arcelim._runtime.barrier import Team, share
from arcelim._runtime.checks import MAX_THREADS, instance, integer
from arcelim._runtime.interrupts import SCATTERING, interruptibly
from arcelim._runtime.intrinsics import fetch_unsigned_min, load_acquire, prefetch, store_release
from arcelim._runtime.jit import Array, i64, kernel, step, u64
from arcelim._runtime.team import run_team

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
        sample = np.arange(0, graph.n, -(-graph.n // _SAMPLED_VERTICES))
        roots, counts = np.unique(_roots(parent, sample), return_counts=True)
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
    """Join each vertex's tree with those of its first two targets."""
    first, end = share(team, rank, parent.size)
    for u in range(first, end):
        if u + 2 * _AHEAD < end:
            prefetch(graph.indices, graph.indptr[u64(u + 2 * _AHEAD)])
            for v in _samples(graph, u + _AHEAD):
                prefetch(parent, v)
        v, w = _samples(graph, u)
        roots = _root(parent, u), _root(parent, v), _root(parent, w)
        low = min(roots)
        for root in roots:
            # A branch would be hard to guess, and threads that all wrote to a great root would fight over its line.
            store_release(parent, u if root == low else root, low)


@step
def _samples(graph: CSR, u: int) -> tuple[int, int]:
    """Return the first two targets of u. A shorter row repeats its one target, or u."""
    first, last = graph.indptr[u64(u)], graph.indptr[u64(u + 1)] - 1
    if first > last:
        return u, u
    return i64(graph.indices[u64(first)]), i64(graph.indices[u64(min(first + 1, last))])


@kernel
def _roots(parent: Array, vertices: Array) -> Array:
    return np.array([_root(parent, v) for v in vertices])


@step
def _link_others(team: Team, rank: int, graph: CSR, parent: Array, skipped: int) -> None:
    """Link all arcs but those from the tree of `skipped`, which is a vertex or -1."""
    first, end = share(team, rank, parent.size)
    for u in range(first, end):
        root = _root(parent, u)
        if root != skipped and skipped >= 0:
            skipped = _root(parent, skipped)
        if root != skipped:
            for arc in range(graph.indptr[u64(u)], graph.indptr[u64(u + 1)]):
                v = i64(graph.indices[u64(arc)])
                if i64(load_acquire(parent, v)) != root:
                    _link(parent, root, v)
                    root = _root(parent, root)


@step
def _number(parent: Array) -> None:
    """Replace each parent with its component's number. A parent comes before its children, so it has one already."""
    count = 0
    for v in range(parent.size):
        above = i64(parent[v])
        parent[v] = count if above == v else i64(parent[u64(above)])
        count += above == v
