"""What is left of the lists after each visit of a real search."""

from typing import NamedTuple

import numpy as np

from arcelim._graph.graph import Graph
from arcelim._paper.lists import Lists
from arcelim._paper.model.checking import WatchedExecution, in_lists


class Visit(NamedTuple):
    vertex: int
    parent: int
    remaining: list[tuple[int, int]]


def remaining_arcs(graph: Graph, lists: Lists) -> list[tuple[int, int]]:
    """The arcs found by following the links."""
    sources, found = np.repeat(np.arange(graph.n), np.diff(graph.indptr)), in_lists(graph._csr, lists)
    return list(zip(sources[found].tolist(), graph.indices[found].tolist(), strict=True))


def trace(graph: Graph, algorithm: str, source: int) -> list[Visit]:
    execution = WatchedExecution(graph)
    return [
        Visit(v, int(execution.visits.parent[v]), remaining_arcs(graph, execution.lists))
        for v in execution.search(algorithm, source)
    ]
