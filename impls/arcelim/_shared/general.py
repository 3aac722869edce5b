"""The kernel `general`: the textbook searches from any roots, to any depth, and resumable.

It is the only forward kernel for forests, several sources and depth limits, and the networkx backend iterates over it
lazily. It touches only what it reaches, and lists its results by place in the visiting order, not by vertex.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search.search import Request
from arcelim._search.traversal import blank_tree, new_result
from arcelim._shared.scanning import IN_ROW, first_unseen

UNBOUNDED = 2**62
_VISITED, _FINISHED, _NEXT_ROOT, _PLACE, _PASSED = range(5)


class _State(NamedTuple):
    order: Array
    parent: Array
    depth: Array
    postorder: Array
    stack: Array
    seen: Array
    counts: Array


class ResumableSearch:
    """A search that can be paused after any amount of work.

    For each i below `visited`, `order[i]` was found from the vertex `parent[i]`, or is a root and has -1. A DFS also
    fills `postorder[:finished]`, without the vertices that the depth limit kept it from entering.
    """

    def __init__(self, graph: CSR, algorithm: str, request: Request) -> None:
        n, depth_first = len(graph.indptr) - 1, algorithm == "dfs"
        self.order, self.parent, self.depth = (np.empty(n + 1, kind) for kind in (np.uint32, np.int32, np.int32))
        room = n if depth_first else 0
        self.postorder, stack = np.empty(room, np.uint32), np.empty(room, np.int64)
        self._state = _State(
            self.order, self.parent, self.depth, self.postorder, stack, np.zeros(n, np.uint8), np.zeros(5, np.int64)
        )
        self._kernel, self._graph, self._request = _dfs if depth_first else _bfs, graph, request
        self.visited = self.finished = 0

    def advance(self, budget: int = UNBOUNDED) -> bool:
        """Go on for about `budget` arcs and vertices, and tell whether the search is over."""
        over, self.visited, self.finished = self._kernel(self._graph, self._state, *self._request, budget)
        return bool(over)


def general_search(graph: CSR, algorithm: str, request: Request) -> tuple[Array, int]:
    """Serve any request to its end, and return the result buffer and the number of visited vertices."""
    search, result = ResumableSearch(graph, algorithm, request), new_result(len(graph.indptr) - 1, algorithm)
    search.advance()
    _by_vertex(search._state, result)
    return result, search.visited


@step
def _by_vertex(state: _State, result: Array) -> None:
    tree = blank_tree(result)
    for i in range(state.counts[_VISITED]):
        v = state.order[i]
        tree.order[i], tree.number[v], tree.parent[v] = v, i, state.parent[i]
        if len(result) == len(tree):
            tree.distance[v] = state.depth[i]


@step
def _visit(state: _State, place: int, v: int, parent: int, depth: int) -> None:
    state.order[u64(place)], state.parent[u64(place)], state.depth[u64(place)], state.seen[u64(v)] = v, parent, depth, 1


@step
def _next_root(state: _State, roots: Array) -> int:
    """Return the first root that is unvisited, or -1."""
    at = state.counts[_NEXT_ROOT]
    while at < roots.size and state.seen[roots[u64(at)]]:
        at += 1
    state.counts[_NEXT_ROOT] = at
    return i64(roots[u64(at)]) if at < roots.size else -1


@step
def _dfs(graph: CSR, state: _State, roots: Array, together: bool, limit: int, budget: int) -> tuple[bool, int, int]:
    """Advance a DFS, and return whether it is over, and the vertices visited and finished.

    A stack entry is a vertex, with the number of its passed arcs above it. A root is entered at any limit.
    """
    visited, finished, top = state.counts[_VISITED], state.counts[_FINISHED], state.counts[_PLACE]
    while budget > 0:
        if top == 0:
            root = _next_root(state, roots)
            if root < 0:
                break
            _visit(state, visited, root, -1, 0)
            state.stack[0], top, visited = root, 1, visited + 1
        u, passed = state.stack[u64(top - 1)] & 0xFFFFFFFF, state.stack[u64(top - 1)] >> 32
        first, end = graph.indptr[u64(u)], graph.indptr[u64(u + 1)]
        at = end if visited == state.seen.size else first_unseen(graph.indices, state.seen, first + passed, end, IN_ROW)
        budget -= 1 + at - first - passed
        if at == end:
            state.postorder[u64(finished)] = u
            top, finished = top - 1, finished + 1
            if top > 4:
                below = state.stack[u64(top - 4)]
                prefetch(graph.indices, graph.indptr[u64(below & 0xFFFFFFFF)] + (below >> 32))
        else:
            v = i64(graph.indices[u64(at)])
            state.stack[u64(top - 1)] = (at + 1 - first) << 32 | u
            _visit(state, visited, v, u, top)
            visited += 1
            if top < limit:
                state.stack[u64(top)] = v
                top += 1
    state.counts[_VISITED], state.counts[_FINISHED], state.counts[_PLACE] = visited, finished, top
    return budget > 0, visited, finished


@step
def _bfs(graph: CSR, state: _State, roots: Array, together: bool, limit: int, budget: int) -> tuple[bool, int, int]:
    """Advance a BFS, and return whether it is over, the vertices visited, and 0.

    The queue is `order[front:back]`, and `passed` arcs of its first vertex are scanned.
    """
    back, front, passed = state.counts[_VISITED], state.counts[_PLACE], state.counts[_PASSED]
    order, seen = state.order, state.seen
    while budget > 0 and back < seen.size:
        if front == back or (together and state.counts[_NEXT_ROOT] < roots.size):
            root = _next_root(state, roots)
            if root >= 0:
                _visit(state, back, root, -1, 0)
                back, budget = back + 1, budget - 1
            elif front == back:
                break
            continue
        u, depth = order[u64(front)], state.depth[u64(front)]
        if depth >= limit:
            front = back
            continue
        if front + 8 < back:
            prefetch(graph.indptr, order[u64(front + 8)])
            prefetch(graph.indices, graph.indptr[order[u64(front + 4)]])
        at, end, known = graph.indptr[u] + passed, graph.indptr[u + u64(1)], back
        stop = min(end, at + budget)
        for arc in range(at, stop):  # writing a target first and counting it after needs no branch
            v = graph.indices[u64(arc)]
            order[u64(back)] = v
            back += 1 - i64(seen[v])
        for i in range(known, back):  # no row repeats a target, so the flags can wait
            state.parent[u64(i)], state.depth[u64(i)], seen[order[u64(i)]] = u, depth + 1, 1
        budget -= 1 + stop - at
        front, passed = (front + 1, 0) if stop == end else (front, passed + stop - at)
    state.counts[_VISITED], state.counts[_PLACE], state.counts[_PASSED] = back, front, passed
    return budget > 0 or back == seen.size, back, 0
