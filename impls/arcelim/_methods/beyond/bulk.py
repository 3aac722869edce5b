"""`elimination-bulk`, and `elimination-bits`: the same BFS, which reads rows through their masks."""

from collections.abc import Callable
from functools import partial

from arcelim._graph import Graph
from arcelim._methods.beyond.bottom_up import Backwards, prepared_backwards
from arcelim._methods.beyond.bulk_bfs import bulk_bfs
from arcelim._methods.beyond.bulk_dfs import bulk_dfs
from arcelim._methods.beyond.heads import build_heads
from arcelim._methods.beyond.layered_dfs import layered_dfs
from arcelim._methods.beyond.layers import build_layers
from arcelim._methods.beyond.masks import best_bits, build_masks
from arcelim._methods.beyond.stretched_bulk_bfs import stretched_bulk_bfs
from arcelim._methods.beyond.survivors import fits_in_a_key
from arcelim._methods.beyond.tuning import DEFAULTS
from arcelim._methods.shared.in_arcs import POSITION, busiest_vertex, in_arcs
from arcelim._methods.shared.marks import suits_marks
from arcelim._runtime.jit import Array
from arcelim._search import Search, rows
from arcelim._traversal import Answer

_Run = Callable[[int], tuple[Array, int, int]]  # from a source to its answer and its cost

_WASTE_FOR_LAYERS = 32  # arcs for each vertex; layers cost about that themselves
_MOST_LEFT_BY_LAYERS = 0.7
MOST_LEFT_BY_MASKS = 0.75


def _best_dfs(whole: Graph, threads: int) -> _Run:
    """With one set of heads, or with layers of them if they spare a search other than their pilot enough work."""
    graph, n, m, tuning = rows(whole), whole.n, whole.m, DEFAULTS["dfs"]
    into = in_arcs(graph, threads, POSITION)
    if not fits_in_a_key(graph):  # then price the bulk step above any search
        tuning = tuning._replace(arc_price=4 * (m // n + 1))
    if n > 2**16:  # ids take twice the room, and the copy should still fit in the cache
        tuning = tuning._replace(short_row=tuning.short_row // 2)
    plain = partial(
        bulk_dfs, graph, into, build_heads(graph, tuning.short_row, whole._facts.sorted_rows), tuning, threads
    )
    if m <= _WASTE_FOR_LAYERS * n:
        return plain
    hub = busiest_vertex(graph, into)
    block, count, work = plain(hub)
    if work <= _WASTE_FOR_LAYERS * n or (layers := build_layers(graph, hub, tuning)) is None:
        return plain
    layered, trial = partial(layered_dfs, graph, into, layers, tuning, threads), int(block[0, count // 2])
    return layered if layered(trial)[2] <= _MOST_LEFT_BY_LAYERS * plain(trial)[2] else plain


class EliminationBulk(Search):
    method = "elimination-bulk"
    _starts_nearby = True

    def __init__(self, graph: Graph, algorithm: str, threads: int, backwards: Backwards | None = None) -> None:
        super().__init__(graph, algorithm, threads)
        if algorithm == "bfs":
            self._backwards = backwards or prepared_backwards(graph, threads)
            self._run = self._bfs()
        else:
            self._run = _best_dfs(graph, threads)

    def _bfs(self) -> _Run:
        if suits_marks(self._rows):
            return partial(stretched_bulk_bfs, self._rows, self._backwards, DEFAULTS["bfs"], self._threads)
        return partial(bulk_bfs, self._rows, self._backwards, None, DEFAULTS["bfs"], self._threads)

    def _search(self, source: int) -> Answer:
        return self._run(source)[:2]

    def _work(self, source: int) -> int:
        return self._run(source)[2]


class EliminationBits(EliminationBulk):
    method = "elimination-bits"

    def __init__(
        self, graph: Graph, algorithm: str, threads: int, backwards: Backwards | None = None, bit: Array | None = None
    ) -> None:
        arcs_a_word = DEFAULTS[algorithm].arcs_a_word
        bit, left = best_bits(rows(graph), arcs_a_word) if bit is None else (bit, 0)
        # A large graph whose rows would not shrink has a faster scan than the one that goes with masks.
        useless = left > MOST_LEFT_BY_MASKS and suits_marks(rows(graph))
        self._masks = None if useless else build_masks(rows(graph), bit, arcs_a_word)
        super().__init__(graph, algorithm, threads, backwards)

    def _bfs(self) -> _Run:
        if self._masks is None:
            return super()._bfs()
        return partial(bulk_bfs, self._rows, self._backwards, self._masks, DEFAULTS["bfs"], self._threads)
