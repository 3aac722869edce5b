"""Steps in the paper's model, counted from an execution.

A `par` over k items takes ceil(k / p) steps and ends in a barrier. A visit takes one more step, and so does
a turn of Algorithm 1's loop over the vertices. What the algorithms do does not depend on p, so one execution,
which logs how many items each `par` handled, gives the counts for every p.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcelim._checks import algorithm_name, instance, integer
from arcelim._csr import CSR
from arcelim._graph import Graph
from arcelim._model.pram import Pram, algorithm_1, visits
from arcelim._paper.lists import NEXT, Lists, allocate, eliminate, first_target, link_arc, size_in_arcs
from arcelim._runtime.jit import Array, kernel


@dataclass(frozen=True)
class StepCount:
    """`work` is the steps on one processor. A search's count holds that of Algorithm 1 as `preparation`."""

    work: int
    steps: int
    barriers: int
    preparation: "StepCount | None" = None


class Execution(NamedTuple):
    """The number of items in each `par`, and the vertices in the order of their visits."""

    preparation: Array
    search: Array
    order: Array

    def on(self, processors: int) -> StepCount:
        # Algorithm 1's first `par` stands before its loop, and is followed by no step of its own.
        preparation = StepCount(*_count(self.preparation, self.preparation.size - 1, processors))
        return StepCount(*_count(self.search, self.search.size, processors), preparation)


def _count(pars: Array, sequential: int, processors: int) -> tuple[int, int, int]:
    return int(pars.sum()) + sequential, int((-(-pars // processors)).sum()) + sequential, pars.size


def count_steps(graph: Graph, algorithm: str, source: int, processors: int = 1, *, check: bool = False) -> StepCount:
    """Run the paper's algorithm on simulated processors, and count what it takes.

    Parameters
    ----------
    graph : Graph
    algorithm : {"dfs", "bfs"}
    source : int
    processors : int, default 1
    check : bool, default False
        Whether to watch every access to memory. That takes some microseconds an arc.

    Returns
    -------
    StepCount
        It has `steps`, `barriers` and `work`, the steps on one processor. Its `preparation` has those of Algorithm 1.

    Raises
    ------
    ValueError
        With `check`, if in some step one processor writes a cell that another uses.
    """
    instance("graph", graph, Graph)
    algorithm_name(algorithm)
    source = integer("source", source, 0, graph.n - 1)
    processors = integer("processors", processors, 1, 2**62)
    if not check:
        return execute(graph, algorithm, source).on(processors)
    pram = Pram(processors)
    lists = algorithm_1(pram, graph._csr)
    preparation = StepCount(*pram.take_counts())
    for _ in visits(pram, graph._csr, lists, algorithm, source):
        pass
    return StepCount(*pram.take_counts(), preparation)


def execute(graph: Graph, algorithm: str, source: int) -> Execution:
    """Run Algorithm 1 and a search once, and log the size of each `par`."""
    lists = allocate(graph, owners=1)
    preparation = _logged_preparation(graph._csr, lists)
    return Execution(preparation, *_logged_search(graph._csr, lists, source, algorithm == "dfs"))


@kernel
def _logged_preparation(graph: CSR, lists: Lists) -> Array:
    n = lists.head.size
    size_in_arcs(graph, lists)
    pars = np.zeros(n + 1, np.int64)
    for u in range(n):
        lists.head[u] = graph.indptr[u] + u
        lists.links[2 * (graph.indptr[u] + u) + NEXT] = 1
        pars[0] += 1
    for u in range(n):
        for i in range(graph.indptr[u + 1] - graph.indptr[u]):
            link_arc(graph, lists, u, i)
            pars[u + 1] += 1
    return pars


@kernel
def _logged_search(graph: CSR, lists: Lists, v: int, depth_first: bool) -> tuple[Array, Array]:
    n = lists.head.size
    pars, order, waiting = np.zeros(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    visited = front = back = 0
    while v >= 0:
        for slot in lists.incoming[lists.in_indptr[v] : lists.in_indptr[v + 1]]:
            eliminate(lists.links, slot)
            pars[visited] += 1
        order[visited] = v
        visited += 1
        waiting[back] = v
        back += 1
        while front < back:
            v = first_target(graph, lists, waiting[back - 1 if depth_first else front])
            if v >= 0:
                break
            if depth_first:
                back -= 1
            else:
                front += 1
    return pars[:visited], order[:visited]
