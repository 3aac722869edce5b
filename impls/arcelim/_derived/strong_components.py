"""Strong components, by one depth-first search: Tarjan's algorithm, with one number for each vertex."""

from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._graph.graph import Graph
from arcelim._runtime.checks import instance
from arcelim._runtime.interrupts import SCANNING, interruptibly
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._shared.general import UNBOUNDED

_BLOCK = 8
_CLOSED = 2**32 - 1  # the mark of the first component's vertices; those of later ones count down


def strong_components(graph: Graph) -> Array:
    """Find the strongly connected components.

    Parameters
    ----------
    graph : Graph

    Returns
    -------
    ndarray
        A number from 0 for each vertex, shared by those that reach each other. No arc leads to a lower number.

    Examples
    --------
    >>> strong_components(Graph.from_arcs([0, 1, 1], [1, 0, 2])).tolist()
    [0, 0, 1]
    """
    instance("graph", graph, Graph)
    return interruptibly(SCANNING.may_be_long(graph.n, graph.m), _numbers, graph._csr)


def _numbers(graph: CSR) -> Array:
    components = Components(graph)
    components.advance()
    numbers = components._state.mark
    numbers -= np.uint32(_CLOSED - max(components.count - 1, 0))
    return numbers.view(np.int32)


class _State(NamedTuple):
    """`mark` is 0 for an unvisited vertex, its place in the visiting order from 1 while it is open, and above 2**31
    once its component is closed. So the least mark in a row tells all that the search needs to know of it.
    """

    mark: Array
    members: Array  # closed vertices from the front; from the back, finished ones that wait for their component
    ends: Array
    stack: Array  # for each vertex on the path: itself, its passed arcs, and the least mark that it is known to reach
    counts: Array


class Components:
    """A resumable search that closes each strong component before any that leads to it.

    The i-th of the `count` closed ones is `members[ends[i]:ends[i + 1]]`, with the vertex finished last in front.
    """

    def __init__(self, graph: CSR) -> None:
        n = len(graph.indptr) - 1
        self.members, self.ends, self.count = np.empty(n, np.uint32), np.empty(n + 1, np.uint32), 0
        self.ends[0] = 0
        self._graph = graph
        stack, counts = np.empty((n, 3), np.uint32), np.zeros(5, np.int64)
        self._state = _State(np.zeros(n, np.uint32), self.members, self.ends, stack, counts)

    def advance(self, budget: int = UNBOUNDED) -> bool:
        """Go on for about `budget` arcs and vertices, and tell whether all components are closed."""
        self.count = _advance(self._graph, self._state, budget)
        return bool(self.ends[self.count] == self.members.size)


@step
def _scan(indices: Array, mark: Array, at: int, end: int, low: int) -> tuple[int, int]:
    """Pass arcs up to the first with an unvisited target. Return that arc or `end`, and the least mark met."""
    while at < end:
        stop = min(at + _BLOCK, end)
        while at < stop:
            found = i64(mark[indices[u64(at)]])
            if found == 0:
                return at, low
            at, low = at + 1, min(low, found)
        while at + _BLOCK <= end:
            least = low
            for i in range(_BLOCK):
                least = min(least, i64(mark[indices[u64(at + i)]]))
            if least == 0:
                break
            prefetch(indices, at + 128)
            at, low = at + _BLOCK, least
    return at, low


@step
def _close(state: _State, u: int, count: int, waiting: int) -> int:
    """Make a component of u and the waiting vertices visited after it, and return how many still wait."""
    mark, members = state.mark, state.members
    first, closed = mark[u64(u)], i64(state.ends[u64(count)])
    while True:
        members[u64(closed)], mark[u64(u)] = u, _CLOSED - count
        closed += 1
        if waiting == 0 or mark[members[u64(members.size - waiting)]] < first:
            state.ends[u64(count + 1)] = closed
            return waiting
        u = i64(members[u64(members.size - waiting)])
        waiting -= 1


@step
def _advance(graph: CSR, state: _State, budget: int) -> int:
    mark, stack, counts, n = state.mark, state.stack, state.counts, state.mark.size
    root, visited, top, waiting, count = counts[0], counts[1], counts[2], counts[3], counts[4]
    while budget > 0:
        if top == 0:
            while root < n and mark[u64(root)]:
                root += 1
            if root == n:
                break
            visited += 1
            mark[u64(root)], stack[0, 0], stack[0, 1], stack[0, 2], top = visited, root, 0, visited, 1
        top -= 1
        u, passed, low = i64(stack[u64(top), 0]), i64(stack[u64(top), 1]), i64(stack[u64(top), 2])
        if top > 8:
            prefetch(graph.indptr, stack[u64(top - 8), 0])
            prefetch(graph.indices, graph.indptr[stack[u64(top - 4), 0]] + stack[u64(top - 4), 1])
        while True:
            first, end = graph.indptr[u64(u)], graph.indptr[u64(u + 1)]
            if visited == n and low == mark[u64(root)]:  # no arc can lead to a new vertex or to a lower mark
                break
            at, low = _scan(graph.indices, mark, first + passed, end, low)
            budget -= at - first - passed
            if at == end:
                break
            stack[u64(top), 0], stack[u64(top), 1], stack[u64(top), 2] = u, at + 1 - first, low
            top, visited = top + 1, visited + 1
            u, passed, low = i64(graph.indices[u64(at)]), 0, visited
            mark[u64(u)] = visited
        budget -= 1
        if low == mark[u64(u)]:
            waiting = _close(state, u, count, waiting)
            count += 1
        else:
            waiting += 1
            state.members[u64(n - waiting)] = u
            stack[u64(top - 1), 2] = min(low, i64(stack[u64(top - 1), 2]))
    counts[0], counts[1], counts[2], counts[3], counts[4] = root, visited, top, waiting, count
    return count
