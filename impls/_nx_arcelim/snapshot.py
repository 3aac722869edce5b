"""A networkx graph as CSR arrays, kept in the graph's own cache. numba is loaded when the first one is made."""

import struct
from itertools import chain, islice
from operator import is_, itemgetter
from typing import TYPE_CHECKING, Any, Literal

import networkx as nx

from _nx_arcelim.invalidation import Unpicklable, shown_nodes, version, watch
from _nx_arcelim.reference import LeftToNetworkx

if TYPE_CHECKING:
    from _nx_arcelim.library import Rows
    from arcelim import Graph

Direction = Literal["out", "in", "both"]
_KEY = "arcelim snapshot"
_CHUNK = 4096  # keys; they are read twice, and so many stay in the processor's cache
_SIDES = {"out": ["_adj"], "in": ["_pred"], "both": ["_adj", "_pred"]}


def _same_objects(old: list[Any], new: Any) -> bool:
    return len(old) == len(new) and all(map(is_, old, new))


def _contents(graph: "Graph") -> tuple[bytes, bytes]:
    return graph.indptr.tobytes(), graph.indices.tobytes()


class Snapshot(Unpicklable):
    """One state of a graph. Each direction is converted when it is first needed, in networkx's order for it."""

    def __init__(self, graph: Any) -> None:
        import numba

        if numba.config.DISABLE_JIT:
            raise LeftToNetworkx("numba is switched off")
        from _nx_arcelim.labels import Labels

        self.graph, self.version = graph, version(graph)
        watch(graph)
        self.shown = [list(nodes) for nodes in shown_nodes(graph)]
        self.labels = Labels(list(iter(graph)))
        self.n = len(self.labels.nodes)
        self.vertex = dict(zip(self.labels.nodes, range(self.n), strict=True))
        self._graphs: dict[Direction, Graph | None] = {}

    def is_current(self) -> bool:
        """Tell whether the graph is known to be in this state still."""
        if self.version() is not version(self.graph)():
            return False
        return not self.shown or all(map(_same_objects, self.shown, shown_nodes(self.graph)))

    def matches_graph(self) -> bool:
        """Compare the graph with this snapshot, node by node and arc by arc."""
        if not _same_objects(self.labels.nodes, self.graph):
            return False
        pairs = ((old, self._convert(direction)) for direction, old in self._graphs.items() if old is not None)
        return all(new is not None and _contents(old) == _contents(new) for old, new in pairs)

    def has(self, direction: Direction) -> bool:
        """Tell whether this direction has been converted, or has been found not to be convertible."""
        return (direction if self.graph.is_directed() else "out") in self._graphs

    def rows(self, direction: Direction) -> "Rows":
        """Return `converted(direction)` as kernels see it."""
        from _nx_arcelim.library import rows

        return rows(self.converted(direction))

    def converted(self, direction: Direction) -> "Graph":
        """Return the arcs in this direction. Raise `LeftToNetworkx` if arrays cannot stand for them."""
        direction = direction if self.graph.is_directed() else "out"
        if direction not in self._graphs:
            self._graphs[direction] = self._convert(direction)
        if (converted := self._graphs[direction]) is None:
            raise LeftToNetworkx("the graph's rows name its nodes by other objects")
        return converted

    def _convert(self, direction: Direction) -> "Graph | None":
        import numpy as np

        from arcelim import Graph

        if len(self.graph) != self.n:  # networkx's searches stop when they have seen that many nodes
            return None
        sides = [getattr(self.graph, name) for name in _SIDES[direction]]
        try:
            neighbours = [side[label] for label in self.vertex for side in sides]
            if not all(isinstance(side, dict) for side in sides):
                neighbours = [list(iter(row)) for row in neighbours]  # a filtered row's len() may be too large
            offsets = np.cumsum([0, *map(len, neighbours)])
            targets, all_keys = np.empty(offsets[-1], np.int32), chain.from_iterable(neighbours)
            for start in range(0, targets.size, _CHUNK):
                keys, chunk = list(islice(all_keys, _CHUNK)), targets[start : start + _CHUNK]
                # This takes a third less time than `np.fromiter` of a `map`. The spare key makes the result a tuple.
                struct.pack_into(f"{chunk.size}i", chunk.data, 0, *itemgetter(keys[0], *keys)(self.vertex)[1:])
                if not self.labels.stand_for(keys, chunk):
                    return None
        except KeyError:  # the graph's dictionaries contradict each other
            return None
        return Graph.from_csr(offsets[:: len(sides)], targets)


def cached_snapshot(graph: Any) -> Snapshot | None:
    """Return the snapshot in the graph's cache, unless it is out of date."""
    entries = getattr(graph, "__networkx_cache__", None)
    snapshot = entries.get(_KEY) if entries and nx.config.cache_converted_graphs else None
    return snapshot if snapshot is not None and snapshot.is_current() else None


def current_snapshot(graph: Any) -> Snapshot:
    """Return a snapshot of the graph as it is, from its cache if possible. Raise `LeftToNetworkx` if none is safe."""
    snapshot = cached_snapshot(graph)
    if snapshot is None:
        snapshot = Snapshot(graph)
        if nx.config.cache_converted_graphs and getattr(graph, "__networkx_cache__", None) is not None:
            graph.__networkx_cache__[_KEY] = snapshot
    return snapshot
