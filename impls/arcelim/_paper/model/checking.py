"""The counted execution in Python, with a watch on every cell that it touches. It is meant for small graphs.

All items of a `par` are taken to run at once, so an execution without a conflict has none on any number of processors.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from types import FunctionType
from typing import Any

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._graph.graph import Graph
from arcelim._paper.classify import KINDS, UNREACHED
from arcelim._paper.lists import NEXT, Lists, allocate
from arcelim._paper.model.algorithms import Visits, algorithm_1, classify, find_sizes, new_visits, visit, visit_next
from arcelim._paper.model.pram import BARRIERS, ITEMS, WORK, new_pram
from arcelim._runtime.checks import algorithm_name, integer
from arcelim._runtime.jit import Array, i64, kernel


@dataclass(frozen=True)
class CheckedSearch:
    """What the watch saw of a preparation, a search and, after a DFS, the classification of its arcs."""

    steps: int  # that were watched, counted on one processor
    conflicts: int  # cells that one item of a `par` wrote and another read or wrote
    visits: int
    arcs_left: int  # arcs that were in a list after their target's visit, against Invariant 1
    order: Array
    kinds: Array  # as `classify_arcs` gives them; empty for a BFS


def interpreted(function: Any) -> Callable[..., Any]:
    """Return the Python source of a compiled function, in which the compiled functions that it calls are Python too."""
    source = getattr(function, "py_func", function)
    names = source.__globals__
    callees = {
        name: interpreted(names[name]) for name in source.__code__.co_names if hasattr(names.get(name), "py_func")
    }
    return FunctionType(source.__code__, names | callees, closure=source.__closure__)


class _WatchedArray:
    def __init__(self, execution: "WatchedExecution", name: str, values: Array) -> None:
        self._note, self._name, self._values = execution.note, name, values

    def __getitem__(self, index: int) -> int:
        self._note((self._name, int(index)), written=False)
        return self._values.item(index)

    def __setitem__(self, index: int, value: int) -> None:
        self._note((self._name, int(index)), written=True)
        self._values[index] = value


class WatchedExecution:
    """A preparation, and then a search that stops after each visit. The graph is only read, so it needs no watch."""

    def __init__(self, graph: Graph) -> None:
        self.pram, self.lists, self.visits = new_pram([]), allocate(graph, owners=1), new_visits(graph.n)
        self.conflicts: dict[tuple[int, str, int], None] = {}  # the `par`, array and index of each, in order
        self._graph, self._par = graph._csr, 0
        self._user: dict[tuple[str, int], int] = {}  # the item of the running `par` that used a cell; -1 for several
        self._written: set[tuple[str, int]] = set()
        self._lists, self._visits = Lists(*self._watched(self.lists)), Visits(*self._watched(self.visits))
        interpreted(find_sizes)(self.pram, self._graph, self._lists)
        interpreted(algorithm_1)(self.pram, self._graph, self._lists)

    def _watched(self, arrays: Lists | Visits) -> list[Any]:
        return [_WatchedArray(self, name, values) for name, values in arrays._asdict().items()]

    def note(self, cell: tuple[str, int], written: bool) -> None:
        item, par = self.pram.counts.item(ITEMS), self.pram.counts.item(BARRIERS)
        if not item:  # between two `par`s, one processor works alone
            return
        if par != self._par:
            self._par, self._user, self._written = par, {}, set()
        if written:
            self._written.add(cell)
        if self._user.setdefault(cell, item) != item:
            self._user[cell] = -1
            if cell in self._written:
                self.conflicts[par, *cell] = None

    def search(self, algorithm: str, source: int) -> Iterator[int]:
        """Run Algorithm 2 or 3, and yield each vertex as soon as it is visited."""
        at, a, go_on = 0, 0, interpreted(visit_next)
        interpreted(visit)(self.pram, self._lists, self._visits, source, -1, a)
        while at >= 0:
            yield int(self.visits.order[a])
            a += 1
            at = go_on(self.pram, self._graph, self._lists, self._visits, at, a, algorithm == "dfs")

    def classify(self, reached: int) -> Array:
        kinds = np.full(self._graph.indices.size, UNREACHED, np.int8)
        interpreted(classify)(self.pram, self._graph, self._visits, reached, _WatchedArray(self, "kinds", kinds))
        return KINDS[kinds]


@kernel
def in_lists(graph: CSR, lists: Lists) -> Array:
    """Tell of each arc whether following the links finds it."""
    found = np.zeros(graph.indices.size, np.bool_)
    for u in range(lists.head.size):
        slot = i64(lists.head[u])
        to_arc = graph.indptr[u] - slot - 1
        while lists.links[2 * slot + NEXT]:  # a broken link of 0 would lead nowhere for ever
            slot += i64(lists.links[2 * slot + NEXT])
            if slot + to_arc >= graph.indptr[u + 1]:
                break
            found[slot + to_arc] = True
    return found


def conflicts_of(graph: Graph, algorithm: str, source: int) -> list[str]:
    """Name the cells over which the items of a `par` conflict, in a preparation and a search."""
    execution = WatchedExecution(graph)
    list(execution.search(algorithm, source))
    return [f"{name}[{index}]" for _, name, index in execution.conflicts]


def check_search(graph: Graph, algorithm: str, source: int) -> CheckedSearch:
    """Run the counted execution under watch, and count what violates the paper's claims. It takes O(nm) time."""
    algorithm_name(algorithm)
    execution, order, left = WatchedExecution(graph), [], np.zeros(graph.m, np.bool_)
    for v in execution.search(algorithm, integer("source", source, 0, graph.n - 1)):
        order.append(v)
        left |= in_lists(graph._csr, execution.lists) & (execution.visits.number[graph.indices] >= 0)
    kinds = execution.classify(len(order)) if algorithm == "dfs" else KINDS[:0]
    return CheckedSearch(
        steps=int(execution.pram.counts[WORK]),
        conflicts=len(execution.conflicts),
        visits=len(order),
        arcs_left=int(left.sum()),
        order=np.array(order, np.int32),
        kinds=kinds,
    )
