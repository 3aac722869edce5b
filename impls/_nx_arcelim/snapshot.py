"""A networkx graph as CSR arrays, kept in the graph's own cache."""

import gc
import struct
from itertools import chain, compress, islice
from operator import is_not, itemgetter
from typing import Any

import networkx as nx
import numpy as np

from _nx_arcelim.reference import LeftToNetworkx, state
from _nx_arcelim.stamps import Stamps, unchanged
from arcelim import Graph
from arcelim._runtime.jit import Array

NODES, OUT, IN = range(1, 4)  # places among a graph's dictionaries, after the token of its state
_CHUNK = 4096  # keys; they are read twice, and so many stay in the processor's cache
_PLAIN = {int, str, bytes, bool, np.str_, np.bytes_, *(np.dtype(code).type for code in np.typecodes["AllInteger"])}


def interchangeable(a: Any, b: Any) -> bool:
    """Tell whether two equal nodes are one object, or immutable values that nothing but `is` can tell apart."""
    kind = type(a)
    if a is b or kind is not type(b):
        return a is b
    if isinstance(a, tuple):
        return kind.__eq__ is tuple.__eq__ and not hasattr(a, "__dict__") and all(map(interchangeable, a, b))
    if kind is float or isinstance(a, np.floating):
        return repr(a) == repr(b)  # 0.0 equals -0.0
    return kind in _PLAIN


class Labels:
    """The nodes of a graph, by vertex number.

    networkx gives a node as the key that it meets in a row, which may only be equal to the one in `G.nodes`: `1`, `1.0`
    and `np.int64(1)` are one node. One label is therefore right only if all keys for its vertex are interchangeable.
    """

    def __init__(self, nodes: list[Any]) -> None:
        self.nodes, kinds = nodes, set(map(type, nodes))
        # The type of all nodes, if they have but one, and equal objects of it are interchangeable.
        self._plain_kind = kinds.pop() if len(kinds) == 1 and kinds <= _PLAIN else None
        # An array is faster than a list, but the garbage collector cannot see a cycle that runs through one.
        self._array = None if any(map(gc.is_tracked, nodes)) else np.fromiter(nodes, object, len(nodes))

    def of(self, vertices: Array) -> list[Any]:
        """Return the nodes with these numbers."""
        if self._array is None:
            return list(map(self.nodes.__getitem__, vertices.tolist()))
        return self._array.take(vertices).tolist()

    def stand_for(self, keys: list[Any], vertices: Array) -> bool:
        """Tell whether each key is interchangeable with the label of its vertex."""
        if self._plain_kind and list(map(type, keys)).count(self._plain_kind) == len(keys):
            return True
        labels = self.of(vertices)
        distinct = list(map(is_not, keys, labels))
        return all(map(interchangeable, compress(keys, distinct), compress(labels, distinct)))


class Snapshot:
    """One state of a graph. Its rows out of nodes and into them are converted when they are first needed."""

    def __init__(self, dictionaries: list[dict[Any, Any]]) -> None:
        self.whole, self.labels = Stamps(dictionaries), Labels(list(dictionaries[NODES]))
        self.n = len(self.labels.nodes)
        self.vertex = dict(zip(self.labels.nodes, range(self.n), strict=True))
        self.sides: dict[int, tuple[Stamps, Array]] = {}  # with the targets of all rows, self-loops included
        self._arcs: dict[tuple[int, ...], tuple[Graph, Array] | None] = {}

    def is_current(self) -> bool:
        """Tell whether the graph has its state and its nodes still. Its rows are checked as they are searched."""
        return unchanged(self.whole.table, np.arange(len(self.whole.rows), dtype=np.uint32))

    def expire(self) -> None:
        self.whole.rows[0].clear()

    def arcs(self, sides: tuple[int, ...]) -> tuple[Graph, Array]:
        """Return the arcs in the rows of these sides, which are `OUT`, `IN` or both, and the rows' stamps."""
        if sides not in self._arcs:
            self._arcs[sides] = self._join(sides)
        if (arcs := self._arcs[sides]) is None:
            raise LeftToNetworkx("the graph's rows contradict its nodes or each other")
        return arcs

    def _join(self, sides: tuple[int, ...]) -> tuple[Graph, Array] | None:
        present = sorted({min(side, len(self.whole.rows) - 1) for side in sides})  # an undirected graph has only `OUT`
        if not all(side in self.sides or self._convert(side) for side in present):
            return None
        stamps, ends = zip(*map(self.sides.__getitem__, present), strict=True)
        sources = np.concatenate([np.repeat(np.arange(self.n), np.diff(each.offsets)) for each in stamps])
        targets = np.concatenate(ends, dtype=np.int64)
        # After a direct edit an edge may be known at one end only, and then networkx's components can overlap.
        if len(sides) > 1 and not np.array_equal(np.sort(sources << 32 | targets), np.sort(targets << 32 | sources)):
            return None
        return Graph.from_arcs(sources, targets, self.n), np.hstack([each.table for each in stamps])

    def _convert(self, side: int) -> bool:
        """Number the keys in one side's rows. Return False if the labels cannot stand for them."""
        outer = self.whole.rows[side]
        if list(outer) != self.labels.nodes or set(map(type, outer.values())) - {dict}:
            return False
        stamps = Stamps(list(outer.values()))
        targets, all_keys = np.empty(stamps.offsets[-1], np.int32), chain.from_iterable(stamps.rows)
        for start in range(0, targets.size, _CHUNK):
            keys, chunk = list(islice(all_keys, _CHUNK)), targets[start : start + _CHUNK]
            try:
                # This takes a third less time than `np.fromiter` of a `map`. The spare key makes the result a tuple.
                struct.pack_into(f"{chunk.size}i", chunk.data, 0, *itemgetter(keys[0], *keys)(self.vertex)[1:])
            except KeyError:
                return False
            if not self.labels.stand_for(keys, chunk):
                return False
        self.sides[side] = stamps, targets
        return True


def current_snapshot(graph: Any) -> Snapshot:
    """Return a snapshot of the graph, from its cache if possible."""
    entry = state(graph)
    dictionaries = [entry.token, graph._node, graph._adj, *([graph._pred] if graph.is_directed() else [])]
    kept, key = entry.snapshots if nx.config.cache_converted_graphs else {}, tuple(map(id, dictionaries))
    if key not in kept:
        kept[key] = Snapshot(dictionaries)
    elif not kept[key].is_current():
        kept[key].expire()
        raise LeftToNetworkx("the nodes have changed")
    return kept[key]
