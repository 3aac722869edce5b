"""The paper's algorithms on a simulated CREW PRAM, which watches every cell they touch.

It runs the Python source of the very steps that `elimination` compiles, so it is slow, and meant for small
graphs.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, cast

import numpy as np

from arcelim._csr import CSR
from arcelim._paper.lists import NEXT, Lists, eliminate, first_target, link_arc

_Cell = tuple[str, int]


class CrewViolation(ValueError):
    """In one step, a processor wrote a cell that another read or wrote."""


class Pram:
    """`processors` processors in lock step, with counts of their work, steps and barriers."""

    def __init__(self, processors: int) -> None:
        self.processors = processors
        self.work = self.steps = self.barriers = 0
        self._running = 0
        self._users: dict[_Cell, set[int]] = defaultdict(set)
        self._written: set[_Cell] = set()

    def note(self, cell: _Cell, written: bool) -> None:
        self._users[cell].add(self._running)
        if written:
            self._written.add(cell)

    def sequential_step(self) -> None:
        self.work += 1
        self.steps += 1

    def par(self, items: Sequence[int], body: Callable[[int], None]) -> None:
        for first in range(0, len(items), self.processors):
            self._users.clear()
            self._written.clear()
            for processor, item in enumerate(items[first : first + self.processors]):
                self._running = processor
                body(item)
                self.work += 1
            self.steps += 1
            for name, index in sorted(self._written):
                if len(users := sorted(self._users[name, index])) > 1:
                    raise CrewViolation(
                        f"in step {self.steps}, processors {users} use {name}[{index}] and one writes it"
                    )
        self.barriers += 1

    def take_counts(self) -> tuple[int, int, int]:
        counts = self.work, self.steps, self.barriers
        self.work = self.steps = self.barriers = 0
        return counts


class _Memory:
    def __init__(self, pram: Pram, name: str, values: list[int]) -> None:
        self._pram, self._name, self._values = pram, name, values

    def __getitem__(self, index: int) -> int:
        self._pram.note((self._name, int(index)), written=False)
        return self._values[index]

    def __setitem__(self, index: int, value: int) -> None:
        self._pram.note((self._name, int(index)), written=True)
        self._values[index] = int(value)


def _source_of(compiled: Any) -> Callable[..., Any]:
    return getattr(compiled, "py_func", compiled)


def algorithm_1(pram: Pram, graph: CSR) -> Lists:
    n, m = graph.indptr.size - 1, graph.indices.size
    in_degree = np.bincount(graph.indices, minlength=n)
    cells = {
        "head": [0] * n,
        "links": [0] * 2 * (m + n + 1),
        "in_indptr": [0, *(np.cumsum(in_degree) - in_degree).tolist()],
        "incoming": [0] * m,
    }
    lists = Lists(**{name: cast(Any, _Memory(pram, name, values)) for name, values in cells.items()})

    def start_list(u: int) -> None:
        lists.head[u] = graph.indptr[u] + u
        lists.links[2 * lists.head[u] + NEXT] = 1

    pram.par(range(n), start_list)
    for u in range(n):
        pram.par(range(graph.indptr[u + 1] - graph.indptr[u]), partial(_source_of(link_arc), graph, lists, u))
        pram.sequential_step()
    return lists


def visits(pram: Pram, graph: CSR, lists: Lists, algorithm: str, source: int) -> Iterator[tuple[int, int]]:
    """Run Algorithm 2 or 3, and yield each vertex with its parent as soon as it is visited."""
    waiting: list[int] = []
    place = -1 if algorithm == "dfs" else 0
    u, v = -1, source
    while v >= 0:
        arcs_in = range(lists.in_indptr[v], lists.in_indptr[v + 1])
        pram.par(arcs_in, lambda i: _source_of(eliminate)(lists.links, lists.incoming[i]))
        pram.sequential_step()
        yield v, u
        waiting.append(v)
        while waiting and (v := int(_source_of(first_target)(graph, lists, u := waiting[place]))) < 0:
            waiting.pop(place)
