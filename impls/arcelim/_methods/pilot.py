"""How a prepared `auto` chooses on a dense graph: it counts what each method would spend on one pilot search.

The pilot starts from a vertex that leads to the *hub*, a vertex in the densest part of the graph. What it finds is
trusted for every source that leads there too. Other sources may see a quite different graph, and get the forward
search. A bulk method usually wins where some vertex is out of reach or is found late, since the forward search then
scans nearly all arcs.

Costs are in arcs scanned by the forward search. The constants are fitted to the experiments `dense` and `peers`.
"""

from arcelim._graph.csr import CSR
from arcelim._graph.in_arcs import busiest_vertex
from arcelim._methods.dispatch import BITS, BULK, EARLY_EXIT, bind
from arcelim._methods.traits import Run, Setup, rows_shrink
from arcelim._runtime.jit import Array, i64, step

_VISIT = {"dfs": (50, 55), "bfs": (20, 20)}  # the cost of a visit: forward, and in bulk
_VISIT_BY_MASKS = 65  # high enough that masks are taken only where they clearly beat `bfs-bulk`
_CACHE_MISS = 200


def run_pilot(setup: Setup) -> tuple[str, tuple[str, Run], bytes] | None:
    """Return the cheapest bulk method, its bound kernel and a byte for each vertex that is 1 if it leads to the hub.

    Return None if no bulk method promises enough over the forward search.
    """
    tuning, depth_first = setup.tuning, setup.algorithm == "dfs"
    pilot, leads_to_hub = _pilot_source(setup)
    result, reached = bind(setup, EARLY_EXIT)[1](pilot)
    visit, visit_in_bulk = _VISIT[setup.algorithm]
    if depth_first and reached > tuning.cached_rows:
        visit += _CACHE_MISS
    scanned = _arcs_scanned(setup.graph._csr, result[0, :reached], result[2, :-1], depth_first)
    allowed = tuning.pilot_margin * (scanned + visit * reached) - tuning.bulk_call_cost
    if allowed < visit_in_bulk * reached:
        return None

    method, bound = BULK, bind(setup, BULK)
    cost = bound[1](pilot)[2] + visit_in_bulk * reached
    if not depth_first and cost > _VISIT_BY_MASKS * reached and rows_shrink(setup):
        by_masks = bind(setup, BITS)
        if (cost_by_masks := by_masks[1](pilot)[2] + _VISIT_BY_MASKS * reached) < cost:
            method, bound, cost = BITS, by_masks, cost_by_masks
    return (method, bound, leads_to_hub) if cost <= allowed else None


def _pilot_source(setup: Setup) -> tuple[int, bytes]:
    """Search backwards from the hub. Return the vertex found last, and a byte for each vertex that is 1 if found."""
    into = setup.graph._in_arcs(setup.threads, setup.tuning)
    backwards = Setup(setup.graph._reversed_by(into), "bfs", 1, setup.tuning)
    result, count = bind(backwards, EARLY_EXIT)[1](busiest_vertex(setup.graph._csr, into))
    return int(result[0, count - 1]), (result[1, :-1] >= 0).tobytes()


@step
def _arcs_scanned(graph: CSR, order: Array, parent: Array, depth_first: bool) -> int:
    """Count the arcs that `forward-early-exit` scanned in the search that gave this tree."""
    arcs, last = 0, i64(order[-1])
    stopped = order.size == parent.size and order.size > 1
    for u in order:
        arcs += graph.indptr[u + 1] - graph.indptr[u]
        if stopped and not depth_first and u == parent[last]:
            break
    while stopped and depth_first and parent[last] >= 0:  # the vertices on the stack were not finished
        arc = graph.indptr[parent[last]]
        while graph.indices[arc] != last:
            arc += 1
        last = i64(parent[last])
        arcs -= graph.indptr[last + 1] - arc - 1
    return arcs
