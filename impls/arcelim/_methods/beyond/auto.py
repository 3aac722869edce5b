"""`auto`: choose a method by counting the work of a pilot search. No clock is read, so the choice repeats.

The pilot starts from a vertex that leads into the densest part of the graph. What it finds is trusted for every
source that leads there too. Other sources, which may see a quite different graph, get the forward search.
So do forests, several sources and depth limits.

Costs are in arcs scanned by the forward search. The constants are fitted to `benchmarks/fastest.py`.
"""

from arcelim._graph import Graph
from arcelim._methods.baselines.forward import ForwardEarlyExit, forward_search
from arcelim._methods.beyond.bulk import EliminationBits, EliminationBulk
from arcelim._methods.beyond.masks import best_bits, build_masks
from arcelim._methods.beyond.tuning import DEFAULTS
from arcelim._methods.shared.in_arcs import SOURCE, busiest_vertex, in_arcs
from arcelim._runtime.jit import Array, i64, step
from arcelim._search import Request, Rows, Search, rows
from arcelim._traversal import Answer

# Listing the in-arcs costs several forward searches, which a single search cannot earn back.
WITHOUT_PREPARATION = ForwardEarlyExit.method

_LEAST_DENSITY = 16
_MARGIN = 0.8  # the counts are rough, so a bulk form must promise this share of the forward cost, or less
_CALL = 20_000  # what a bulk form spends more than the forward search, however small the graph
_VISIT = {"dfs": (50, 55), "bfs": (20, 20)}  # the cost of a visit: forward, and in bulk
_VISIT_BY_MASKS = 65
_CACHED_ROWS, _MISS = 2**14, 200  # beyond so many rows, a forward DFS waits for memory at every visit
_MOST_LEFT_BY_MASKS = 0.75


def choose(graph: Graph, algorithm: str, threads: int) -> Search:
    forward = ForwardEarlyExit(graph, algorithm, 1)
    if graph.m <= max(_CALL, _LEAST_DENSITY * graph.n):
        return forward
    backwards = in_arcs(rows(graph), threads, SOURCE)
    hub = busiest_vertex(rows(graph), backwards)
    start = backwards.start.view()
    start.flags.writeable = False  # as a graph's arrays are, or numba would compile the search again
    backwards.arc.flags.writeable = False
    block, count = forward_search(Rows(start, backwards.arc), "bfs", hub, graph.n)
    pilot, leads_to_hub = int(block[0, count - 1]), block[1, :-1] >= 0
    del backwards, block

    found = forward.run(pilot)
    reached = found.order.size
    visit, visit_in_bulk = _VISIT[algorithm]
    if algorithm == "dfs" and reached > _CACHED_ROWS:
        visit += _MISS
    allowed = _MARGIN * (_arcs_scanned(rows(graph), found.order, found.parent, algorithm == "dfs") + visit * reached)
    if allowed < _CALL + visit_in_bulk * reached:
        return forward

    best = EliminationBulk(graph, algorithm, threads)
    cost = best._work(pilot) + visit_in_bulk * reached
    if algorithm == "bfs" and cost > _VISIT_BY_MASKS * reached:
        arcs_a_word = DEFAULTS[algorithm].arcs_a_word
        bit, left = best_bits(rows(graph), arcs_a_word)
        if left <= _MOST_LEFT_BY_MASKS:
            bits = EliminationBits(graph, algorithm, threads, best._into, build_masks(rows(graph), bit, arcs_a_word))
            if (cost_by_masks := bits._work(pilot) + _VISIT_BY_MASKS * reached) < cost:
                best, cost = bits, cost_by_masks
    if _CALL + cost > allowed:
        return forward
    return _BySource(best, forward, leads_to_hub.tobytes())


class _BySource(Search):
    """Its `method` is that for the sources that lead to the hub. Each result names the one that made it."""

    def __init__(self, bulk: Search, forward: Search, leads_to_hub: bytes) -> None:
        super().__init__(bulk._graph, bulk._algorithm, bulk._threads)
        self.method = bulk.method
        self._searches, self._leads_to_hub = (forward, bulk), leads_to_hub

    def _search(self, source: int) -> Answer:
        return self._searches[self._leads_to_hub[source]]._search(source)

    def _answer(self, request: Request) -> Answer:
        return self._searches[0]._answer(request)

    def _method_for(self, start: int | Request) -> str:
        return self._searches[isinstance(start, int) and self._leads_to_hub[start]].method


@step
def _arcs_scanned(graph: Rows, order: Array, parent: Array, depth_first: bool) -> int:
    """By `forward-early-exit`, in the search that gave this tree."""
    arcs, last = 0, i64(order[-1])
    stopped = order.size == parent.size and order.size > 1
    for u in order:
        arcs += graph.start[u + 1] - graph.start[u]
        if stopped and not depth_first and u == parent[last]:
            break
    while stopped and depth_first and parent[last] >= 0:  # the vertices on the stack were not finished
        arc = graph.start[parent[last]]
        while graph.target[arc] != last:
            arc += 1
        last = i64(parent[last])
        arcs -= graph.start[last + 1] - arc - 1
    return arcs
