"""The kernel `local`: a search that reaches little of a graph, at a cost in proportion to what it reaches.

It keeps the visited vertices in a hash table, and makes no array with a cell for every vertex. It gives up once it has
passed a small share of the graph, and the method's own search then starts again.

It is over 100 times as fast as the method's own search where a source reaches 100 of a million vertices.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.tuning import Tuning
from arcelim._search.traversal import SparseAnswer

_GROWTH = 8
_GIVEN_UP = -1


class _Lists(NamedTuple):
    """The state of a search. All but the hash table are by place in the visiting order."""

    order: Array
    parent: Array  # the parent's place
    depth: Array
    passed: Array  # of the vertex's arcs
    table: Array


def local_search(graph: CSR, depth_first: bool, tuning: Tuning, source: int, limit: int) -> SparseAnswer | None:
    """Search to the depth `limit`, or return None if that passes more than a small share of the graph."""
    indptr, indices = graph
    most = (indptr.size - 1) // tuning.local_vertices_an_arc
    room = min(tuning.local_first_arcs, most)
    while True:
        order, parent, depth, passed = np.empty((4, room + 1), np.int32)
        lists = _Lists(order, parent, depth, passed, np.zeros(2 << room.bit_length(), np.int32))
        count = _search(indptr, indices, lists, depth_first, source, limit)
        if count != _GIVEN_UP:
            return SparseAnswer(indptr.size - 1, order[:count], parent[:count], None if depth_first else depth[:count])
        if room == most:
            return None
        room = most if 2 * _GROWTH * room > most else _GROWTH * room


@step
def _enter(table: Array, v: int) -> bool:
    """Put v into the table, and tell whether it is new there."""
    at = (v * 0x9E3779B1 >> 16) & (table.size - 1)
    while table[u64(at)] and table[u64(at)] != v + 1:
        at = (at + 1) & (table.size - 1)
    new = table[u64(at)] == 0
    table[u64(at)] = v + 1
    return bool(new)


@step
def _search(indptr: Array, indices: Array, lists: _Lists, depth_first: bool, source: int, limit: int) -> int:
    """Return how many vertices are visited. A DFS follows its root's arcs at any limit."""
    order, parent, depth, passed, table = lists
    order[0], parent[0], depth[0], passed[0] = source, -1, 0, 0
    _enter(table, source)
    here, count, budget = 0, 1, order.size - 1
    while 0 <= here < count:
        arc = indptr[order[here]] + passed[here]
        if arc == indptr[order[here] + 1] or depth[here] >= max(limit, depth_first):
            here = i64(parent[here]) if depth_first else here + 1
        elif budget == 0:
            return _GIVEN_UP
        else:
            budget -= 1
            passed[here] += 1
            if _enter(table, i64(indices[arc])):
                order[count], parent[count], depth[count], passed[count] = indices[arc], here, depth[here] + 1, 0
                here, count = count if depth_first else here, count + 1
    return count
