"""DFS that eliminates arcs in bulk.

It scans forward while that is cheap. An arc *survives* if its target is unvisited, and the in-degrees tell how
many do. Once the arcs scanned in vain outweigh them, one bulk step eliminates all others, and the forward search
finishes on what is left. The step is paid for by the waste before it, so the search is O(n + m) apart from
one sort. It ends as soon as no arc survives.

If all rows are sorted, the search visits vertices in roughly ascending order. Every arc into a vertex below the
least unvisited one, `low`, is then eliminated for nothing: a scan starts past it.
"""

from typing import NamedTuple

import numpy as np

from arcelim._methods.baselines.forward import finish_dfs, visit
from arcelim._methods.beyond.heads import Heads, prefetch_diagonals, skip_below, warm
from arcelim._methods.beyond.survivors import surviving_rows
from arcelim._methods.beyond.tuning import Tuning
from arcelim._methods.shared.in_arcs import InArcs, arcs_into, list_unvisited
from arcelim._methods.shared.scanning import IN_ROW, first_unseen, frame, lead_to, unpack
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Rows
from arcelim._traversal import blank_tree, new_block, rows_of

_WARM_AT, _WARM_EVERY = 256, 4096  # visits. After the first, the search is likely to be a long one.
ROW_COST = 64  # fetching a row costs as much as scanning this many arcs


class Walk(NamedTuple):
    block: Array
    seen: Array
    stack: Array


def new_walk(graph: Rows) -> Walk:
    n = graph.start.size - 1
    return Walk(new_block(n, "dfs"), np.zeros(n, np.uint8), np.empty(n + 1, np.int64))


def bulk_dfs(
    graph: Rows, into: InArcs, heads: Heads, tuning: Tuning, threads: int, source: int
) -> tuple[Array, int, int]:
    """Return the answer, and what it cost beyond the visits, in arcs scanned."""
    walk = new_walk(graph)
    return finish_in_bulk(graph, into, tuning, threads, walk, *_while_cheap(graph, into, heads, tuning, walk, source))


def finish_in_bulk(
    graph: Rows, into: InArcs, tuning: Tuning, threads: int, walk: Walk, count: int, top: int, surviving: int, work: int
) -> tuple[Array, int, int]:
    """Go on from where `_while_cheap` has stopped."""
    if surviving:
        unvisited = list_unvisited(into, walk.seen, count)
        left = surviving_rows(graph, into, unvisited, surviving, tuning.threads_for(surviving, threads))
        count = _finish(left, walk, top, count, count + unvisited.size)
        work += bulk_price(tuning, surviving, walk.seen.size)
    return walk.block, count, work


@step
def bulk_price(tuning: Tuning, surviving: int, n: int) -> int:
    return tuning.arc_price * (surviving + n // 2)


@step
def _finish(left: Rows, walk: Walk, top: int, count: int, enough: int) -> int:
    """No arc that a vertex on the stack has passed survives, so each starts its new row from the front."""
    kept = 0
    for entry in walk.stack[:top]:
        u = unpack(entry)[0]
        walk.stack[u64(kept)] = frame(u, 0)
        kept += left.start[u64(u)] < left.start[u64(u + 1)]
    return finish_dfs(left, rows_of(walk.block), walk.seen, walk.stack, kept, count, enough)


@step
def _raise_low(into: InArcs, seen: Array, low: int) -> int:
    while low < seen.size and (seen[u64(low)] or into.start[u64(low)] == into.start[u64(low + 1)]):
        low += 1
    return low


@step
def _while_cheap(
    graph: Rows, into: InArcs, heads: Heads, tuning: Tuning, walk: Walk, source: int
) -> tuple[int, int, int, int]:
    """Return the vertices visited, the height of the stack, the arcs that survive (0 at the end) and the waste."""
    tree, seen, stack = blank_tree(walk.block), walk.seen, walk.stack
    visit(tree, seen, source, -1, 0)
    u, passed, count, top, lead = source, 0, 1, 0, IN_ROW
    surviving = unscanned = graph.target.size
    counted = low = fetched = waste = 0  # `surviving` allows for order[:counted]
    review_at = tuning.review_every
    while count < seen.size:
        head = i64(heads.start[u64(u)])
        length = i64(heads.start[u64(u + 1)]) - head
        v, more = -1, length == tuning.short_row
        skip = more and heads.diagonal.size > 0 and i64(heads.diagonal[u64(u)]) > 2 * length and 2 * low > u
        if passed < length and not skip:
            passed = first_unseen(heads.target, seen, head + passed, head + length, 0) - head
            if passed < length:
                v, more = i64(heads.target[u64(head + passed)]), more | (passed + 1 < length)

        if v < 0 and more:
            first, end = graph.start[u64(u)], graph.start[u64(u + 1)]
            at = first + passed
            if heads.diagonal.size:
                low = _raise_low(into, seen, low)
                if skip:
                    fetched = prefetch_diagonals(graph, heads, fetched, count, waste)
                    at = skip_below(graph.target, at, first + i64(heads.diagonal[u64(u)]), low)
            found = first_unseen(graph.target, seen, at, end, lead)
            waste += found - at + ROW_COST * (not skip)
            unscanned -= found - first - passed
            passed, more = found - first, found + 1 < end
            if waste >= review_at:
                review_at = waste + tuning.review_every
                surviving -= arcs_into(into, tree.order[counted:count])
                counted = count
                if surviving == 0 or bulk_price(tuning, surviving, seen.size) < min(waste, unscanned):
                    stack[u64(top)] = frame(u, passed)
                    return count, top + 1, surviving, waste
            if found < end:
                v = i64(graph.target[u64(found)])
                # Where one head was too short, the next is likely to be.
                prefetch(graph.target, graph.start[u64(v)] + length)
                prefetch(graph.target, graph.start[u64(v)] + length + 16)

        if v >= 0:
            visit(tree, seen, v, u, count)
            if count % _WARM_EVERY == _WARM_AT and length == tuning.short_row and not skip:
                warm(heads.target)
            stack[u64(top)] = frame(u, passed + 1)
            u, passed, count, top, lead = v, 0, count + 1, top + more, IN_ROW
        elif top > 0:
            top -= 1
            u, passed = unpack(stack[u64(top)])
            if top >= 8 and length == tuning.short_row:
                below, skipped = unpack(stack[u64(top - 3)])
                at = graph.start[u64(u)] + max(passed, length)
                lead = lead_to(graph, at, graph.start[u64(u + 1)], graph.start[u64(below)] + max(skipped, length))
                prefetch(heads.target, heads.start[u64(unpack(stack[u64(top - 8)])[0])])
        else:
            break
    return count, 0, 0, waste
