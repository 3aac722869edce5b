"""`elimination-bulk`, and `elimination-bits`: the same BFS, which reads rows through their masks."""

from functools import partial

from arcelim._graph import Graph
from arcelim._methods.bulk_bfs import bulk_bfs
from arcelim._methods.bulk_dfs import bulk_dfs
from arcelim._methods.heads import build_heads
from arcelim._methods.in_arcs import PAIR, POSITION, InArcs, in_arcs
from arcelim._methods.masks import Masks, best_bits, build_masks
from arcelim._methods.survivors import fits_in_a_key
from arcelim._methods.tuning import DEFAULTS
from arcelim._search import Search, rows
from arcelim._traversal import Answer


class EliminationBulk(Search):
    method = "elimination-bulk"

    def __init__(
        self, graph: Graph, algorithm: str, threads: int, into: InArcs | None = None, masks: Masks | None = None
    ) -> None:
        super().__init__(graph, algorithm, threads)
        tuning = DEFAULTS[algorithm]
        self._into = into or in_arcs(self._rows, threads, PAIR if algorithm == "bfs" else POSITION)
        if algorithm == "bfs":
            self._run = partial(bulk_bfs, self._rows, self._into, masks, tuning, threads)
            return
        if not fits_in_a_key(self._rows):  # then price the bulk step above any search
            tuning = tuning._replace(arc_price=4 * (graph.m // graph.n + 1))
        if graph.n > 2**16:  # ids take twice the room, and the copy should still fit in the cache
            tuning = tuning._replace(short_row=tuning.short_row // 2)
        heads = build_heads(self._rows, tuning.short_row)
        self._run = partial(bulk_dfs, self._rows, self._into, heads, tuning, threads)

    def _search(self, source: int) -> Answer:
        return self._run(source)[:2]

    def _work(self, source: int) -> int:
        return self._run(source)[2]


class EliminationBits(EliminationBulk):
    method = "elimination-bits"

    def __init__(
        self, graph: Graph, algorithm: str, threads: int, into: InArcs | None = None, masks: Masks | None = None
    ) -> None:
        if masks is None:
            arcs_a_word = DEFAULTS[algorithm].arcs_a_word
            masks = build_masks(rows(graph), best_bits(rows(graph), arcs_a_word)[0], arcs_a_word)
        super().__init__(graph, algorithm, threads, into, masks)
