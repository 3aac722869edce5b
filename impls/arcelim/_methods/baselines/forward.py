"""`forward` and `forward-early-exit`: the textbook searches, which test the target of every arc they pass.

The two share their loops, which end when `enough` vertices are visited. For `forward` that never happens.
"""

import numpy as np

from arcelim._methods.baselines.forward_bfs import forward_bfs
from arcelim._methods.baselines.large_dfs import large_dfs
from arcelim._methods.shared.marks import suits_marks
from arcelim._methods.shared.scanning import CACHED_ARCS, IN_ROW, first_unseen, frame, lead_to, unpack
from arcelim._methods.shared.stretches import stretched_bfs
from arcelim._methods.shared.walks import walk_to_the_end
from arcelim._runtime.interrupts import NEVER_LONG
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Request, Rows, Search
from arcelim._traversal import Answer, Tree, blank_tree, new_block


class Forward(Search):
    method = "forward"
    _preparation_pace = NEVER_LONG
    _starts_nearby = True

    def _search(self, source: int) -> Answer:
        return forward_search(self._rows, self._algorithm, source, self._enough())

    def _enough(self) -> int:
        return self._graph.n + 1

    def _answer(self, request: Request) -> Answer:
        return walk_to_the_end(self._rows, self._algorithm, request)


class ForwardEarlyExit(Forward):
    method = "forward-early-exit"

    def _enough(self) -> int:
        return self._graph.n


def forward_search(graph: Rows, algorithm: str, source: int, enough: int) -> tuple[Array, int]:
    n = len(graph.start) - 1
    large = suits_marks(graph)
    if large and algorithm == "bfs":
        return stretched_bfs(graph, 1, source, enough)
    block = new_block(n, algorithm)
    if large:
        return block, large_dfs(graph, block, source, enough)
    if algorithm == "dfs":
        return block, _dfs(graph, block, np.zeros(n, np.uint8), np.empty(n + 1, np.int64), source, enough)
    return block, forward_bfs(graph, block, source, enough)


@step
def visit(tree: Tree, seen: Array, v: int, parent: int, number: int) -> None:
    tree.order[u64(number)], tree.number[u64(v)], tree.parent[u64(v)], seen[u64(v)] = v, number, parent, 1


@step
def finish_dfs(graph: Rows, tree: Tree, seen: Array, stack: Array, top: int, count: int, enough: int) -> int:
    """Go on from `stack[:top]`, with `count` vertices visited, and return how many are visited in the end."""
    while top > 0:
        top -= 1
        u, passed = unpack(stack[u64(top)])
        first, end = graph.start[u64(u)], graph.start[u64(u + 1)]
        lead = IN_ROW
        if top >= 12 and graph.target.size > CACHED_ARCS:
            prefetch(graph.start, unpack(stack[u64(top - 12)])[0])
            below, skipped = unpack(stack[u64(top - (6 if end - first < 128 else 2))])
            lead = lead_to(graph, first + passed, end, graph.start[u64(below)] + skipped)
        at = first_unseen(graph.target, seen, first + passed, end, lead)
        while at < end:
            v = i64(graph.target[u64(at)])
            visit(tree, seen, v, u, count)
            count += 1
            if count == enough:
                return count
            stack[u64(top)] = frame(u, at + 1 - first)
            top += at + 1 < end
            u, first, end = v, graph.start[u64(v)], graph.start[u64(v + 1)]
            at = first_unseen(graph.target, seen, first, end, IN_ROW)
    return count


@step
def _dfs(graph: Rows, block: Array, seen: Array, stack: Array, source: int, enough: int) -> int:
    tree = blank_tree(block)
    visit(tree, seen, source, -1, 0)
    stack[0] = frame(source, 0)
    return finish_dfs(graph, tree, seen, stack, 1, 1, enough)
