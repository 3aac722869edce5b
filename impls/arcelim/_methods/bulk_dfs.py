"""DFS that eliminates arcs in bulk.

It scans forward while that is cheap. An arc *survives* if its target is unvisited, and the in-degrees tell how
many do. Once the arcs scanned in vain outweigh them, a bulk step marks the survivors in a bitmap over all arcs,
which eliminates every other arc at once. Marks stand at the arcs' own positions, so the order is kept with no
sort, and 64 eliminated arcs are passed in one operation.

The invariant: every arc into an unvisited vertex below `low` is marked. A bulk step sets `low` to n. If all rows
are sorted, `low` also creeps up behind the search, past visited vertices and past stragglers, whose in-arcs are
marked one vertex at a time. A row is then entered by a search for `low`.

Marking is always paid for by earlier waste, so the search is O(n + m). It ends as soon as no arc survives.
"""

from typing import NamedTuple

import numpy as np

from arcelim._methods.in_arcs import InArcs
from arcelim._methods.masks import Masks, ruled_out, strike
from arcelim._methods.scanning import first_unseen
from arcelim._methods.tuning import Tuning
from arcelim._runtime.barrier import Team, share
from arcelim._runtime.intrinsics import prefetch, trailing_zeros
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.team import run_team
from arcelim._search import Rows
from arcelim._traversal import blank_tree, new_block, rows_of

_COUNT, _TOP, _SURVIVING, _UNSCANNED = range(4)  # cells of `state`
_STALE_MARK = 16  # a mark whose target has since been visited costs as much as scanning this many arcs


class _Scratch(NamedTuple):
    state: Array
    stack: Array  # pairs: a vertex that has arcs left, and the first of them
    seen: Array
    marks: Array  # holds rubbish until something is marked
    unvisited: Array  # as bits, for the masks


def bulk_dfs(
    graph: Rows, into: InArcs, masks: Masks | None, tuning: Tuning, threads: int, source: int
) -> tuple[Array, int]:
    n, m = graph.start.size - 1, graph.target.size
    block, state = new_block(n, "dfs"), np.empty(4, np.int64)
    bitmaps = np.empty(m // 64 + 1, np.uint64), np.empty(n // 64 + 1, np.uint64)
    scratch = _Scratch(state, np.empty(2 * n, np.int64), np.zeros(n, np.uint8), *bitmaps)
    while surviving := _advance(graph, into, masks, tuning, block, scratch, source):
        run_team(tuning.threads_for(surviving, threads), _mark_survivors, into, scratch)
        source = -1
    return block, int(state[_COUNT])


@step
def _mark(marks: Array, arcs: Array) -> None:
    for arc in arcs:
        marks[arc >> u64(6)] |= u64(1) << (u64(arc) & u64(63))


@step
def _lower_bound(values: Array, first: int, end: int, least: int) -> int:
    """The first place from `first` to `end` of the sorted `values` that holds `least` or more."""
    size = end - first
    while size > 1:
        half = size >> 1
        first += half * (i64(values[u64(first + half - 1)]) < least)
        size -= half
    return first + (size == 1 and i64(values[u64(first)]) < least)


@step
def _mark_survivors(team: Team, rank: int, into: InArcs, scratch: _Scratch) -> None:
    """The bulk step. Each thread has its own words of the bitmap, and finds its part of each in-arc array."""
    first_word, end_word = share(team, rank, scratch.marks.size)
    scratch.marks[first_word:end_word].fill(0)
    for v in range(scratch.seen.size):
        if not scratch.seen[u64(v)]:
            first, end = into.start[v], into.start[v + 1]
            if team.size > 1:
                first = _lower_bound(into.arc, first, end, 64 * first_word)
                end = _lower_bound(into.arc, first, end, 64 * end_word)
            _mark(scratch.marks, into.arc[first:end])


@step
def _first_survivor(target: Array, scratch: _Scratch, at: int, end: int) -> tuple[int, int]:
    """The first marked arc from `at` to `end` with an unvisited target, or `end`, and the stale marks before it."""
    stale, base = 0, at & ~63
    word = scratch.marks[u64(at >> 6)] & (~u64(0) << u64(at & 63))
    while True:
        while word == 0:
            base += 64
            if base >= end:
                return end, stale
            word = scratch.marks[u64(base >> 6)]
        at = base + trailing_zeros(word)
        if at >= end:
            return end, stale
        if not scratch.seen[target[u64(at)]]:
            return at, stale
        word &= word - u64(1)
        stale += 1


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
    state, stack, seen, target = scratch.state, scratch.stack, scratch.seen, graph.target
    n, m = seen.size, target.size
    if source >= 0:
        tree = blank_tree(block)
        tree.order[0], tree.number[source], seen[source] = source, 0, 1
        stack[0], stack[1] = source, graph.start[source]
        state[_COUNT], state[_TOP], state[_SURVIVING], state[_UNSCANNED] = 1, 0, m, m
        scratch.unvisited.fill(~u64(0))
    tree = rows_of(block)
    count, top, surviving, unscanned = state[_COUNT], state[_TOP], state[_SURVIVING], state[_UNSCANNED]
    marked = source < 0
    low = n if marked else 0
    counted = count if marked else 0  # `surviving` allows for order[:counted]
    struck = waste = credit = 0
    review_at = tuning.review_every
    u, at = stack[top], stack[top + 1]
    end = graph.start[u + 1]
    while count < n:
        if end - at <= tuning.short_row:
            at = first_unseen(target, seen, at, end)
        else:
            entry = at
            if low == n:
                at, stale = _first_survivor(target, scratch, at, end) if marked else (end, 0)
                waste += stale * _STALE_MARK
            elif tuning.sorted_rows:
                while low < n and seen[u64(low)]:
                    low += 1
                above = _lower_bound(target, at, end, low)
                at = _first_survivor(target, scratch, at, above)[0] if marked else above
                if at == above:
                    at = first_unseen(target, seen, above, end)
                    waste += at - above
                    credit += max(0, at - above - tuning.short_row)
                    while low < n:
                        stragglers = into.arc[into.start[low] : into.start[low + 1]]
                        if not seen[low] and stragglers.size:
                            if credit < tuning.arc_price * stragglers.size + (0 if marked else m >> 8):
                                break
                            if not marked:
                                scratch.marks.fill(0)
                            marked, credit = True, credit - tuning.arc_price * stragglers.size
                            _mark(scratch.marks, stragglers)
                        low += 1
            else:
                probe = at + tuning.short_row
                at = first_unseen(target, seen, at, probe)
                if at == probe:
                    if masks is not None:
                        strike(masks, scratch.unvisited, tree.order[struck:count])
                        struck = count
                        if ruled_out(masks, scratch.unvisited, u):
                            waste += (end - at) >> 3
                            at = probe = end
                    at = first_unseen(target, seen, at, end)
                    waste += at - probe + 1
            unscanned -= at - entry
            if waste >= review_at:
                review_at = waste + tuning.review_every
                for v in tree.order[counted:count]:
                    surviving -= into.start[u64(v + 1)] - into.start[v]
                counted = count
                if surviving == 0:
                    break
                price = tuning.arc_price * (surviving + n + (m >> 8))
                if price < min(waste, unscanned):
                    stack[top], stack[top + 1] = u, at
                    state[_COUNT], state[_TOP], state[_SURVIVING], state[_UNSCANNED] = (
                        count,
                        top,
                        surviving,
                        unscanned,
                    )
                    return surviving

        if at < end:
            v = target[u64(at)]
            tree.order[u64(count)], tree.number[v], tree.parent[v], seen[v] = v, count, u, 1
            count += 1
            stack[u64(top)], stack[u64(top + 1)] = u, at + 1
            top += 2 * (at + 1 < end)
            u = i64(v)
            at = graph.start[v]
        elif top > 0:
            top -= 2
            u, at = stack[u64(top)], stack[u64(top + 1)]
            if top >= 8:
                prefetch(graph.start, stack[u64(top - 8)] + 1)
                prefetch(target, stack[u64(top - 7)])
        else:
            break
        end = graph.start[u64(u + 1)]
    state[_COUNT] = count
    return 0
