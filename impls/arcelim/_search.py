"""What every method has in common."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from arcelim._checks import integer
from arcelim._graph import Graph
from arcelim._runtime.jit import Array
from arcelim._traversal import Answer, Traversal


class Rows(NamedTuple):
    """A graph as kernels see it. Targets are unsigned, so that numba tests no index for being negative."""

    start: Array
    target: Array


def rows(graph: Graph) -> Rows:
    return Rows(graph.indptr, graph.indices.view(np.uint32))


def index_type(count: int) -> type[np.unsignedinteger]:
    """The narrower of the two index types that can count to `count`."""
    return np.uint32 if count < 2**32 else np.uint64


class Search(ABC):
    """A method prepared for one graph, as `prepare` returns it. It runs one search at a time."""

    method: str

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        self._graph = graph
        self._rows = rows(graph)
        self._algorithm = algorithm
        self._threads = threads
        self._used = False

    def run(self, source: int, first_number: int = 0) -> Traversal:
        """Search from `source`, after a reset if an earlier search has made one necessary."""
        if self._graph.n == 0:
            raise ValueError("the graph has no vertex to start from")
        source = integer("source", source, 0, self._graph.n - 1)
        first_number = integer("first_number", first_number, 0, 2**62)
        self.reset()
        self._used = True
        return Traversal(self._algorithm, self._method_for(source), self._search(source), first_number)

    def reset(self) -> None:
        """Restore whatever the last search used up."""
        if self._used:
            self._restore()
            self._used = False

    def _method_for(self, source: int) -> str:
        return self.method

    def _restore(self) -> None:  # noqa: B027  (most methods use nothing up)
        pass

    @abstractmethod
    def _search(self, source: int) -> Answer: ...
