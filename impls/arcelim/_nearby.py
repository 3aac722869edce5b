"""A search that reaches little of a large graph, at a cost in proportion to what it reaches.

It keeps the visited vertices in a hash table, and makes no array with a cell for every vertex. It gives up once it has
passed a small share of the graph, and the method's own search then starts again.
"""

from typing import NamedTuple

import numpy as np

from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._traversal import Listed

_LEAST_VERTICES = 2**16  # on fewer, filling the arrays costs about as much as a call from Python
_SHARE = 128  # it passes one arc at most for this many vertices of the graph
_FIRST_ROOM, _GROWTH = 2**12, 8
_GIVEN_UP = -1


class _Lists(NamedTuple):
    """All but the table are by place in the visiting order."""

    order: Array
    finder: Array  # the parent's place
    depth: Array
    passed: Array  # of the vertex's arcs
    table: Array


def arcs_nearby(n: int) -> int:
    """How many arcs such a search may pass; 0 if the graph is too small for one."""
    return n // _SHARE if n >= _LEAST_VERTICES else 0


def search_nearby(start: Array, target: Array, depth_first: bool, source: int, limit: int, most: int) -> Listed | None:
    """The answer to the depth `limit`, or None if it takes more than `most` arcs."""
    room = min(_FIRST_ROOM, most)
    while True:
        order, finder, depth, passed = np.empty((4, room + 1), np.int32)
        lists = _Lists(order, finder, depth, passed, np.zeros(2 << room.bit_length(), np.int32))
        count = _search(start, target, lists, depth_first, source, limit)
        if count != _GIVEN_UP:
            return Listed(start.size - 1, order[:count], finder[:count], None if depth_first else depth[:count])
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
def _search(start: Array, target: Array, lists: _Lists, depth_first: bool, source: int, limit: int) -> int:
    """Return how many vertices are visited. A DFS follows its root's arcs at any limit."""
    order, finder, depth, passed, table = lists
    order[0], finder[0], depth[0], passed[0] = source, -1, 0, 0
    _enter(table, source)
    here, count, budget = 0, 1, order.size - 1
    while 0 <= here < count:
        arc = start[order[here]] + passed[here]
        if arc == start[order[here] + 1] or depth[here] >= max(limit, depth_first):
            here = i64(finder[here]) if depth_first else here + 1
        elif budget == 0:
            return _GIVEN_UP
        else:
            budget -= 1
            passed[here] += 1
            if _enter(table, i64(target[arc])):
                order[count], finder[count], depth[count], passed[count] = target[arc], here, depth[here] + 1, 0
                here, count = count if depth_first else here, count + 1
    return count
