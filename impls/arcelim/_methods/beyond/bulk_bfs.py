"""BFS that eliminates arcs in bulk, on graphs whose vertices fit in the cache.

It scans forward while that pays. An arc *survives* if its target is unvisited, and the in-degrees tell how many
do. When few survive, and the queue still has far more to scan, the rows of the whole queue are eliminated in one
bulk step, that of `bottom_up`.

A bulk step is taken only if it costs less than scanning the queue. So the search is O(n + m), apart from the
sorts. It ends as soon as no arc survives.
"""

from typing import NamedTuple

import numpy as np

from arcelim._methods.beyond.bottom_up import Backwards, bulk_step
from arcelim._methods.beyond.masks import Masks, count_children, prefetch_words, put_in_order, strike, take_children
from arcelim._methods.beyond.tuning import Tuning
from arcelim._methods.shared.in_arcs import InArcs, arcs_into, list_unvisited
from arcelim._methods.shared.scanning import (
    IN_ROW,
    Queue,
    append_unseen,
    arcs_of,
    collect_unseen,
    lead_in_queue,
    record,
    start_queue,
)
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Rows
from arcelim._traversal import blank_tree, new_block, rows_of

_VERTEX_COST = 16  # of a bulk step, for each unvisited vertex, in surviving arcs
_STEP_COST = 2048  # of the smallest bulk step, likewise
_BATCH = 32  # rows whose children are taken from the masks before any are sorted
_MOST_SORTED = 24  # a row with more children is scanned


class _Walk(NamedTuple):
    block: Array
    finder: Array
    seen: Array
    unvisited: Array  # as bits, for the masks
    entries: Array  # of a batch


def bulk_bfs(
    graph: Rows, backwards: Backwards, masks: Masks | None, tuning: Tuning, threads: int, source: int
) -> tuple[Array, int, int]:
    """Return the answer, and what it cost beyond the visits, in arcs scanned."""
    n, m, into = graph.start.size - 1, graph.target.size, backwards.into
    for_masks = np.empty(n // 64 + 1, np.uint64), np.empty(_BATCH * _MOST_SORTED, np.int64)
    walk = _Walk(new_block(n, "bfs"), np.empty(n + 1, np.uint32), np.zeros(n, np.uint8), *for_masks)
    front, back, surviving, work = _advance(graph, into, masks, tuning, walk, source, 0, 1, m)
    while surviving:
        unvisited = list_unvisited(into, walk.seen, back)
        parents = bulk_step(graph, backwards, walk.block, unvisited, back, tuning.threads_for(surviving, threads))
        front, back = back, _append(graph, walk, parents, back, backwards.in_order)
        front, back, surviving, more = _advance(graph, into, masks, tuning, walk, -1, front, back, surviving)
        work += more
    return walk.block, back, work


@step
def _append(graph: Rows, walk: _Walk, parents: Array, back: int, in_order: bool) -> int:
    queue = Queue(rows_of(walk.block).order, walk.finder, walk.seen)
    for parent in parents:
        u = i64(queue.order[u64(parent)])
        if in_order:
            queue.finder[u64(back)], queue.seen[queue.order[u64(back)]] = u, 1
            back += 1
        else:
            back = append_unseen(graph, queue, u, back, IN_ROW)
    return back


@step
def _by_scanning(
    graph: Rows, into: InArcs, walk: _Walk, front: int, back: int, budget: int
) -> tuple[int, int, int, int]:
    """Take rows from the queue until `budget` is spent.

    Return its ends, the cost in arcs scanned, and how many arcs no longer survive.
    """
    tree = rows_of(walk.block)
    queue = Queue(tree.order, walk.finder, walk.seen)
    passed = gained = 0
    while front < back and passed < budget:
        u = i64(queue.order[u64(front)])
        passed += graph.start[u64(u + 1)] - graph.start[u64(u)]
        found = collect_unseen(graph, queue, u, back, lead_in_queue(graph, queue.order, front, back))
        distance = tree.distance[u64(u)] + 1
        for i in range(back, found):  # one pass does all that a visit needs
            v = tree.order[u64(i)]
            gained += into.start[v + u64(1)] - into.start[v]
            tree.number[v], tree.parent[v], tree.distance[v], queue.seen[v] = i, u, distance, 1
        front, back = front + 1, found
    return front, back, passed, gained


@step
def _by_masks(
    graph: Rows, masks: Masks, walk: _Walk, queue: Queue, front: int, back: int, budget: int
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
        prefetch(masks.start, coming)
        prefetch(graph.start, coming)
        prefetch_words(masks, queue.order[u64(min(front + 6, known - 1))])
        degree, words = graph.start[u64(u + 1)] - graph.start[u64(u)], masks.start[u64(u + 1)] - masks.start[u64(u)]
        children = count_children(masks, walk.unvisited, u)
        if words == 0 or children > _MOST_SORTED:
            _sort_batch(masks, walk, queue, unsorted, back)
            unsorted = append_unseen(graph, queue, u, back, lead_in_queue(graph, queue.order, front - 1, known))
            strike(masks, walk.unvisited, queue.order[back:unsorted])
            back, cost = unsorted, cost + degree
            if cost > budget:
                break
        elif children:
            found = queue.order[back : back + children]
            take_children(masks, walk.unvisited, u, graph.start[u64(u)], found, walk.entries[back - unsorted :])
            for v in found:
                queue.seen[v], queue.finder[u64(back)] = 1, u
                back += 1
        cost += 3 * words
    _sort_batch(masks, walk, queue, unsorted, back)
    return front, back, cost


@step
def _sort_batch(masks: Masks, walk: _Walk, queue: Queue, first: int, end: int) -> None:
    begun = first
    for i in range(first + 1, end + 1):
        if i == end or queue.finder[u64(i)] != queue.finder[u64(begun)]:
            if i - begun > 1:
                put_in_order(masks, queue.order[begun:i], walk.entries[begun - first :])
            begun = i


@step
def _advance(
    graph: Rows,
    into: InArcs,
    masks: Masks | None,
    tuning: Tuning,
    walk: _Walk,
    source: int,
    front: int,
    back: int,
    surviving: int,
) -> tuple[int, int, int, int]:
    """Search until a bulk step is due, or until the end, when it reports that no arc survives.

    With a `source` of -1 it goes on after a bulk step.
    """
    tree, n = rows_of(walk.block), graph.start.size - 1
    queue = Queue(tree.order, walk.finder, walk.seen)
    if source >= 0:
        start_queue(blank_tree(walk.block), walk.finder, walk.seen, source)
        walk.unvisited.fill(~u64(0))
    if masks is not None:
        strike(masks, walk.unvisited, tree.order[front:back])
    record(tree, queue, max(front, 1), back)
    gained = arcs_into(into, tree.order[front:back])
    taken = cost = work = loss = 0
    queued, counted_front, counted_back = 0, front, front
    while True:
        surviving -= gained
        if front == back or surviving == 0:
            return front, back, 0, work
        # Going on pays while it removes surviving arcs faster than a bulk step would read them. The rows still in
        # the queue are taken to cost what the last ones did.
        price = tuning.arc_price * (surviving + _VERTEX_COST * (n - back) + n)
        loss = max(0, loss + cost - gained * tuning.arc_price)
        if loss > tuning.arc_price * _STEP_COST + n and price < (back - front) * cost // max(taken, 1):
            # That guess is no bound. The queue's real arcs are, and are counted only when it comes to this.
            queued += arcs_of(graph, tree.order[counted_back:back]) - arcs_of(graph, tree.order[counted_front:front])
            counted_front, counted_back = front, back
            if price < queued:
                return front, back, surviving, work + price
        before, known, cost = front, back, 0
        if masks is None:
            front, back, cost, gained = _by_scanning(graph, into, walk, front, back, tuning.review_every)
        else:
            while front < back and cost < tuning.review_every:
                front, back, spent = _by_masks(graph, masks, walk, queue, front, back, tuning.review_every)
                cost += spent
            record(tree, queue, known, back)
            gained = arcs_into(into, tree.order[known:back])
        taken, work = front - before, work + cost
