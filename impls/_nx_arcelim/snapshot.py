"""A networkx graph as CSR arrays, kept in the graph's own cache."""

import struct
from itertools import chain, islice
from operator import is_, itemgetter
from typing import Any, NamedTuple

import numpy as np

from _nx_arcelim.labels import Labels
from _nx_arcelim.reference import CacheEntry, LeftToNetworkx, version
from _nx_arcelim.stamps import Stamps, unchanged
from arcelim import Graph
from arcelim._runtime.jit import Array

NODES, OUT, IN = range(1, 4)  # places among a graph's dictionaries, after the token of its version
_CHUNK = 4096  # keys; they are read twice, and so many stay in the processor's cache


class Arcs(NamedTuple):
    """The arcs that a search follows, and the table of the stamps of the rows that they were read from."""

    graph: Graph
    table: Array


def _dictionaries(graph: Any) -> list[Any]:
    return [version(graph), graph._node, graph._adj, *([graph._pred] if graph.is_directed() else [])]


class Snapshot(CacheEntry):
    """One state of a graph. Its rows out of nodes and into them are converted when they are first needed."""

    def __init__(self, graph: Any) -> None:
        self.whole = Stamps(dict(enumerate(_dictionaries(graph))))
        self.labels = Labels(list(graph._node))
        self.n = len(self.labels.nodes)
        self.vertex = dict(zip(self.labels.nodes, range(self.n), strict=True))
        self.sides: dict[int, tuple[Stamps, Array]] = {}  # with the targets of all rows, self-loops included
        self._arcs: dict[tuple[int, ...], Arcs | None] = {}

    def stands_for(self, graph: Any) -> bool:
        """Tell whether the graph has this version and these nodes still. Its rows are checked as they are searched."""
        return all(map(is_, self.whole.rows, _dictionaries(graph))) and self.is_current()

    def is_current(self) -> bool:
        return unchanged(self.whole.table, np.arange(len(self.whole.rows), dtype=np.uint32))

    def expire(self) -> None:
        self.whole.rows[0].clear()

    def arcs(self, sides: tuple[int, ...]) -> Arcs:
        """Return the arcs in the rows of these sides, which are `OUT`, `IN` or both."""
        if sides not in self._arcs:
            self._arcs[sides] = self._join(sides)
        if (arcs := self._arcs[sides]) is None:
            raise LeftToNetworkx("the graph's rows contradict its nodes or each other")
        return arcs

    def _join(self, sides: tuple[int, ...]) -> Arcs | None:
        present = sorted({min(side, len(self.whole.rows) - 1) for side in sides})  # an undirected graph has only `OUT`
        if not all(side in self.sides or self._convert(side) for side in present):
            return None
        stamps, ends = zip(*map(self.sides.__getitem__, present), strict=True)
        sources = np.concatenate([np.repeat(np.arange(self.n), np.diff(each.offsets)) for each in stamps])
        targets = np.concatenate(ends, dtype=np.int64)
        # After a direct edit an edge may be known at one end only, and then networkx's components can overlap.
        if len(sides) > 1 and not np.array_equal(np.sort(sources << 32 | targets), np.sort(targets << 32 | sources)):
            return None
        return Arcs(Graph.from_arcs(sources, targets, self.n), np.hstack([each.table for each in stamps]))

    def _convert(self, side: int) -> bool:
        """Number the keys in one side's rows. Return False if the labels cannot stand for them."""
        outer = self.whole.rows[side]
        if list(outer) != self.labels.nodes or set(map(type, outer.values())) - {dict}:
            return False
        stamps = Stamps(outer)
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
