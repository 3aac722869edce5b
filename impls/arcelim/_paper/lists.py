"""The paper's doubly linked adjacency lists, and its `eliminate`.

Each arc has a slot, and the arcs of u have consecutive slots after a sentinel, `head[u]`. So one number
stands for the paper's pair (u, i). A slot holds its distances to the previous and the next slot still in the
list, side by side. Distances, unlike indices, fit in 16 bits unless a row is longer than that, and are all 1
in a fresh list.

The slot after a row is the next row's sentinel. The earlier row uses only its `prev`, and the later only its
`next`, which is the paper's `first`. So `eliminate` has no case for a first, last or only arc, and two rows
never share a cell.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR, index_type
from arcelim._graph.graph import Graph
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.pages import aligned_empty

PREV, NEXT = 0, 1


class Lists(NamedTuple):
    """The slots of the arcs into v are `incoming[in_indptr[v]:in_indptr[v + 1]]`."""

    head: Array
    links: Array
    in_indptr: Array
    incoming: Array


def allocate(graph: Graph, owners: int, padding: int = 0) -> Lists:
    """Make room for lists whose rows belong to `owners` threads, each with its own n + 1 in-arc offsets.

    Each owner's slots and offsets are followed by `padding` unused ones, against false sharing.
    """
    slots = graph.m + graph.n + owners * (1 + padding)
    index = index_type(slots)
    longest = int(np.diff(graph.indptr).max(initial=0))
    return Lists(
        head=np.empty(graph.n, index),
        links=aligned_empty(2 * slots, np.uint16 if longest < 2**16 - 1 else np.uint32),
        in_indptr=np.zeros(owners * (graph.n + 1 + padding), index),
        incoming=aligned_empty(graph.m, index),
    )


@step
def eliminate(links: Array, slot: int) -> None:
    """Link the arc in this slot out of its list."""
    cell = 2 * i64(slot)
    back, ahead = i64(links[u64(cell + PREV)]), i64(links[u64(cell + NEXT)])
    links[u64(cell - 2 * back + NEXT)] = back + ahead
    links[u64(cell + 2 * ahead + PREV)] = back + ahead


@step
def first_target(graph: CSR, lists: Lists, u: int) -> int:
    """Return where the first arc left in the list of u leads, or -1 if none is left."""
    first = i64(lists.links[u64(2 * i64(lists.head[u64(u)]) + NEXT)]) - 1
    arc = graph.indptr[u64(u)] + first
    return i64(graph.indices[u64(arc)]) if arc < graph.indptr[u64(u + 1)] else -1


@step
def start_list(indptr: Array, head: Array, links: Array, u: int) -> None:
    """The body of Algorithm 1's first `par`."""
    sentinel = indptr[u] + u
    head[u] = sentinel
    links[2 * sentinel + NEXT] = 1


@step
def link_arc(graph: CSR, lists: Lists, u: int, i: int) -> None:
    """The body of Algorithm 1's inner `par`. `in_indptr[v + 1]` is the next free place among v's in-arcs."""
    v = i64(graph.indices[u64(graph.indptr[u] + i)])
    slot = i64(lists.head[u]) + 1 + i
    place = i64(lists.in_indptr[u64(v + 1)])
    lists.incoming[u64(place)] = slot
    lists.in_indptr[u64(v + 1)] = place + 1
    lists.links[u64(2 * slot + NEXT)] = 1
    lists.links[u64(2 * slot + PREV)] = 1


@step
def counts_to_places(counts: Array, first: int) -> None:
    """Turn each count into the place where its items begin, the first of them at `first`."""
    for v in range(counts.size):
        count = i64(counts[v])
        counts[v] = first
        first += count
