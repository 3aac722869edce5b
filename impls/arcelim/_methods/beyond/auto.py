"""`auto`: choose a method from the graph's size and shape. No clock is read, so the choice repeats.

On a dense graph it counts the work of a pilot search. The pilot starts from a vertex that leads into the densest part
of the graph. What it finds is trusted for every source that leads there too. Other sources, which may see a quite
different graph, get the forward search. So do forests, several sources and depth limits.

Costs are in arcs scanned by the forward search. The constants are fitted to the experiments `dense` and `peers`.
"""

from arcelim._graph import Graph
from arcelim._methods.baselines.forward import ForwardEarlyExit, forward_search
from arcelim._methods.baselines.forward_parallel import ForwardParallel
from arcelim._methods.beyond.bulk import MOST_LEFT_BY_MASKS, EliminationBits, EliminationBulk
from arcelim._methods.beyond.masks import best_bits
from arcelim._methods.beyond.tuning import DEFAULTS
from arcelim._methods.shared.in_arcs import busiest_vertex, sources_into
from arcelim._methods.shared.marks import suits_marks
from arcelim._runtime.jit import Array, i64, step
from arcelim._search import Request, Rows, Search, rows
from arcelim._traversal import Answer

_LEAST_DENSITY = 16
_LEAST_LARGE_DENSITY = 6  # from which a bulk step pays in a BFS beyond the cache
_PILOT_WHEN_LARGE = {"dfs": 33, "bfs": 64}  # up to these densities, a pilot beyond the cache would change no choice
_MARGIN = 0.8  # the counts are rough, so a bulk form must promise this share of the forward cost, or less
_CALL = 20_000  # what a bulk form spends more than the forward search, however small the graph
_VISIT = {"dfs": (50, 55), "bfs": (20, 20)}  # the cost of a visit: forward, and in bulk
_VISIT_BY_MASKS = 65
_CACHED_ROWS, _MISS = 2**14, 200  # beyond so many rows, a forward DFS waits for memory at every visit


def choose(graph: Graph, algorithm: str, threads: int) -> Search:
    forward = ForwardEarlyExit(graph, algorithm, 1)
    if graph.m <= _PILOT_WHEN_LARGE[algorithm] * graph.n and suits_marks(rows(graph)):
        if algorithm == "bfs" and graph.m >= _LEAST_LARGE_DENSITY * graph.n:
            return _BySource(EliminationBulk(graph, algorithm, threads), forward)
        return scanning(graph, algorithm, threads)
    if graph.m <= max(_CALL, _LEAST_DENSITY * graph.n):
        return forward
    backwards = sources_into(graph, threads)
    hub = busiest_vertex(rows(graph), backwards)
    block, count = forward_search(Rows(*backwards), "bfs", hub, graph.n)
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
        bit, left = best_bits(rows(graph), DEFAULTS[algorithm].arcs_a_word)
        if left <= MOST_LEFT_BY_MASKS:
            bits = EliminationBits(graph, algorithm, threads, best._backwards, bit)
            if (cost_by_masks := bits._work(pilot) + _VISIT_BY_MASKS * reached) < cost:
                best, cost = bits, cost_by_masks
    if _CALL + cost > allowed:
        return forward
    return _BySource(best, forward, leads_to_hub.tobytes())


def scanning(graph: Graph, algorithm: str, threads: int) -> Search:
    """The best search that uses no in-arcs."""
    forward = ForwardEarlyExit(graph, algorithm, 1)
    if algorithm == "bfs" and threads > 1 and suits_marks(rows(graph)):
        return _BySource(ForwardParallel(graph, algorithm, threads), forward)
    return forward


class _BySource(Search):
    """`best` serves the single sources that lead to the hub, or all of them, and `forward` serves the rest.

    Its `method` is that of `best`. Each result names the one that made it.
    """

    _starts_nearby = True

    def __init__(self, best: Search, forward: Search, leads_to_hub: bytes = b"") -> None:
        super().__init__(best._graph, best._algorithm, best._threads)
        self.method = best.method
        self._best, self._forward, self._leads_to_hub = best, forward, leads_to_hub

    def _serving(self, start: int | Request) -> Search:
        suits = isinstance(start, int) and (not self._leads_to_hub or self._leads_to_hub[start])
        return self._best if suits else self._forward

    def _search(self, source: int) -> Answer:
        return self._serving(source)._search(source)

    def _answer(self, request: Request) -> Answer:
        return self._forward._answer(request)

    def _method_for(self, start: int | Request) -> str:
        return self._serving(start).method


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
