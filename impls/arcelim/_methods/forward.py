"""`forward` and `forward-early-exit`: the textbook searches, which test the target of every arc they pass.

The two are one loop, which ends when `enough` vertices are visited. For `forward` that never happens.
"""

import numpy as np

from arcelim._methods.scanning import append_unseen, first_unseen, prefetch_rows, record, start_queue
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Rows, Search
from arcelim._traversal import Answer, blank_tree, new_block


class Forward(Search):
    method = "forward"
    _exits_early = False

    def _search(self, source: int) -> Answer:
        n = self._graph.n
        block, seen = new_block(n, self._algorithm), np.zeros(n, np.uint8)
        enough = n if self._exits_early else n + 1
        if self._algorithm == "dfs":
            return block, _dfs(self._rows, block, seen, np.empty(2 * n, np.int64), source, enough)
        return block, _bfs(self._rows, block, seen, np.empty(n + 1, np.uint32), source, enough)


class ForwardEarlyExit(Forward):
    method = "forward-early-exit"
    _exits_early = True


@step
def _dfs(graph: Rows, block: Array, seen: Array, stack: Array, u: int, enough: int) -> int:
    """The stack holds pairs: a vertex that has arcs left, and the first of them."""
    tree = blank_tree(block)
    tree.order[0], tree.number[u], seen[u] = u, 0, 1
    count, top = 1, 0
    at, end = graph.start[u], graph.start[u + 1]
    while count < enough:
        at = first_unseen(graph.target, seen, at, end)
        if at < end:
            v = graph.target[u64(at)]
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
                prefetch(graph.target, stack[u64(top - 7)])
                prefetch(graph.target, stack[u64(top - 7)] + 16)
        else:
            break
        end = graph.start[u64(u + 1)]
    return count


@step
def _bfs(graph: Rows, block: Array, seen: Array, finder: Array, source: int, enough: int) -> int:
    tree = blank_tree(block)
    queue = start_queue(tree, finder, seen, source)
    front, back = 0, 1
    while front < back < enough:
        prefetch_rows(graph, queue.order, front, back)
        back = append_unseen(graph, queue, i64(queue.order[u64(front)]), back)
        front += 1
    record(tree, queue, 1, back)
    return back
