"""`elimination-bulk`, and `elimination-bits`: the same BFS, which reads rows through their masks."""

from functools import partial

from arcelim._graph import Graph
from arcelim._methods.bulk_bfs import bulk_bfs
from arcelim._methods.bulk_dfs import bulk_dfs
from arcelim._methods.heads import build_heads
from arcelim._methods.in_arcs import PAIR, POSITION, in_arcs
from arcelim._methods.masks import Masks, best_bits, build_masks
from arcelim._methods.survivors import fits_in_a_key
from arcelim._methods.tuning import DEFAULTS
from arcelim._runtime.jit import Array
from arcelim._search import Search, rows
from arcelim._traversal import Answer


class EliminationBulk(Search):
    method = "elimination-bulk"

    def __init__(self, graph: Graph, algorithm: str, threads: int, masks: Masks | None = None) -> None:
        super().__init__(graph, algorithm, threads)
        arcs, tuning = self._rows, DEFAULTS[algorithm]
        if algorithm == "bfs":
            self._run = partial(bulk_bfs, arcs, in_arcs(arcs, threads, PAIR), masks, tuning, threads)
            return
        if not fits_in_a_key(arcs):  # then price the bulk step above any search
            tuning = tuning._replace(arc_price=4 * (graph.m // graph.n + 1))
        into, heads = in_arcs(arcs, threads, POSITION), build_heads(arcs, tuning.short_row)
        self._run = partial(bulk_dfs, arcs, into, heads, tuning, threads)

    def _search(self, source: int) -> Answer:
        return self._run(source)


class EliminationBits(EliminationBulk):
    method = "elimination-bits"

    def __init__(self, graph: Graph, algorithm: str, threads: int, bit: Array | None = None) -> None:
        arcs_a_word = DEFAULTS[algorithm].arcs_a_word
        if bit is None:
            bit, _ = best_bits(rows(graph), arcs_a_word)
        super().__init__(graph, algorithm, threads, build_masks(rows(graph), bit, arcs_a_word))
