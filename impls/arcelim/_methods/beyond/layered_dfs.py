"""DFS through layers of heads, each of which has more arcs eliminated than the last.

A vertex reads its head in the latest layer that the search may use, and its own row only past that head. A vertex
that waited on the stack through a change of layer starts its new head from the front, since the arcs that it has
passed lead to visited vertices. The bulk step is that of `bulk_dfs`.
"""

import numpy as np

from arcelim._methods.baselines.forward import visit
from arcelim._methods.beyond.bulk_dfs import ROW_COST, Walk, bulk_price, finish_in_bulk, new_walk
from arcelim._methods.beyond.heads import warm
from arcelim._methods.beyond.layers import Layers, head_of
from arcelim._methods.beyond.tuning import Tuning
from arcelim._methods.shared.in_arcs import InArcs, arcs_into
from arcelim._methods.shared.scanning import IN_ROW, first_unseen, frame, unpack
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Rows
from arcelim._traversal import blank_tree

_LAYER_COST = 2  # of bringing a layer into the cache, in arcs scanned for each vertex


def layered_dfs(
    graph: Rows, into: InArcs, layers: Layers, tuning: Tuning, threads: int, source: int
) -> tuple[Array, int, int]:
    """Return what `bulk_dfs` does."""
    walk = new_walk(graph)
    progress = _while_cheap(graph, into, layers, tuning, walk, np.empty(walk.stack.size, np.uint32), source)
    return finish_in_bulk(graph, into, tuning, threads, walk, *progress)


@step
def _latest_layer(layers: Layers, seen: Array, layer: int, checked: int) -> tuple[int, int]:
    """`early[:checked]` are known to be visited. Return the layer that may be used, and the new `checked`."""
    while checked < layers.early.size and seen[layers.early[u64(checked)]]:
        checked += 1
    while layer + 1 < layers.needed.size and layers.needed[u64(layer + 1)] <= checked:
        layer += 1
    return layer, checked


@step
def _while_cheap(
    graph: Rows, into: InArcs, layers: Layers, tuning: Tuning, walk: Walk, held: Array, source: int
) -> tuple[int, int, int, int]:
    """`held` is parallel to the stack: how far each vertex has come in `layers.target`."""
    tree, seen, stack, n = blank_tree(walk.block), walk.seen, walk.stack, walk.seen.size
    visit(tree, seen, source, -1, 0)
    u, passed, at, count, top = source, 0, 0, 1, 0
    surviving = unscanned = graph.target.size
    layer = checked = counted = waste = work = 0
    warmed = -1
    review_at = tuning.review_every
    while count < n:
        if work >= review_at:
            layer, checked = _latest_layer(layers, seen, layer, checked)
            if layer > warmed:
                warm(layers.target[head_of(layers, layer * n)[0] : head_of(layers, layer * n + n - 1)[1]])
                warm(layers.start[layer * n : layer * n + n])
                warmed, work = layer, work + _LAYER_COST * n
            review_at = work + tuning.review_every
            if waste > bulk_price(tuning, 0, n):
                surviving -= arcs_into(into, tree.order[counted:count])
                counted = count
                if surviving == 0 or bulk_price(tuning, surviving, n) < min(waste, unscanned):
                    stack[u64(top)] = frame(u, passed)
                    return count, top + 1, surviving, work

        row = layer * n + u
        first, end = head_of(layers, row)
        cut_short = i64(layers.start[u64(row)]) & 1
        first = max(first, at)
        at = first_unseen(layers.target, seen, first, end, 0)
        work += at - first
        v, more = -1, cut_short
        if at < end:
            v = i64(layers.target[u64(at)])
            at += 1
            more |= at < end
        elif cut_short:
            passed = max(passed, i64(layers.rest[u64(row)]))
            first, end = graph.start[u64(u)] + passed, graph.start[u64(u + 1)]
            found = first_unseen(graph.target, seen, first, end, IN_ROW)
            waste, work = waste + found - first + ROW_COST, work + found - first + ROW_COST
            unscanned -= found - first
            passed, more = passed + found - first + 1, i64(found + 1 < end)
            if found < end:
                v = i64(graph.target[u64(found)])

        if v >= 0:
            visit(tree, seen, v, u, count)
            stack[u64(top)], held[u64(top)] = frame(u, passed), at
            u, passed, at, count, top = v, 0, 0, count + 1, top + more
        elif top > 0:
            top -= 1
            u, passed = unpack(stack[u64(top)])
            at = i64(held[u64(top)])
            if top >= 4:
                prefetch(layers.target, head_of(layers, layer * n + unpack(stack[u64(top - 4)])[0])[0])
        else:
            break
    return count, 0, 0, work
