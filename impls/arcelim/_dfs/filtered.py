"""The kernel `dfs-filtered`: a DFS through filtered copies of the prefixes, each with fewer arcs than the last.

A vertex reads its prefix in the latest copy that the search may use, and its own row only past that prefix. A vertex
that waited on the stack through a change of copy starts its new prefix from the front, since the arcs that it has
passed lead to visited vertices. The bulk step is that of `dfs-bulk`.

It is twice as fast as `dfs-bulk` on dense R-MAT graphs, to which it was fitted. It is tried only where in-degrees are
skewed, and about ties on the other such families.
"""

import numpy as np

from arcelim._csr import CSR
from arcelim._dfs.bulk import ROW_COST, Limits, State, bulk_price, finish_in_bulk, new_state
from arcelim._dfs.copies import Copies, prefix_of
from arcelim._dfs.forward import visit
from arcelim._dfs.prefixes import warm
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._shared.in_arcs import InArcs
from arcelim._shared.scanning import IN_ROW, degree_sum, first_unseen, frame, unpack
from arcelim._traversal import blank_tree
from arcelim._tuning import Tuning

_COPY_COST = 2  # of bringing a copy into the cache, in arcs scanned for each vertex


def filtered_dfs(
    graph: CSR, into: InArcs, copies: Copies, limits: Limits, tuning: Tuning, threads: int, source: int
) -> tuple[Array, int, int]:
    """Return the result buffer, the number of visited vertices, and the cost beyond the visits in arcs scanned."""
    state = new_state(graph)
    progress = _while_cheap(graph, into, copies, limits, state, np.empty(state.stack.size, np.uint32), source)
    return finish_in_bulk(graph, into, limits, tuning, threads, state, progress)


@step
def _latest_level(copies: Copies, seen: Array, level: int, checked: int) -> tuple[int, int]:
    """Return the latest copy that may be used, and the new `checked`: `early[:checked]` are known to be visited."""
    while checked < copies.early.size and seen[copies.early[u64(checked)]]:
        checked += 1
    while level + 1 < copies.needed.size and copies.needed[u64(level + 1)] <= checked:
        level += 1
    return level, checked


@step
def _while_cheap(
    graph: CSR, into: InArcs, copies: Copies, limits: Limits, state: State, held: Array, source: int
) -> tuple[int, int, int, int]:
    """Search forward until a bulk step is due, and return what `bulk._while_cheap` does.

    `held` is parallel to the stack: how far each vertex has come in `copies.indices`.
    """
    tree, seen, stack, n = blank_tree(state.result), state.seen, state.stack, state.seen.size
    visit(tree, seen, source, -1, 0)
    u, passed, at, count, top = source, 0, 0, 1, 0
    surviving = unscanned = graph.indices.size
    level = checked = counted = waste = work = 0
    warmed = -1
    review_at = limits.review_every
    while count < n:
        if work >= review_at:
            level, checked = _latest_level(copies, seen, level, checked)
            if level > warmed:
                warm(
                    copies.indices[prefix_of(copies, level * n)[0] : prefix_of(copies, level * n + n - 1)[1]],
                    limits.cached_bytes,
                )
                warm(copies.indptr[level * n : level * n + n], limits.cached_bytes)
                warmed, work = level, work + _COPY_COST * n
            review_at = work + limits.review_every
            if waste > bulk_price(limits, 0, n):
                surviving -= degree_sum(into.indptr, tree.order[counted:count])
                counted = count
                if surviving == 0 or bulk_price(limits, surviving, n) < min(waste, unscanned):
                    stack[u64(top)] = frame(u, passed)
                    return count, top + 1, surviving, work

        row = level * n + u
        first, end = prefix_of(copies, row)
        cut_short = i64(copies.indptr[u64(row)]) & 1
        first = max(first, at)
        at = first_unseen(copies.indices, seen, first, end, 0)
        work += at - first
        v, more = -1, cut_short
        if at < end:
            v = i64(copies.indices[u64(at)])
            at += 1
            more |= at < end
        elif cut_short:
            passed = max(passed, i64(copies.rest[u64(row)]))
            first, end = graph.indptr[u64(u)] + passed, graph.indptr[u64(u + 1)]
            found = first_unseen(graph.indices, seen, first, end, IN_ROW)
            waste, work = waste + found - first + ROW_COST, work + found - first + ROW_COST
            unscanned -= found - first
            passed, more = passed + found - first + 1, i64(found + 1 < end)
            if found < end:
                v = i64(graph.indices[u64(found)])

        if v >= 0:
            visit(tree, seen, v, u, count)
            stack[u64(top)], held[u64(top)] = frame(u, passed), at
            u, passed, at, count, top = v, 0, 0, count + 1, top + more
        elif top > 0:
            top -= 1
            u, passed = unpack(stack[u64(top)])
            at = i64(held[u64(top)])
            if top >= 4:
                prefetch(copies.indices, prefix_of(copies, level * n + unpack(stack[u64(top - 4)])[0])[0])
        else:
            break
    return count, 0, 0, work
