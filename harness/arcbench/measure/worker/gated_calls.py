"""Calls that only the gate times, in the shape of methods: forests, strong components and the networkx backend.

They answer other questions than a search from one source, so an experiment could not fairly rank them beside one.
"""

from functools import lru_cache
from typing import Any

import numpy as np

import arcelim
from arcbench.measure.worker.compiling import off_the_clock
from arcbench.measure.worker.forgetting import forgetful
from arcbench.measure.worker.reference import EVERY_VERTEX, Integers, reference_search
from arcbench.measure.worker.verification import WrongAnswer, verify


class GatedCall:
    """`run(source)` is timed, and `check` then raises `WrongAnswer` unless its answer is right."""

    algorithms: tuple[str, ...] = ("dfs", "bfs")
    most_arcs: int | None = None

    def __init__(self, graph: arcelim.Graph, algorithm: str, threads: int) -> None:
        self.graph, self.algorithm = graph, algorithm

    def check(self, answer: Any, reference: Integers) -> None:
        raise NotImplementedError


@lru_cache(maxsize=1)
def _reference_forest(graph: arcelim.Graph, algorithm: str) -> Integers:
    return reference_search(graph.indptr, graph.indices, EVERY_VERTEX, algorithm == "dfs")


class Forest(GatedCall):
    def run(self, source: int) -> Any:
        return forgetful(self.graph, getattr(arcelim, self.algorithm))(self.graph)

    def check(self, answer: Any, reference: Integers) -> None:
        verify(self.graph, self.algorithm, True, answer, _reference_forest(self.graph, self.algorithm))


@lru_cache(maxsize=1)
def _scipys_components(graph: arcelim.Graph) -> Integers:
    from scipy.sparse import csgraph, csr_array

    matrix = csr_array((np.ones(graph.m), graph.indices.copy(), graph.indptr.astype(np.int32)), (graph.n, graph.n))
    return csgraph.connected_components(matrix, connection="strong")[1]


class StrongComponents(GatedCall):
    algorithms = ("dfs",)

    def run(self, source: int) -> Any:
        return forgetful(self.graph, arcelim.strong_components)(self.graph)

    def check(self, answer: Any, reference: Integers) -> None:
        right = _scipys_components(self.graph)
        pairs = np.unique(answer.astype(np.int64) * self.graph.n + right)
        if not pairs.size == np.unique(answer).size == right.max() + 1:
            raise WrongAnswer("the components differ from SciPy's")


@lru_cache(maxsize=1)
def _as_networkx(graph: arcelim.Graph) -> Any:
    with off_the_clock():
        import networkx as nx

    nx.config.warnings_to_ignore.add("cache")
    converted = nx.empty_graph(graph.n, nx.DiGraph)
    sources = np.repeat(np.arange(graph.n), np.diff(graph.indptr))
    converted.add_edges_from(zip(sources.tolist(), graph.indices.tolist(), strict=True))
    return converted


class NetworkxBackend(GatedCall):
    """Its preparation is the first call on a networkx graph, which converts it."""

    most_arcs = 100_000  # networkx takes a microsecond to add an arc

    def __init__(self, graph: arcelim.Graph, algorithm: str, threads: int) -> None:
        super().__init__(graph, algorithm, threads)
        self._nx_graph = _as_networkx(graph)
        import networkx as nx

        self._edges = getattr(nx, f"{algorithm}_edges")
        self._nx_graph.__networkx_cache__.clear()
        next(self._edges(self._nx_graph, 0, backend="arcelim"), None)

    def run(self, source: int) -> Any:
        return list(self._edges(self._nx_graph, source, backend="arcelim"))

    def check(self, answer: Any, reference: Integers) -> None:
        parents, children = np.array(answer, np.int64).reshape(-1, 2).T
        parent = np.full(self.graph.n, -1)
        parent[children] = parents
        verify(self.graph, self.algorithm, True, (np.append(reference[0, 0], children), parent), reference)


GATED_CALLS: dict[str, type[GatedCall]] = {
    "forest": Forest,
    "strong-components": StrongComponents,
    "networkx-backend": NetworkxBackend,
}
