"""The compiled search that serves one call. It advances in batches, and so goes little further than its reader."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from _nx_arcelim.labels import interchangeable
from _nx_arcelim.reference import SNAPSHOT, LeftToNetworkx, cached_snapshot
from _nx_arcelim.snapshot import OUT, Snapshot
from _nx_arcelim.stamps import unchanged
from arcelim._runtime.jit import Array
from arcelim._search import NO_LIMIT, Request
from arcelim._shared.general import ResumableSearch

_FIRST_BUDGET, _GROWTH, _LAST_BUDGET = 512, 16, 2**21  # arcs and vertices; Ctrl-C is taken between batches


def _limit(depth_limit: Any) -> int:
    if depth_limit is None:
        return NO_LIMIT
    is_real = isinstance(depth_limit, Real)
    if not is_real or depth_limit != depth_limit:
        raise LeftToNetworkx("the depth limit is no number")
    return math.ceil(max(0, depth_limit)) if depth_limit < NO_LIMIT else NO_LIMIT


class Search:
    """A search of a graph's snapshot. `visited` counts the vertices that it has reached so far."""

    def __init__(self, graph: Any) -> None:
        self.graph, self.visited, self.over = graph, 0, False
        self.snapshot: Snapshot = cached_snapshot(graph) or Snapshot(graph)
        if nx.config.cache_converted_graphs and getattr(graph, "__networkx_cache__", None) is not None:
            graph.__networkx_cache__[SNAPSHOT] = self.snapshot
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
        """Prepare a search from these nodes, or of the whole graph.

        Its `kind` is "dfs", "bfs", or "layers" for a BFS in which networkx reads on after it has seen every node.
        """
        snapshot = self.snapshot
        try:
            roots = np.arange(snapshot.n) if sources is None else [snapshot.vertex[node] for node in sources]
        except (KeyError, TypeError):
            raise LeftToNetworkx("an argument is no node") from None
        if sources and not interchangeable(sources[0], snapshot.labels.nodes[roots[0]]):
            self._source = roots[0], sources[0]
        request = Request(np.asarray(roots, np.uint32), sources is not None, _limit(limit))
        (arcs, self.table), self._stops_early = snapshot.arcs(sides), kind == "bfs"
        self.walk = ResumableSearch(arcs._csr, "dfs" if kind == "dfs" else "bfs", request)

    def batches(self) -> Iterator[tuple[slice, slice]]:
        """Search on, and yield the new places in the order of visits, and in the postorder."""
        walk, budget = self.walk, _FIRST_BUDGET
        while not self.over:
            visited, finished = walk.visited, walk.finished
            self.over, self.visited = walk.advance(budget), walk.visited
            budget = min(budget * _GROWTH, _LAST_BUDGET)
            yield slice(visited, walk.visited), slice(finished, walk.finished)

    def rows_read(self) -> Array:
        """Return the vertices whose rows networkx may have read to come this far."""
        order, parent = self.walk.order[: self.visited], self.walk.parent[: self.visited]
        if self._stops_early and 1 < self.visited == self.snapshot.n and parent[1:].min() >= 0:
            return order[: (order == parent[-1]).argmax() + 1]
        return order

    def run(self, kind: str, sources: list[Any] | None, limit: Any = None, sides: tuple[int, ...] = (OUT,)) -> Array:
        """Do the whole of a search, and return its vertices in the order of their visits."""
        self.start(kind, sources, limit, sides)
        for _ in self.batches():
            pass
        self.confirm(self.rows_read())
        return self.walk.order[: self.visited]

    def confirm(self, vertices: Array) -> None:
        """Raise `LeftToNetworkx` if the snapshot is out of date in the rows of these vertices."""
        if not unchanged(self.table, vertices):
            self.snapshot.expire()
            raise LeftToNetworkx("a row has changed")
