"""The bulk step of BFS: find from the in-arcs what scanning the whole queue would find, and in its order.

Each unvisited vertex takes the least pair (number of u, place in u's row) among its in-arcs from visited vertices u.
That is the arc by which the textbook search would find it, so sorting by the pairs gives its order. In sorted rows a
vertex's id stands in for its place. An undirected graph is its own list of in-arcs, so it needs nothing prepared.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph import Graph
from arcelim._methods.shared.in_arcs import PAIR, SOURCE, InArcs, in_arcs, prefetch_in_arcs, sources_into
from arcelim._runtime.barrier import Team, share
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team
from arcelim._search import Rows, rows
from arcelim._traversal import rows_of

_NOT_FOUND = 2**63 - 1
_LOW = 2**32 - 1
_CACHED_NUMBERS = 2**17
_CHUNK = 256  # vertices that a thread takes at a time


class Backwards(NamedTuple):
    into: InArcs
    form: int  # of the in-arcs: PAIR or SOURCE
    in_order: bool  # whether they tell the order of a vertex's children. If not, its row must be scanned for it.


def prepared_backwards(graph: Graph, threads: int) -> Backwards:
    if graph._facts.sorted_rows:
        return Backwards(sources_into(graph, threads), SOURCE, True)
    return Backwards(in_arcs(rows(graph), threads, PAIR), PAIR, True)


def free_backwards(graph: Graph) -> Backwards:
    """For a graph that is known to be symmetric."""
    return Backwards(sources_into(graph, 1), SOURCE, graph._facts.sorted_rows)


def bulk_step(graph: Rows, backwards: Backwards, block: Array, unvisited: Array, back: int, threads: int) -> Array:
    """Write the new vertices behind `order[:back]`, whose numbers are in `block`. Return their parents' numbers.

    If the in-arcs do not tell the order, write nothing, and return each such number once.
    """
    keys = np.empty(unvisited.size, np.int64)
    run_team(threads, _least_pairs, backwards.into, backwards.form == PAIR, block, unvisited, keys)
    keys.sort()
    keys = keys[: keys.searchsorted(_NOT_FOUND & ~_LOW)]
    if not backwards.in_order:
        return np.unique(keys >> 32)
    run_team(threads, _write_children, graph, backwards.form == PAIR, block, keys, back)
    return keys


@step
def _least_pairs(team: Team, rank: int, into: InArcs, pairs: bool, block: Array, unvisited: Array, keys: Array) -> None:
    """An unvisited source has the number -1, which is the largest of all as an unsigned one.

    Most of these vertices have few in-arcs. Those are read four at a time, the last repeated, so that the end of the
    loop is easy to guess.
    """
    number, shift = rows_of(block).number.view(np.uint32), u64(32 * pairs)
    for first in range(rank * _CHUNK, unvisited.size, team.size * _CHUNK):
        for i in range(first, min(first + _CHUNK, unvisited.size)):
            prefetch_in_arcs(into, unvisited, i)
            coming = unvisited[u64(min(i + 4, unvisited.size - 1))]
            at, last = into.start[coming], into.start[coming + u64(1)] - 1
            last = min(last, at + 31)
            while at <= last and number.size > _CACHED_NUMBERS:
                for k in range(4):
                    prefetch(number, u64(into.arc[u64(min(at + k, last))]) >> shift)
                at += 4
            v, least = unvisited[u64(i)], u64(_NOT_FOUND)
            at, last = into.start[v], into.start[v + u64(1)] - 1
            while at <= last:
                for k in range(4):
                    arc = u64(into.arc[u64(min(at + k, last))])
                    least = min(least, u64(number[arc >> shift]) << u64(32) | (arc & u64(_LOW) if pairs else u64(v)))
                at += 4
            keys[u64(i)] = least


@step
def _write_children(team: Team, rank: int, graph: Rows, pairs: bool, block: Array, keys: Array, back: int) -> None:
    """Leave only the parents' numbers in `keys`."""
    order = rows_of(block).order
    first, end = share(team, rank, keys.size)
    for i in range(first, end):
        parent, child = keys[u64(i)] >> 32, keys[u64(i)] & _LOW
        if pairs:
            prefetch(graph.start, order[u64(keys[u64(min(i + 48, end - 1))] >> 32)])
            coming = keys[u64(min(i + 24, end - 1))]
            prefetch(graph.target, graph.start[order[u64(coming >> 32)]] + (coming & _LOW))
            child = i64(graph.target[u64(graph.start[order[u64(parent)]] + child)])
        order[u64(back + i)], keys[u64(i)] = child, parent
