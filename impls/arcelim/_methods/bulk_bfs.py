"""BFS that eliminates arcs in bulk.

It scans forward while that pays. An arc *survives* if its target is unvisited, and the in-degrees tell how many
do. When few survive, and the queue still has far more to scan, each unvisited vertex looks up its in-neighbour of
least number. That is its parent in the textbook search. The rows of the queue that are nobody's parent are then
eliminated whole, and the others are scanned in their order, which gives the textbook order with no sort.

A bulk step retires the whole queue, and is taken only if it costs less than scanning that. So the search is
O(n + m). It ends as soon as no arc survives.
"""

from typing import NamedTuple

import numpy as np

from arcelim._methods.in_arcs import InArcs, arcs_into
from arcelim._methods.masks import Masks, count_children, prefetch_words, put_in_order, strike, take_children
from arcelim._methods.scanning import Queue, append_unseen, lead_in_queue, record, start_queue
from arcelim._methods.tuning import Tuning
from arcelim._runtime.barrier import Team
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team
from arcelim._search import Rows
from arcelim._traversal import blank_tree, new_block, rows_of

_CHUNK = 512  # vertices that a thread takes at a time
_BATCH = 32  # rows whose children are taken from the masks before any are sorted
_MOST_SORTED = 24  # a row with more children is scanned


class _Walk(NamedTuple):
    block: Array
    finder: Array
    seen: Array  # for n vertices; then, by number, whether the bulk step found that vertex to be a parent
    unvisited: Array  # as bits, for the masks
    entries: Array  # of a batch


def bulk_bfs(
    graph: Rows, into: InArcs, masks: Masks | None, tuning: Tuning, threads: int, source: int
) -> tuple[Array, int]:
    n, m = graph.start.size - 1, graph.target.size
    for_masks = np.empty(n // 64 + 1, np.uint64), np.empty(_BATCH * _MOST_SORTED, np.int64)
    walk = _Walk(new_block(n, "bfs"), np.empty(n + 1, np.uint32), np.zeros(2 * n, np.uint8), *for_masks)
    front, back, surviving = _advance(graph, into, masks, tuning, walk, source, 0, 1, m)
    while surviving:
        run_team(tuning.threads_for(surviving, threads), _find_parents, into, walk)
        front, back, surviving = _advance(graph, into, masks, tuning, walk, -1, front, back, surviving)
    return walk.block, back


@step
def _find_parents(team: Team, rank: int, into: InArcs, walk: _Walk) -> None:
    """The bulk step. Threads may flag the same parent at once, but all write the same value."""
    number, n = rows_of(walk.block).number.view(np.uint32), into.start.size - 1
    for first in range(rank * _CHUNK, n, team.size * _CHUNK):
        end = min(first + _CHUNK, n)
        for v in range(first, end):
            prefetch(into.arc, into.start[u64(v)] * (1 - i64(walk.seen[u64(v)])))
        for v in range(first, end):
            if not walk.seen[u64(v)]:
                least = np.uint32(n)  # unvisited in-neighbours have -1, which is larger
                for i in range(into.start[u64(v)], into.start[u64(v + 1)]):
                    least = min(least, number[into.arc[u64(i)]])
                if least < n:
                    walk.seen[u64(n + least)] = 1


@step
def _scan_parents(graph: Rows, masks: Masks | None, walk: _Walk, queue: Queue, front: int, back: int) -> int:
    """Empty the queue after a bulk step, and return the back of the next."""
    n, parents = graph.start.size - 1, front
    # The finders of the queue are recorded already, so their cells can hold the list of parents.
    for i in range(front, back):
        queue.finder[u64(parents)] = queue.order[u64(i)]
        parents += walk.seen[u64(n + i)]
    before = back
    for i in range(front, parents):
        lead = lead_in_queue(graph, queue.finder, i, parents)
        back = append_unseen(graph, queue, i64(queue.finder[u64(i)]), back, lead)
    if masks is not None:
        strike(masks, walk.unvisited, queue.order[before:back])
    return back


@step
def _by_scanning(graph: Rows, queue: Queue, front: int, back: int, budget: int) -> tuple[int, int, int]:
    """Take rows from the queue until `budget` is spent. Return its ends, and the cost in arcs scanned."""
    passed = 0
    while front < back and passed < budget:
        u = i64(queue.order[u64(front)])
        passed += graph.start[u64(u + 1)] - graph.start[u64(u)]
        back = append_unseen(graph, queue, u, back, lead_in_queue(graph, queue.order, front, back))
        front += 1
    return front, back, passed


@step
def _by_masks(
    graph: Rows, masks: Masks, walk: _Walk, queue: Queue, front: int, back: int, budget: int
) -> tuple[int, int, int]:
    """As `_by_scanning`, for one batch. `entries` is parallel to the children, from `unsorted` on."""
    cost = 0
    unsorted, known = back, back
    for _ in range(min(_BATCH, known - front)):
        u = i64(queue.order[u64(front)])
        front += 1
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
        cost += 2 * words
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
    graph: Rows, into: InArcs, masks: Masks | None, tuning: Tuning, walk: _Walk, source: int,
    front: int, back: int, surviving: int
) -> tuple[int, int, int]:
    """Search until a bulk step is due, or until the end, when it reports that no arc survives.

    With a `source` of -1 it goes on after a bulk step.
    """
    tree, n = rows_of(walk.block), graph.start.size - 1
    queue, recorded = Queue(tree.order, walk.finder, walk.seen), back
    if source >= 0:
        start_queue(blank_tree(walk.block), walk.finder, walk.seen, source)
        surviving -= arcs_into(into, tree.order[:1])
        if masks is not None:
            walk.unvisited.fill(~u64(0))
            strike(masks, walk.unvisited, tree.order[:1])
    else:
        front, back = back, _scan_parents(graph, masks, walk, queue, front, back)
    while front < back and surviving > 0:
        before, cost = front, 0
        while front < back and cost < tuning.review_every:
            if masks is None:
                front, back, spent = _by_scanning(graph, queue, front, back, tuning.review_every)
            else:
                front, back, spent = _by_masks(graph, masks, walk, queue, front, back, tuning.review_every)
            cost += spent
        record(tree, queue, recorded, back)
        gained = arcs_into(into, tree.order[recorded:back])
        recorded, surviving = back, surviving - gained
        # Going on pays while it removes surviving arcs faster than a bulk step would read them. The rows of the
        # queue are taken to cost what the last ones did.
        if gained * tuning.arc_price < cost and tuning.arc_price * (surviving + n) * (front - before) < (back - front) * cost:
            return front, back, surviving
    record(tree, queue, recorded, back)
    return front, back, 0
