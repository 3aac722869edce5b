"""The kernels `bfs-bulk` and `bfs-masks`: a BFS that eliminates arcs in bulk, and may read rows through `masks`.

It scans forward while that pays. An arc *survives* if its target is unvisited, and the in-degrees tell how many
do. When few survive, and the queue still has far more to scan, the rows of the whole queue are eliminated in one
bulk step, that of `bottom_up`.

A bulk step is taken only if it costs less than scanning the queue. So the search is O(n + m), apart from the
sorts. It ends as soon as no arc survives.

`bfs-bulk` is 3 to 12 times as fast as `bfs-forward` at 512 arcs a vertex if some vertex is out of reach, and up to 2.2
times at 64. `bfs-masks` gains where arcs survive to the end, as on geometric graphs and dense communities. Elsewhere it
loses, since its visits cost more, and the pilot of `auto` charges it for them.
"""

from typing import NamedTuple

import numpy as np

from arcelim._bfs.bottom_up import Transpose, bulk_step
from arcelim._bfs.masks import Masks, clear_bits, count_children, prefetch_words, put_in_order, take_children
from arcelim._graph.csr import CSR
from arcelim._graph.in_arcs import InArcs, list_unvisited
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.tuning import Tuning
from arcelim._search.traversal import blank_tree, new_result, tree_of
from arcelim._shared.scanning import (
    IN_ROW,
    Queue,
    append_unseen,
    collect_unseen,
    degree_sum,
    prefetch_distance_in_queue,
    record,
    start_queue,
)

_VERTEX_COST = 16  # of a bulk step, for each unvisited vertex, in surviving arcs
_STEP_COST = 2048  # of the smallest bulk step, likewise
_BATCH = 32  # rows whose children are taken from the masks before any are sorted
_MOST_SORTED = 24  # a row with more children is scanned


class _State(NamedTuple):
    result: Array
    parent: Array
    seen: Array
    unvisited: Array  # as bits, for the masks
    entries: Array  # of a batch


def bulk_bfs(
    graph: CSR, transpose: Transpose, masks: Masks | None, tuning: Tuning, threads: int, source: int
) -> tuple[Array, int, int]:
    """Return the result buffer, the number of visited vertices, and the cost beyond the visits in arcs scanned."""
    n, m, into = graph.indptr.size - 1, graph.indices.size, transpose.into
    limits, far = (tuning.bfs_arc_price, tuning.review_every), n > tuning.cached_vertices
    for_masks = np.empty(n // 64 + 1, np.uint64), np.empty(_BATCH * _MOST_SORTED, np.int64)
    state = _State(new_result(n, "bfs"), np.empty(n + 1, np.uint32), np.zeros(n, np.uint8), *for_masks)
    front, back, surviving, work = _advance(graph, into, masks, *limits, state, source, 0, 1, m)
    while surviving:
        unvisited = list_unvisited(into, state.seen, back)
        parents = bulk_step(
            graph, transpose, state.result, unvisited, back, tuning.threads_for(surviving, threads), far
        )
        front, back = back, _append(graph, state, parents, back, transpose.in_order)
        front, back, surviving, more = _advance(graph, into, masks, *limits, state, -1, front, back, surviving)
        work += more
    return state.result, back, work


@step
def _append(graph: CSR, state: _State, parents: Array, back: int, in_order: bool) -> int:
    """Visit the children that a bulk step has found, and return the new back of the queue."""
    queue = Queue(tree_of(state.result).order, state.parent, state.seen)
    for parent in parents:
        u = i64(queue.order[u64(parent)])
        if in_order:
            queue.parent[u64(back)], queue.seen[queue.order[u64(back)]] = u, 1
            back += 1
        else:
            back = append_unseen(graph, queue, u, back, IN_ROW)
    return back


@step
def _by_scanning(
    graph: CSR, into: InArcs, state: _State, front: int, back: int, budget: int
) -> tuple[int, int, int, int]:
    """Take rows from the queue until `budget` is spent.

    Return its ends, the cost in arcs scanned, and how many arcs no longer survive.
    """
    tree = tree_of(state.result)
    queue = Queue(tree.order, state.parent, state.seen)
    passed = gained = 0
    while front < back and passed < budget:
        u = i64(queue.order[u64(front)])
        passed += graph.indptr[u64(u + 1)] - graph.indptr[u64(u)]
        found = collect_unseen(graph, queue, u, back, prefetch_distance_in_queue(graph, queue.order, front, back))
        distance = tree.distance[u64(u)] + 1
        for i in range(back, found):  # one pass does all that a visit needs
            v = tree.order[u64(i)]
            gained += into.indptr[v + u64(1)] - into.indptr[v]
            tree.number[v], tree.parent[v], tree.distance[v], queue.seen[v] = i, u, distance, 1
        front, back = front + 1, found
    return front, back, passed, gained


@step
def _by_masks(
    graph: CSR, masks: Masks, state: _State, queue: Queue, front: int, back: int, budget: int
) -> tuple[int, int, int]:
    """Take one batch of rows, and return the queue's ends and the cost. The children are left for `record`.

    `entries` is parallel to the children, from `unsorted` on.
    """
    cost = 0
    unsorted, known = back, back
    for _ in range(min(_BATCH, known - front)):
        u = i64(queue.order[u64(front)])
        front += 1
        coming = queue.order[u64(min(front + 12, known - 1))]
        prefetch(masks.indptr, coming)
        prefetch(graph.indptr, coming)
        prefetch_words(masks, queue.order[u64(min(front + 6, known - 1))])
        degree, words = graph.indptr[u64(u + 1)] - graph.indptr[u64(u)], masks.indptr[u64(u + 1)] - masks.indptr[u64(u)]
        children = count_children(masks, state.unvisited, u)
        if words == 0 or children > _MOST_SORTED:
            _sort_batch(masks, state, queue, unsorted, back)
            unsorted = append_unseen(
                graph, queue, u, back, prefetch_distance_in_queue(graph, queue.order, front - 1, known)
            )
            clear_bits(masks, state.unvisited, queue.order[back:unsorted])
            back, cost = unsorted, cost + degree
            if cost > budget:
                break
        elif children:
            found = queue.order[back : back + children]
            take_children(masks, state.unvisited, u, graph.indptr[u64(u)], found, state.entries[back - unsorted :])
            for v in found:
                queue.seen[v], queue.parent[u64(back)] = 1, u
                back += 1
        cost += 3 * words
    _sort_batch(masks, state, queue, unsorted, back)
    return front, back, cost


@step
def _sort_batch(masks: Masks, state: _State, queue: Queue, first: int, end: int) -> None:
    """Put the children of each row of a batch in the order of their arcs."""
    begun = first
    for i in range(first + 1, end + 1):
        if i == end or queue.parent[u64(i)] != queue.parent[u64(begun)]:
            if i - begun > 1:
                put_in_order(masks, queue.order[begun:i], state.entries[begun - first :])
            begun = i


@step
def _advance(
    graph: CSR,
    into: InArcs,
    masks: Masks | None,
    arc_price: int,
    review_every: int,
    state: _State,
    source: int,
    front: int,
    back: int,
    surviving: int,
) -> tuple[int, int, int, int]:
    """Search until a bulk step is due, or until the end, when it reports that no arc survives.

    With a `source` of -1 it goes on after a bulk step.
    """
    tree, n = tree_of(state.result), graph.indptr.size - 1
    queue = Queue(tree.order, state.parent, state.seen)
    if source >= 0:
        start_queue(blank_tree(state.result), state.parent, state.seen, source)
        state.unvisited.fill(~u64(0))
    if masks is not None:
        clear_bits(masks, state.unvisited, tree.order[front:back])
    record(tree, queue, max(front, 1), back)
    gained = degree_sum(into.indptr, tree.order[front:back])
    taken = cost = work = loss = 0
    queued, counted_front, counted_back = 0, front, front
    while True:
        surviving -= gained
        if front == back or surviving == 0:
            return front, back, 0, work
        # Going on pays while it removes surviving arcs faster than a bulk step would read them. The rows still in
        # the queue are taken to cost what the last ones did.
        price = arc_price * (surviving + _VERTEX_COST * (n - back) + n)
        loss = max(0, loss + cost - gained * arc_price)
        if loss > arc_price * _STEP_COST + n and price < (back - front) * cost // max(taken, 1):
            # That guess is no bound. The queue's real arcs are, and are counted only when it comes to this.
            queued += degree_sum(graph.indptr, tree.order[counted_back:back])
            queued -= degree_sum(graph.indptr, tree.order[counted_front:front])
            counted_front, counted_back = front, back
            if price < queued:
                return front, back, surviving, work + price
        before, known, cost = front, back, 0
        if masks is None:
            front, back, cost, gained = _by_scanning(graph, into, state, front, back, review_every)
        else:
            while front < back and cost < review_every:
                front, back, spent = _by_masks(graph, masks, state, queue, front, back, review_every)
                cost += spent
            record(tree, queue, known, back)
            gained = degree_sum(into.indptr, tree.order[known:back])
        taken, work = front - before, work + cost
