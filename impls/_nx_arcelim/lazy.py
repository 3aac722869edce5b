"""Generators that behave as networkx's do, even if the program changes the graph while it reads them.

A compiled search runs ahead of its reader, on a snapshot. Before a result is given, the rows are checked that
networkx's generator would have read since the last one. If one has changed, that generator is run on a stand-in for
the graph, which answers from the snapshot until the generator has repeated the results so far, and from the graph
after that. The generator is then in the state that it would have had without the backend, and gives the rest.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import compress, islice
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from _nx_arcelim.search import Search
from _nx_arcelim.snapshot import IN, NODES, OUT, Snapshot
from _nx_arcelim.stamps import GIVEN, STOPPED, Stamps, watch
from arcelim._runtime.jit import Array


class Batch(NamedTuple):
    """Some results, and the steps in which networkx comes to them. The other fields have a value for each step.

    A step reads the rows of the vertices from `first` to `last`, each of which names the next in `Reader.link`, and
    it opens an iterator over the row of `opened`. -1 is no vertex. `gives` says whether the step ends with a result.
    """

    results: Iterable[Any]
    first: Array
    last: Array | int
    opened: Array | int = -1
    gives: Array | bool = True


class _StandIn:
    """Stands in for one of a graph's dictionaries. Its iterators go on in the graph's own once `replaying` is over."""

    def __init__(self, snapshot: Snapshot, side: int) -> None:
        self._snapshot, self._side, self.replaying = snapshot, side, True

    def __len__(self) -> int:
        return self._snapshot.n

    def __contains__(self, node: Any) -> bool:
        return node in self._snapshot.vertex

    def __iter__(self) -> Iterator[Any]:
        return self._iterate(self._snapshot.whole, NODES, self._snapshot.labels.nodes)

    def __getitem__(self, node: Any) -> Iterator[Any]:
        (stamps, targets), v = self._snapshot.sides[self._side], self._snapshot.vertex[node]
        return self._iterate(stamps, v, self._snapshot.labels.of(targets[stamps.offsets[v] : stamps.offsets[v + 1]]))

    def _iterate(self, stamps: Stamps, number: int, keys: list[Any]) -> Iterator[Any]:
        given = 0
        while self.replaying and given < len(keys):
            yield keys[given]
            given += 1
        if not self.replaying:
            yield from stamps.resume(number, given)


class Reader(Search):
    """A search that gives its results until the graph changes. The rest come from `reference`, networkx's generator."""

    def __init__(self, graph: Any, generate: Callable[[Any], Iterator[Any]]) -> None:
        super().__init__(graph)
        self._double: Any = object.__new__(nx.DiGraph if graph.is_directed() else nx.Graph)
        sides = {"_node": NODES, "_adj": OUT} | ({"_pred": IN} if graph.is_directed() else {})
        self._stand_ins = {name: _StandIn(self.snapshot, side) for name, side in sides.items()}
        for name, stand_in in self._stand_ins.items():
            setattr(self._double, name, stand_in)
        self.reference = generate(self._double)
        self.link = np.empty(self.snapshot.n + 1, np.int32)
        self.link[-1], self.progress = -1, np.zeros(2, np.int64)
        self.edited: list[Any] | None = None  # the last result, if it is a layer that the program has edited

    def iterators(self, batches: Iterable[Batch]) -> Iterator[Iterator[Any]]:
        """Yield iterators which, read one after another, give all results."""
        whole = self.snapshot.whole.table.swapaxes(0, 1)
        for results, *columns in batches:
            steps = np.empty((4, np.size(columns[0])), np.int64)
            steps[0], steps[1], steps[2], steps[3] = columns
            checks = watch(whole, self.table, self.link, steps, self.progress)
            yield compress(results, checks)
            next(checks, None)  # the steps after the batch's last result
            if self.progress[STOPPED]:
                break
        if self.progress[STOPPED] or not self.is_current():
            yield self._take_over()

    def _take_over(self) -> Iterator[Any]:
        last = deque(islice(self.reference, self.progress[GIVEN]), maxlen=1)
        if self.edited is None:
            self.snapshot.expire()
        else:
            last[0][:] = self.edited
        for name, stand_in in self._stand_ins.items():
            stand_in.replaying = False
            setattr(self._double, name, getattr(self.graph, name))
        return self.reference
