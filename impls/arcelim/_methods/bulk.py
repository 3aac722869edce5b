"""`elimination-bulk`, and `elimination-bits`, which also rules rows out by their masks."""

from arcelim._graph import Graph
from arcelim._methods.bulk_bfs import bulk_bfs
from arcelim._methods.bulk_dfs import bulk_dfs
from arcelim._methods.in_arcs import in_arcs
from arcelim._methods.masks import Masks, best_bits, build_masks
from arcelim._methods.tuning import DEFAULTS
from arcelim._runtime.jit import Array, step
from arcelim._search import Rows, Search
from arcelim._traversal import Answer


class EliminationBulk(Search):
    method = "elimination-bulk"

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        super().__init__(graph, algorithm, threads)
        depth_first = algorithm == "dfs"
        self._into = in_arcs(self._rows, threads, positions=depth_first)
        self._tuning = DEFAULTS[algorithm]._replace(sorted_rows=depth_first and rows_are_sorted(self._rows))
        self._masks: Masks | None = None
        self._kernel = bulk_dfs if depth_first else bulk_bfs

    def _search(self, source: int) -> Answer:
        return self._kernel(self._rows, self._into, self._masks, self._tuning, self._threads, source)


class EliminationBits(EliminationBulk):
    method = "elimination-bits"

    def __init__(self, graph: Graph, algorithm: str, threads: int, bit: Array | None = None) -> None:
        super().__init__(graph, algorithm, threads)
        arcs_a_word = self._tuning.arcs_a_word
        if bit is None:
            bit, _ = best_bits(self._rows, arcs_a_word)
        self._masks = build_masks(self._rows, bit, arcs_a_word)


@step
def rows_are_sorted(graph: Rows) -> bool:
    for u in range(graph.start.size - 1):
        row, falls = graph.target[graph.start[u] : graph.start[u + 1]], 0
        for i in range(row.size - 1):
            falls += row[i] > row[i + 1]
        if falls:
            return False
    return True
