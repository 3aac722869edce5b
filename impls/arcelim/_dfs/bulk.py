"""The kernel `dfs-bulk`: a DFS that eliminates arcs in bulk.

It scans forward while that is cheap. An arc *survives* if its target is unvisited, and the in-degrees tell how
many do. Once the arcs scanned in vain outweigh them, one bulk step eliminates all others, and the forward search
finishes on what is left. The step is paid for by the waste before it, so the search is O(n + m) apart from
one sort. It ends as soon as no arc survives. The order stays exact, since an arc into a visited vertex has no effect on
a textbook search, now or later, and the other arcs keep their order.

If all rows are sorted, the search visits vertices in roughly ascending order. Every arc into a vertex below the
least unvisited one, `low`, is then eliminated for nothing: a scan starts past it.

It is up to 1.7 times as fast as `dfs-forward` at 64 arcs a vertex, and 2 to 5 times at 512, if some vertex is out of
reach.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from arcelim._dfs.forward import finish_dfs, visit
from arcelim._dfs.prefixes import Prefixes, build_prefixes, prefetch_diagonals, skip_below, warm
from arcelim._dfs.survivors import fits_in_a_key, surviving_rows
from arcelim._graph.csr import CSR
from arcelim._graph.in_arcs import POSITION, InArcs, in_arcs, list_unvisited
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._runtime.tuning import Tuning
from arcelim._search.traversal import blank_tree, new_result, tree_of
from arcelim._shared.scanning import IN_ROW, degree_sum, first_unseen, frame, prefetch_distance_to, unpack

_WARM_AT, _WARM_EVERY = 256, 4096  # visits. After the first, the search is likely to be a long one.
_ROW_COST = 64  # fetching a row costs as much as scanning this many arcs


class _Limits(NamedTuple):
    """The thresholds that the compiled loops read, as `Tuning` defines them."""

    arc_price: int
    review_every: int
    prefix_length: int
    cached_bytes: int


class _State(NamedTuple):
    result: Array
    seen: Array
    stack: Array


def prepare_bulk_dfs(
    graph: CSR, sorted_rows: bool, tuning: Tuning, threads: int
) -> Callable[[int], tuple[Array, int, int]]:
    """List the in-arcs and fill the prefix cache. Return the search, as a function of its source."""
    n, m = graph.indptr.size - 1, graph.indices.size
    # A bulk step that cannot sort its arcs is priced above any search.
    price = tuning.dfs_arc_price if fits_in_a_key(graph) else 4 * (m // n + 1)
    # Ids of more than 16 bits take twice the room, and the prefixes should still fit in the cache.
    length = tuning.prefix_length if n <= 2**16 else tuning.prefix_length // 2
    into, prefixes = in_arcs(graph, threads, POSITION, tuning), build_prefixes(graph, length, sorted_rows)
    limits = _Limits(price, tuning.review_every, length, tuning.cached_bytes)
    return partial(_bulk_dfs, graph, into, prefixes, limits, tuning, threads)


def _bulk_dfs(
    graph: CSR, into: InArcs, prefixes: Prefixes, limits: _Limits, tuning: Tuning, threads: int, source: int
) -> tuple[Array, int, int]:
    """Return the result buffer, the number of visited vertices, and the cost beyond the visits in arcs scanned."""
    n = graph.indptr.size - 1
    state = _State(new_result(n, "dfs"), np.zeros(n, np.uint8), np.empty(n + 1, np.int64))
    count, top, surviving, work = _while_cheap(graph, into, prefixes, limits, state, source)
    if surviving:
        unvisited = list_unvisited(into, state.seen, count)
        left = surviving_rows(graph, into, unvisited, surviving, tuning.threads_for(surviving, threads))
        count = _finish(left, state, top, count, count + unvisited.size, surviving > tuning.cached_arcs)
        work += _bulk_price(limits, surviving, n)
    return state.result, count, work


@step
def _bulk_price(limits: _Limits, surviving: int, n: int) -> int:
    """Return the cost of a bulk step, in arcs scanned."""
    return limits.arc_price * (surviving + n // 2)


@step
def _finish(left: CSR, state: _State, top: int, count: int, enough: int, far: bool) -> int:
    """Finish the search on the surviving rows.

    No arc that a vertex on the stack has passed survives, so each starts its new row from the front.
    """
    kept = 0
    for entry in state.stack[:top]:
        u = unpack(entry)[0]
        state.stack[u64(kept)] = frame(u, 0)
        kept += left.indptr[u64(u)] < left.indptr[u64(u + 1)]
    return finish_dfs(left, tree_of(state.result), state.seen, state.stack, kept, count, enough, far)


@step
def _raise_low(into: InArcs, seen: Array, low: int) -> int:
    """Return the least vertex from `low` on that is unvisited and has in-arcs."""
    while low < seen.size and (seen[u64(low)] or into.indptr[u64(low)] == into.indptr[u64(low + 1)]):
        low += 1
    return low


@step
def _while_cheap(
    graph: CSR, into: InArcs, prefixes: Prefixes, limits: _Limits, state: _State, source: int
) -> tuple[int, int, int, int]:
    """Search forward until a bulk step is due.

    Return the vertices visited, the height of the stack, the arcs that survive (0 at the end) and the waste.
    """
    tree, seen, stack = blank_tree(state.result), state.seen, state.stack
    visit(tree, seen, source, -1, 0)
    u, passed, count, top, prefetch_distance = source, 0, 1, 0, IN_ROW
    surviving = unscanned = graph.indices.size
    counted = low = fetched = waste = 0  # `surviving` allows for order[:counted]
    review_at = limits.review_every
    while count < seen.size:
        prefix = i64(prefixes.indptr[u64(u)])
        length = i64(prefixes.indptr[u64(u + 1)]) - prefix
        v, more = -1, length == limits.prefix_length
        skip = more and prefixes.diagonal.size > 0 and i64(prefixes.diagonal[u64(u)]) > 2 * length and 2 * low > u
        if passed < length and not skip:
            passed = first_unseen(prefixes.indices, seen, prefix + passed, prefix + length, 0) - prefix
            if passed < length:
                v, more = i64(prefixes.indices[u64(prefix + passed)]), more | (passed + 1 < length)

        if v < 0 and more:
            first, end = graph.indptr[u64(u)], graph.indptr[u64(u + 1)]
            at = first + passed
            if prefixes.diagonal.size:
                low = _raise_low(into, seen, low)
                if skip:
                    fetched = prefetch_diagonals(graph, prefixes, fetched, count, waste)
                    at = skip_below(graph.indices, at, first + i64(prefixes.diagonal[u64(u)]), low)
            found = first_unseen(graph.indices, seen, at, end, prefetch_distance)
            waste += found - at + _ROW_COST * (not skip)
            unscanned -= found - first - passed
            passed, more = found - first, found + 1 < end
            if waste >= review_at:
                review_at = waste + limits.review_every
                surviving -= degree_sum(into.indptr, tree.order[counted:count])
                counted = count
                if surviving == 0 or _bulk_price(limits, surviving, seen.size) < min(waste, unscanned):
                    stack[u64(top)] = frame(u, passed)
                    return count, top + 1, surviving, waste
            if found < end:
                v = i64(graph.indices[u64(found)])
                # Where one prefix was too short, the next is likely to be.
                prefetch(graph.indices, graph.indptr[u64(v)] + length)
                prefetch(graph.indices, graph.indptr[u64(v)] + length + 16)

        if v >= 0:
            visit(tree, seen, v, u, count)
            if count % _WARM_EVERY == _WARM_AT and length == limits.prefix_length and not skip:
                warm(prefixes.indices, limits.cached_bytes)
            stack[u64(top)] = frame(u, passed + 1)
            u, passed, count, top, prefetch_distance = v, 0, count + 1, top + more, IN_ROW
        elif top > 0:
            top -= 1
            u, passed = unpack(stack[u64(top)])
            if top >= 8 and length == limits.prefix_length:
                below, skipped = unpack(stack[u64(top - 3)])
                at = graph.indptr[u64(u)] + max(passed, length)
                prefetch_distance = prefetch_distance_to(
                    graph, at, graph.indptr[u64(u + 1)], graph.indptr[u64(below)] + max(skipped, length)
                )
                prefetch(prefixes.indices, prefixes.indptr[u64(unpack(stack[u64(top - 8)])[0])])
        else:
            break
    return count, 0, 0, waste
