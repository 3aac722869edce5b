"""The textbook searches in their general form: from any roots, to any depth, and in instalments.

A walk touches only what it reaches, and can be left after any instalment. Its results are listed by place in the
visiting order, not by vertex. The plain search from one source has faster loops of its own, in `baselines`.
"""

from typing import NamedTuple

import numpy as np

from arcelim._methods.shared.scanning import IN_ROW, first_unseen
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Request, Rows
from arcelim._traversal import blank_tree, new_block

UNBOUNDED = 2**62
_VISITED, _FINISHED, _NEXT_ROOT, _PLACE, _PASSED = range(5)


class _State(NamedTuple):
    order: Array
    finder: Array
    depth: Array
    postorder: Array
    stack: Array
    seen: Array
    counts: Array


class Walk:
    """`order[i]` was found from the vertex `finder[i]`, or is a root and has -1, for each i below `visited`.

    A DFS also fills `postorder[:finished]`. It leaves out the vertices that the depth limit kept it from entering.
    """

    def __init__(self, graph: Rows, algorithm: str, request: Request) -> None:
        n, depth_first = len(graph.start) - 1, algorithm == "dfs"
        self.order, self.finder, self.depth = (np.empty(n + 1, kind) for kind in (np.uint32, np.int32, np.int32))
        self.postorder, stack = np.empty(n * depth_first, np.uint32), np.empty(n * depth_first, np.int64)
        self._state = _State(
            self.order, self.finder, self.depth, self.postorder, stack, np.zeros(n, np.uint8), np.zeros(5, np.int64)
        )
        self._kernel, self._graph, self._request = _dfs if depth_first else _bfs, graph, request
        self.visited = self.finished = 0

    def advance(self, budget: int = UNBOUNDED) -> bool:
        """Go on for about `budget` arcs and vertices, and tell whether the walk is over."""
        over, self.visited, self.finished = self._kernel(self._graph, self._state, *self._request, budget)
        return bool(over)


def walk_to_the_end(graph: Rows, algorithm: str, request: Request) -> tuple[Array, int]:
    walk, block = Walk(graph, algorithm, request), new_block(len(graph.start) - 1, algorithm)
    walk.advance()
    _by_vertex(walk._state, block)
    return block, walk.visited


@step
def _by_vertex(walk: _State, block: Array) -> None:
    tree = blank_tree(block)
    for i in range(walk.counts[_VISITED]):
        v = walk.order[i]
        tree.order[i], tree.number[v], tree.parent[v] = v, i, walk.finder[i]
        if len(block) == len(tree):
            tree.distance[v] = walk.depth[i]


@step
def _visit(walk: _State, place: int, v: int, finder: int, depth: int) -> None:
    walk.order[u64(place)], walk.finder[u64(place)], walk.depth[u64(place)], walk.seen[u64(v)] = v, finder, depth, 1


@step
def _next_root(walk: _State, roots: Array) -> int:
    """The first root that is unvisited, or -1."""
    at = walk.counts[_NEXT_ROOT]
    while at < roots.size and walk.seen[roots[u64(at)]]:
        at += 1
    walk.counts[_NEXT_ROOT] = at
    return i64(roots[u64(at)]) if at < roots.size else -1


@step
def _dfs(graph: Rows, walk: _State, roots: Array, together: bool, limit: int, budget: int) -> tuple[bool, int, int]:
    """A stack entry is a vertex, with the number of its passed arcs above it. A root is entered at any limit."""
    visited, finished, top = walk.counts[_VISITED], walk.counts[_FINISHED], walk.counts[_PLACE]
    while budget > 0:
        if top == 0:
            root = _next_root(walk, roots)
            if root < 0:
                break
            _visit(walk, visited, root, -1, 0)
            walk.stack[0], top, visited = root, 1, visited + 1
        u, passed = walk.stack[u64(top - 1)] & 0xFFFFFFFF, walk.stack[u64(top - 1)] >> 32
        first, end = graph.start[u64(u)], graph.start[u64(u + 1)]
        at = end if visited == walk.seen.size else first_unseen(graph.target, walk.seen, first + passed, end, IN_ROW)
        budget -= 1 + at - first - passed
        if at == end:
            walk.postorder[u64(finished)] = u
            top, finished = top - 1, finished + 1
            if top > 4:
                below = walk.stack[u64(top - 4)]
                prefetch(graph.target, graph.start[u64(below & 0xFFFFFFFF)] + (below >> 32))
        else:
            v = i64(graph.target[u64(at)])
            walk.stack[u64(top - 1)] = (at + 1 - first) << 32 | u
            _visit(walk, visited, v, u, top)
            visited += 1
            if top < limit:
                walk.stack[u64(top)] = v
                top += 1
    walk.counts[_VISITED], walk.counts[_FINISHED], walk.counts[_PLACE] = visited, finished, top
    return budget > 0, visited, finished


@step
def _bfs(graph: Rows, walk: _State, roots: Array, together: bool, limit: int, budget: int) -> tuple[bool, int, int]:
    """The queue is `order[front:back]`, and `passed` arcs of its first vertex are scanned."""
    back, front, passed = walk.counts[_VISITED], walk.counts[_PLACE], walk.counts[_PASSED]
    order, seen = walk.order, walk.seen
    while budget > 0 and back < seen.size:
        if front == back or (together and walk.counts[_NEXT_ROOT] < roots.size):
            root = _next_root(walk, roots)
            if root >= 0:
                _visit(walk, back, root, -1, 0)
                back, budget = back + 1, budget - 1
            elif front == back:
                break
            continue
        u, depth = order[u64(front)], walk.depth[u64(front)]
        if depth >= limit:
            front = back
            continue
        if front + 8 < back:
            prefetch(graph.start, order[u64(front + 8)])
            prefetch(graph.target, graph.start[order[u64(front + 4)]])
        at, end, known = graph.start[u] + passed, graph.start[u + u64(1)], back
        stop = min(end, at + budget)
        for arc in range(at, stop):  # writing a target first and counting it after needs no branch
            v = graph.target[u64(arc)]
            order[u64(back)] = v
            back += 1 - i64(seen[v])
        for i in range(known, back):  # no row repeats a target, so the marks can wait
            walk.finder[u64(i)], walk.depth[u64(i)], seen[order[u64(i)]] = u, depth + 1, 1
        budget -= 1 + stop - at
        front, passed = (front + 1, 0) if stop == end else (front, passed + stop - at)
    walk.counts[_VISITED], walk.counts[_PLACE], walk.counts[_PASSED] = back, front, passed
    return budget > 0 or back == seen.size, back, 0
