"""What `auto` does in a *plain call*, a `dfs` or `bfs` with no `prepare` before it.

Listing the in-arcs costs several forward searches, which one search cannot earn back. A symmetric graph is its own
list, though. Where nobody has said whether a graph is symmetric, it is tested once the plain calls on it have lost
about as much time as the test takes.
"""

import numpy as np

from arcelim._graph import Graph
from arcelim._methods.baselines.forward import ForwardEarlyExit
from arcelim._methods.beyond.auto import scanning
from arcelim._methods.beyond.bottom_up import free_backwards
from arcelim._methods.beyond.bulk import EliminationBulk
from arcelim._methods.shared.marks import suits_marks
from arcelim._runtime.interrupts import SCATTERING, interruptibly
from arcelim._search import Search, Sources, rows
from arcelim._traversal import Traversal

_LEAST_ARCS = 2**18  # on fewer, the search is over before the calls for a bulk step are
_DENSE, _DENSE_WHEN_LARGE = 64, 6  # arcs a vertex
_SEARCHES_BEFORE_A_TEST = 5


def plain_call(
    graph: Graph, algorithm: str, threads: int, source: Sources, first_number: int, depth_limit: int | None
) -> Traversal:
    facts = graph._facts
    if graph.m < _LEAST_ARCS or depth_limit is not None or not isinstance(source, int | np.integer):
        return ForwardEarlyExit(graph, algorithm, 1).run(source, first_number, depth_limit=depth_limit)
    if facts.symmetric is None and facts.plain_rows >= _SEARCHES_BEFORE_A_TEST * graph.n:
        interruptibly(SCATTERING.may_be_long(graph.n, graph.m), facts.test_symmetry, graph.indptr, graph.indices)
    found = _search(graph, algorithm, threads).run(source, first_number)
    if facts.symmetric is None and facts.sorted_rows and algorithm == "bfs" and _gains_in_bulk(graph):
        facts.plain_rows += _rows_scanned(graph, found)
    return found


def _search(graph: Graph, algorithm: str, threads: int) -> Search:
    if graph._facts.symmetric and algorithm == "dfs" and graph.m >= _DENSE * graph.n:
        return _UntilNoArcSurvives(graph, algorithm, 1)
    if graph._facts.symmetric and algorithm == "bfs" and _gains_in_bulk(graph):
        return EliminationBulk(graph, algorithm, threads, free_backwards(graph))
    return scanning(graph, algorithm, threads)


def _gains_in_bulk(graph: Graph) -> bool:
    return graph.m >= _DENSE * graph.n or (graph.m >= _DENSE_WHEN_LARGE * graph.n and suits_marks(rows(graph)))


def _rows_scanned(graph: Graph, found: Traversal) -> int:
    """A BFS that reaches every vertex has stopped at the parent of the last."""
    order = found.order
    return int(found.number[found.parent[order[-1]]] - found.number[order[0]]) if order.size == graph.n else order.size


class _UntilNoArcSurvives(ForwardEarlyExit):
    """In a symmetric graph, no arc leads to a vertex whose own row is empty."""

    def _enough(self) -> int:
        return int(np.count_nonzero(self._rows.start[1:] != self._rows.start[:-1]))
