"""What is left of the lists after each visit of a real search."""

from typing import NamedTuple

from arcelim._graph import Graph
from arcelim._model.pram import Pram, algorithm_1, visits
from arcelim._paper.lists import NEXT, Lists


class Visit(NamedTuple):
    vertex: int
    parent: int
    remaining: list[tuple[int, int]]


def remaining_arcs(graph: Graph, lists: Lists) -> list[tuple[int, int]]:
    """The arcs found by following the links."""
    arcs = []
    for u in range(graph.n):
        head, row = int(lists.head[u]), graph.indices[graph.indptr[u] : graph.indptr[u + 1]]
        slot = head + int(lists.links[2 * head + NEXT])
        while slot - head <= row.size:
            arcs.append((u, int(row[slot - head - 1])))
            slot += int(lists.links[2 * slot + NEXT])
    return arcs


def trace(graph: Graph, algorithm: str, source: int) -> list[Visit]:
    pram = Pram(processors=max(graph.n, 1))
    lists = algorithm_1(pram, graph._csr)
    found = visits(pram, graph._csr, lists, algorithm, source)
    return [Visit(v, parent, remaining_arcs(graph, lists)) for v, parent in found]
