"""The compiled search that serves one call. It advances in batches, and so goes little further than its reader."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import Any, cast

import numpy as np

from _nx_arcelim.reference import LeftToNetworkx
from _nx_arcelim.snapshot import OUT, current_snapshot, interchangeable
from _nx_arcelim.stamps import unchanged
from arcelim._runtime.jit import Array
from arcelim._search.search import NO_LIMIT, Request
from arcelim._shared.general import ResumableSearch

_FIRST_BUDGET, _GROWTH, _LAST_BUDGET = 512, 16, 2**21  # arcs and vertices; Ctrl-C is taken between batches


class Search:
    """A search of a graph's snapshot. `visited` counts the vertices that it has reached so far."""

    def __init__(self, graph: Any) -> None:
        self.graph, self.snapshot, self.visited, self.over = graph, current_snapshot(graph), 0, False
        self._source: tuple[int, Any] | None = None  # its vertex, and the caller's object if the label is not like it

    def nodes(self, vertices: Array) -> list[Any]:
        """Return the objects that networkx would give for these vertices."""
        nodes = self.snapshot.labels.of(vertices)
        if self._source is not None:
            root, source = self._source
            for place in (vertices == root).nonzero()[0].tolist():
                nodes[place] = source
        return nodes

    def start(self, kind: str, sources: list[Any] | None, limit: Any = None, sides: tuple[int, ...] = (OUT,)) -> None:
        """Prepare a "dfs" or a "bfs" from these nodes, or of the whole graph."""
        try:
            roots = np.arange(self.snapshot.n) if sources is None else [self.snapshot.vertex[node] for node in sources]
        except (KeyError, TypeError):
            raise LeftToNetworkx("an argument is no node") from None
        if sources and not interchangeable(sources[0], self.snapshot.labels.nodes[roots[0]]):
            self._source = roots[0], sources[0]
        if limit is not None and (not isinstance(limit, Real) or limit != limit):
            raise LeftToNetworkx("the depth limit is no number")
        depth = NO_LIMIT if limit is None else math.ceil(min(max(0.0, cast(float, limit)), NO_LIMIT))
        request = Request(np.asarray(roots, np.uint32), sources is not None, depth)
        self.arcs, self.table = self.snapshot.arcs(sides)
        self.walk = ResumableSearch(self.arcs._csr, kind, request)

    def batches(self) -> Iterator[tuple[slice, slice]]:
        """Search on, and yield the new places in the order of visits, and in the postorder."""
        walk, budget = self.walk, _FIRST_BUDGET
        while not self.over:
            visited, finished = walk.visited, walk.finished
            self.over, self.visited = walk.advance(budget), walk.visited
            budget = min(budget * _GROWTH, _LAST_BUDGET)
            yield slice(visited, walk.visited), slice(finished, walk.finished)

    def is_current(self) -> bool:
        """Tell whether the graph's nodes, and the rows of the visited vertices, are still those of the snapshot."""
        return self.snapshot.is_current() and unchanged(self.table, self.walk.order[: self.visited])

    def bfs(self, sources: list[Any] | None, limit: Any = None, sides: tuple[int, ...] = (OUT,)) -> Array:
        """Do the whole of a BFS, and return its vertices in the order of their visits."""
        self.start("bfs", sources, limit, sides)
        for _ in self.batches():
            pass
        if not self.is_current():
            self.snapshot.expire()
            raise LeftToNetworkx("a row has changed")
        return self.walk.order[: self.visited]
