"""The textbook BFS of `forward` and `forward-early-exit`.

On short rows most of its time goes to branches that the processor guesses wrongly. So on a large sparse graph it
tries now and then to go without them, and keeps to that while the targets are new and old in no regular pattern.
"""

import numpy as np

from arcelim._methods.scanning import CACHED_ARCS, Queue, collect_unseen, lead_in_queue, start_queue
from arcelim._runtime.intrinsics import count_ones, prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Rows
from arcelim._traversal import Tree, blank_tree

_SHORT_ROW = 24  # on fewer arcs, blocks cost more than they save
_MANY_ROWS, _SPARSE = 2**14, 8  # vertices, and arcs for each
_LONG_QUEUE = 32  # in a shorter one, rows wait for each other, and only a guess lets the processor run ahead
_BATCH, _FIRST_PAUSE = 128, 512  # vertices
_WRONG_GUESS = 6  # costs what so many arcs lose by going without a branch

_Ends = tuple[int, int, int]  # the queue's front, the end of the level last begun, and the queue's back


def forward_bfs(graph: Rows, block: Array, seen: Array, source: int, enough: int) -> int:
    """Return how many vertices are visited."""
    n = seen.size
    search = _sparse_bfs if n > _MANY_ROWS and len(graph.target) < _SPARSE * n else _bfs
    count: int = search(graph, block, seen, np.empty(n + 1, np.uint32), source, enough)
    return count


@step
def _with_branches(graph: Rows, tree: Tree, queue: Queue, ends: _Ends, enough: int) -> _Ends:
    """Take rows from the queue until `enough` vertices are visited."""
    front, level_end, back = ends
    order, seen, far = queue.order, queue.seen, graph.target.size > CACHED_ARCS
    distance = tree.distance[order[u64(level_end - 1)]] + 1
    while front < back < enough:
        if front == level_end:
            level_end, distance = back, distance + 1
        u = order[u64(front)]
        at, end = graph.start[u], graph.start[u + u64(1)]
        if end - at < _SHORT_ROW:
            if far and front + 12 < back:
                prefetch(graph.start, order[u64(front + 12)])
                prefetch(graph.target, graph.start[order[u64(front + 6)]])
            while at < end:
                v = graph.target[u64(at)]
                at += 1
                if not seen[v]:
                    order[u64(back)], tree.number[v], tree.parent[v], tree.distance[v] = v, back, u, distance
                    seen[v] = 1
                    back += 1
        else:
            known = back
            back = collect_unseen(graph, queue, i64(u), back, lead_in_queue(graph, order, front, back))
            for i in range(known, back):
                v = order[u64(i)]
                tree.number[v], tree.parent[v], tree.distance[v], seen[v] = i, u, distance, 1
        front += 1
    return front, level_end, back


@step
def _without_branches(graph: Rows, tree: Tree, queue: Queue, ends: _Ends) -> tuple[_Ends, bool]:
    """Take a batch of short rows of one level, and tell whether branches would have been slower.

    The processor is taken to guess that each row does what the row before did.
    """
    front, level_end, back = ends
    order, seen, known = queue.order, queue.seen, back
    level_end = back if front == level_end else level_end
    distance = tree.distance[order[u64(front)]] + 1
    before = arcs = wrong_guesses = 0
    for i in range(front, min(level_end, front + _BATCH)):
        u = order[u64(i)]
        at, end = graph.start[u], graph.start[u + u64(1)]
        if end - at >= _SHORT_ROW:
            break
        prefetch(graph.start, order[u64(min(i + 16, known - 1))])
        prefetch(graph.target, graph.start[order[u64(min(i + 8, known - 1))]])
        front, arcs, outcomes = front + 1, arcs + end - at, 0
        while at < end:
            v = graph.target[u64(at)]
            new = 1 - i64(seen[v])
            seen[v], order[u64(back)], queue.finder[u64(back)] = 1, v, u
            at, back, outcomes = at + 1, back + new, 2 * outcomes + new
        before, wrong_guesses = outcomes, wrong_guesses + count_ones(u64(outcomes ^ before))
    for i in range(known, back):
        v = order[u64(i)]
        tree.number[v], tree.parent[v], tree.distance[v] = i, queue.finder[u64(i)], distance
    return (front, level_end, back), wrong_guesses * _WRONG_GUESS > arcs


@step
def _bfs(graph: Rows, block: Array, seen: Array, finder: Array, source: int, enough: int) -> int:
    tree = blank_tree(block)
    return _with_branches(graph, tree, start_queue(tree, finder, seen, source), (0, 1, 1), enough)[2]


@step
def _sparse_bfs(graph: Rows, block: Array, seen: Array, finder: Array, source: int, enough: int) -> int:
    tree = blank_tree(block)
    queue = start_queue(tree, finder, seen, source)
    ends, pause = (0, 1, 1), _FIRST_PAUSE
    while ends[0] < ends[2] < enough:
        ends = _with_branches(graph, tree, queue, ends, min(ends[2] + pause, enough))
        quicker, pause = True, 2 * pause
        while quicker and ends[0] + _LONG_QUEUE < ends[2] < enough:
            ends, quicker = _without_branches(graph, tree, queue, ends)
            if quicker:
                pause = _FIRST_PAUSE
    return ends[2]
