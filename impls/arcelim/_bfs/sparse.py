"""The kernel `bfs-sparse`: the textbook BFS on a graph with few arcs a vertex, where visits cost more than scans.

A vertex is visited if it has a parent, so there is no further array. Its number and distance are written when it
leaves the queue. Most of the remaining time goes to branches that the processor guesses wrongly. So the search tries
now and then to go without them, and keeps to that while the targets are new and old in no regular pattern.

It is about 1.5 times as fast as `bfs-forward` on most graphs of 4 arcs a vertex that fit in the cache. It gains nothing
on one of small communities, and loses on a small-world graph of a million vertices.
"""

from arcelim._graph.csr import CSR
from arcelim._runtime.intrinsics import count_ones, prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search.traversal import Tree, blank_tree, new_result

_AHEAD = 12  # places in the queue, for prefetching
_LONG_QUEUE = 32  # in a shorter one, rows wait for each other, and only a guess lets the processor run ahead
_BATCH, _FIRST_PAUSE = 128, 512  # vertices
_WRONG_GUESS = 6  # costs what so many arcs lose by going without a branch

_State = tuple[int, int, int, int]  # the queue's front and back, and the end and distance of the level last begun


def sparse_bfs(graph: CSR, enough: int, source: int) -> tuple[Array, int]:
    """Search until `enough` vertices are visited, and return the result buffer and their number."""
    result = new_result(len(graph.indptr) - 1, "bfs")
    return result, _bfs(graph, result, source, enough)


@step
def has_runs(indices: Array) -> bool:
    """Tell whether most of 16 sampled arcs are soon followed by one with a nearby target, as in a grid or a tree."""
    runs = 0
    for at in range(0, indices.size - 8, indices.size // 16 + 1):
        near = False
        for i in range(at + 1, at + 9):
            near |= abs(i64(indices[i]) - i64(indices[at])) <= 64
        runs += near
    return runs >= 12


@step
def _take(graph: CSR, tree: Tree, u: int, front: int, back: int, distance: int) -> tuple[int, int]:
    """Take u from the front of the queue. Return the new back, and u's last child if it has one."""
    tree.number[u], tree.distance[u] = front, distance
    at, end, child = graph.indptr[u], graph.indptr[u + u64(1)], u
    while at < end:
        v = graph.indices[u64(at)]
        at += 1
        if tree.parent[v] < 0:
            tree.order[u64(back)], tree.parent[v], child = v, u, v
            back += 1
    return back, child


@step
def _with_branches(graph: CSR, tree: Tree, state: _State, enough: int) -> _State:
    """Take rows from the queue until `enough` vertices are visited."""
    front, back, level_end, distance = state
    order = tree.order
    while front < back < enough:
        if front == level_end:
            u = order[u64(front)]
            while front + 1 == back < enough:  # along a path, the next vertex need not be read back from the queue
                distance += 1
                back, u = _take(graph, tree, u, front, back, distance)
                front += 1
            level_end, distance = back, distance + 1
        if front + _AHEAD < back:
            stop = min(level_end, back - _AHEAD)
            while front < stop and back < enough:
                prefetch(graph.indptr, order[u64(front + _AHEAD)])
                prefetch(graph.indices, graph.indptr[order[u64(front + _AHEAD // 2)]])
                back = _take(graph, tree, order[u64(front)], front, back, distance)[0]
                front += 1
        elif front < level_end:
            back = _take(graph, tree, order[u64(front)], front, back, distance)[0]
            front += 1
    return front, back, level_end, distance


@step
def _without_branches(graph: CSR, tree: Tree, state: _State) -> tuple[_State, bool]:
    """Take a batch of rows of one level, and tell whether branches would have been slower.

    The processor is taken to guess that each row does what the row before did.
    """
    front, back, level_end, distance = state
    if front == level_end:
        level_end, distance = back, distance + 1
    order, last, stop = tree.order, back - 1, min(level_end, front + _BATCH)
    before = arcs = wrong_guesses = 0
    for i in range(front, stop):
        u = order[u64(i)]
        tree.number[u], tree.distance[u] = i, distance
        at, end = graph.indptr[u], graph.indptr[u + u64(1)]
        prefetch(graph.indptr, order[u64(min(i + 16, last))])
        prefetch(graph.indices, graph.indptr[order[u64(min(i + 8, last))]])
        arcs, outcomes = arcs + end - at, 0
        while at < end:
            v = graph.indices[u64(at)]
            parent = i64(tree.parent[v])
            new = parent >> 63  # all ones or none
            tree.parent[v], order[u64(back)] = parent ^ (new & ~i64(u)), v
            at, back, outcomes = at + 1, back - new, 2 * outcomes - new
        before, wrong_guesses = outcomes, wrong_guesses + count_ones(u64(outcomes ^ before))
    return (stop, back, level_end, distance), wrong_guesses * _WRONG_GUESS > arcs


@step
def _bfs(graph: CSR, result: Array, source: int, enough: int) -> int:
    """Return how many vertices are visited."""
    tree = blank_tree(result)
    tree.order[0], tree.parent[source] = source, source
    state, pause = (0, 1, 0, -1), _FIRST_PAUSE
    while state[0] < state[1] < enough:
        state = _with_branches(graph, tree, state, min(state[1] + pause, enough))
        quicker, pause = True, 2 * pause
        while quicker and state[0] + _LONG_QUEUE < state[1] < enough:
            state, quicker = _without_branches(graph, tree, state)
            if quicker:
                pause = _FIRST_PAUSE
    front, back, level_end, distance = state
    for i in range(front, back):
        v = tree.order[u64(i)]
        tree.number[v], tree.distance[v] = i, distance + (i >= level_end)
    tree.parent[source] = -1
    return back
