"""The bulk step of BFS: find from the in-arcs what scanning the whole queue would find, and in its order.

Each unvisited vertex takes the least pair (number of u, place in u's row) among its in-arcs from visited vertices u.
That is the arc by which the textbook search would find it, so sorting by the pairs gives its order. In sorted rows a
vertex's id stands in for its place. An undirected graph is its own list of in-arcs, so it needs nothing prepared.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._graph.in_arcs import InArcs, prefetch_in_arcs
from arcelim._runtime.barrier import Team, share
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team
from arcelim._search.traversal import tree_of

_NOT_FOUND = 2**63 - 1
_LOW = 2**32 - 1
_CHUNK = 256  # vertices that a thread takes at a time


class Transpose(NamedTuple):
    into: InArcs
    pairs: bool  # whether the in-arcs have the form PAIR, and not SOURCE
    in_order: bool  # whether they tell the order of a vertex's children. If not, its row must be scanned for it.


def bulk_step(
    graph: CSR, transpose: Transpose, result: Array, unvisited: Array, back: int, threads: int, far: bool
) -> Array:
    """Write the new vertices behind `order[:back]`, whose numbers are in `result`. Return their parents' numbers.

    If the in-arcs do not tell the order, write nothing, and return each such number once. If the numbers are
    `far`, beyond the cache, they are prefetched.
    """
    keys = np.empty(unvisited.size, np.int64)
    run_team(threads, _least_pairs, transpose.into, transpose.pairs, result, unvisited, keys, far)
    keys.sort()
    keys = keys[: keys.searchsorted(_NOT_FOUND & ~_LOW)]
    if not transpose.in_order:
        return np.unique(keys >> 32)
    run_team(threads, _write_children, graph, transpose.pairs, result, keys, back)
    return keys


@step
def _least_pairs(
    team: Team, rank: int, into: InArcs, pairs: bool, result: Array, unvisited: Array, keys: Array, far: bool
) -> None:
    """Write each unvisited vertex's least pair to `keys`.

    An unvisited source has the number -1, which is the largest of all as an unsigned one.

    Most of these vertices have few in-arcs. Those are read four at a time, the last repeated, so that the end of the
    loop is easy to guess.
    """
    number, shift = tree_of(result).number.view(np.uint32), u64(32 * pairs)
    for first in range(rank * _CHUNK, unvisited.size, team.size * _CHUNK):
        for i in range(first, min(first + _CHUNK, unvisited.size)):
            prefetch_in_arcs(into, unvisited, i)
            coming = unvisited[u64(min(i + 4, unvisited.size - 1))]
            at, last = into.indptr[coming], into.indptr[coming + u64(1)] - 1
            last = min(last, at + 31)
            while at <= last and far:
                for k in range(4):
                    prefetch(number, u64(into.arc[u64(min(at + k, last))]) >> shift)
                at += 4
            v, least = unvisited[u64(i)], u64(_NOT_FOUND)
            at, last = into.indptr[v], into.indptr[v + u64(1)] - 1
            while at <= last:
                for k in range(4):
                    arc = u64(into.arc[u64(min(at + k, last))])
                    least = min(least, u64(number[arc >> shift]) << u64(32) | (arc & u64(_LOW) if pairs else u64(v)))
                at += 4
            keys[u64(i)] = least


@step
def _write_children(team: Team, rank: int, graph: CSR, pairs: bool, result: Array, keys: Array, back: int) -> None:
    """Append the children in the order of their sorted keys, and leave only the parents' numbers in `keys`."""
    order = tree_of(result).order
    first, end = share(team, rank, keys.size)
    for i in range(first, end):
        parent, child = keys[u64(i)] >> 32, keys[u64(i)] & _LOW
        if pairs:
            prefetch(graph.indptr, order[u64(keys[u64(min(i + 48, end - 1))] >> 32)])
            coming = keys[u64(min(i + 24, end - 1))]
            prefetch(graph.indices, graph.indptr[order[u64(coming >> 32)]] + (coming & _LOW))
            child = i64(graph.indices[u64(graph.indptr[order[u64(parent)]] + child)])
        order[u64(back + i)], keys[u64(i)] = child, parent
