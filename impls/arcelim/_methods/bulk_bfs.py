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

from arcelim._methods.in_arcs import InArcs
from arcelim._methods.masks import Masks, ruled_out, strike
from arcelim._methods.scanning import Queue, append_unseen, prefetch_rows, record, start_queue
from arcelim._methods.tuning import Tuning
from arcelim._runtime.barrier import Team
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team
from arcelim._search import Rows
from arcelim._traversal import blank_tree, new_block, rows_of

_CHUNK = 64  # vertices that a thread takes at a time
# Cells of `state`: the queue is order[FRONT:BACK].
_FRONT, _BACK, _SURVIVING, _QUEUED_ARCS = range(4)


class _Scratch(NamedTuple):
    state: Array
    finder: Array
    seen: Array
    is_parent: Array  # by number
    unvisited: Array  # as bits, for the masks


def bulk_bfs(
    graph: Rows, into: InArcs, masks: Masks | None, tuning: Tuning, threads: int, source: int
) -> tuple[Array, int]:
    n = graph.start.size - 1
    block = new_block(n, "bfs")
    state, finder, flags = np.empty(4, np.int64), np.empty(n + 1, np.uint32), np.zeros((2, n + 1), np.uint8)
    scratch = _Scratch(state, finder, flags[0], flags[1], np.empty(n // 64 + 1, np.uint64))
    while surviving := _advance(graph, into, masks, tuning, block, scratch, source):
        run_team(tuning.threads_for(surviving, threads), _find_parents, into, block, scratch)
        source = -1
    return block, int(state[_BACK])


@step
def _find_parents(team: Team, rank: int, into: InArcs, block: Array, scratch: _Scratch) -> None:
    """The bulk step. Threads may flag the same parent at once, but all write the same value."""
    number, n = rows_of(block).number.view(np.uint32), into.start.size - 1
    for first in range(rank * _CHUNK, n, team.size * _CHUNK):
        for v in range(first, min(first + _CHUNK, n)):
            if not scratch.seen[u64(v)]:
                least = np.uint32(n)  # unvisited in-neighbours have -1, which is larger
                for i in range(into.start[u64(v)], into.start[u64(v + 1)]):
                    least = min(least, number[into.arc[u64(i)]])
                if least < n:
                    scratch.is_parent[least] = 1


@step
def _advance(
    graph: Rows,
    into: InArcs,
    masks: Masks | None,
    tuning: Tuning,
    block: Array,
    scratch: _Scratch,
    source: int,
) -> int:
    """Search until a bulk step is due and return the surviving arcs, or until the end and return 0.

    With a `source` of -1 it goes on after a bulk step.
    """
    state, n = scratch.state, graph.start.size - 1
    if source >= 0:
        start_queue(blank_tree(block), scratch.finder, scratch.seen, source)
        state[_FRONT], state[_BACK] = 0, 1
        state[_SURVIVING] = graph.target.size - (into.start[source + 1] - into.start[source])
        state[_QUEUED_ARCS] = graph.start[source + 1] - graph.start[source]
        if masks is not None:
            scratch.unvisited.fill(~u64(0))
            strike(masks, scratch.unvisited, rows_of(block).order[:1])
    tree = rows_of(block)
    queue = Queue(tree.order, scratch.finder, scratch.seen)
    front, back, surviving, queued = state[_FRONT], state[_BACK], state[_SURVIVING], state[_QUEUED_ARCS]
    decided = back if source < 0 else 0  # the bulk step has flagged the parents among order[:decided]
    recorded = back
    while front < back and surviving > 0:
        passed = scanned = 0
        while front < back and scanned < tuning.review_every:
            u = i64(tree.order[u64(front)])
            degree = graph.start[u64(u + 1)] - graph.start[u64(u)]
            passed += degree
            front += 1
            if front <= decided and not scratch.is_parent[u64(front - 1)]:
                continue
            if masks is not None:
                if ruled_out(masks, scratch.unvisited, u):
                    scanned += degree >> 3
                    continue
            else:
                prefetch_rows(graph, tree.order, front, back)
            before, back = back, append_unseen(graph, queue, u, back)
            scanned += degree
            if masks is not None:
                strike(masks, scratch.unvisited, tree.order[before:back])

        record(tree, queue, recorded, back)
        gained = 0
        for v in tree.order[recorded:back]:
            gained += into.start[u64(v + 1)] - into.start[v]
            queued += graph.start[u64(v + 1)] - graph.start[v]
        recorded, surviving, queued = back, surviving - gained, queued - passed
        # Scanning goes on while it removes surviving arcs faster than a bulk step would read them.
        price = tuning.arc_price * (surviving + n)
        if front >= decided and gained * tuning.arc_price < scanned and price * passed < queued * scanned:
            state[_FRONT], state[_BACK], state[_SURVIVING], state[_QUEUED_ARCS] = (
                front,
                back,
                surviving,
                queued,
            )
            return surviving
    state[_BACK] = back
    return 0
