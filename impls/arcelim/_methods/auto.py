"""`auto`: choose a method from cheap facts about the graph."""

from arcelim._graph import Graph
from arcelim._methods.bulk import EliminationBits, EliminationBulk
from arcelim._methods.forward import ForwardEarlyExit
from arcelim._methods.masks import best_bits
from arcelim._methods.tuning import DEFAULTS
from arcelim._search import Search, rows

# Listing the in-arcs costs several forward searches, which a single search cannot earn back.
WITHOUT_PREPARATION = ForwardEarlyExit.method

_LEAST_DENSITY = 32
_LEAST_ARCS = 2**16
_MOST_LEFT_BY_MASKS = 0.5


def choose(graph: Graph, algorithm: str, threads: int) -> Search:
    if graph.m < max(_LEAST_ARCS, _LEAST_DENSITY * graph.n):
        return ForwardEarlyExit(graph, algorithm, 1)
    if algorithm == "bfs":
        bit, left = best_bits(rows(graph), DEFAULTS[algorithm].arcs_a_word)
        if left <= _MOST_LEFT_BY_MASKS:
            return EliminationBits(graph, algorithm, threads, bit)
    return EliminationBulk(graph, algorithm, threads)
