"""Steps in the paper's model, counted from an execution.

A `par` over k items takes ceil(k / p) steps and ends in a barrier. A visit takes one more step, and so does
a turn of Algorithm 1's loop over the vertices. What the algorithms do does not depend on p, so one execution,
which logs how many items each `par` handled, gives the counts for every p.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcelim._checks import algorithm_name, instance, integer
from arcelim._graph import Graph
from arcelim._methods.paper.lists import NEXT, Lists, allocate, eliminate, first_target, link_arc, size_in_arcs
from arcelim._model.pram import Pram, algorithm_1, visits
from arcelim._runtime.jit import Array, kernel
from arcelim._search import Rows, rows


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
    """Run the paper's algorithm on `processors` simulated processors, and count what it takes.

    With `check`, every access to memory is watched, and a `ValueError` is raised if in some step one processor
    writes a cell that another uses. That takes some microseconds an arc.
    """
    instance("graph", graph, Graph)
    algorithm_name(algorithm)
    source = integer("source", source, 0, graph.n - 1)
    processors = integer("processors", processors, 1, 2**62)
    if not check:
        return execute(graph, algorithm, source).on(processors)
    pram = Pram(processors)
    lists = algorithm_1(pram, rows(graph))
    preparation = StepCount(*pram.take_counts())
    for _ in visits(pram, rows(graph), lists, algorithm, source):
        pass
    return StepCount(*pram.take_counts(), preparation)


def execute(graph: Graph, algorithm: str, source: int) -> Execution:
    lists = allocate(graph, owners=1)
    preparation = _logged_preparation(rows(graph), lists)
    return Execution(preparation, *_logged_search(rows(graph), lists, source, algorithm == "dfs"))


@kernel
def _logged_preparation(graph: Rows, lists: Lists) -> Array:
    n = lists.head.size
    size_in_arcs(graph, lists)
    pars = np.zeros(n + 1, np.int64)
    for u in range(n):
        lists.head[u] = graph.start[u] + u
        lists.links[2 * (graph.start[u] + u) + NEXT] = 1
        pars[0] += 1
    for u in range(n):
        for i in range(graph.start[u + 1] - graph.start[u]):
            link_arc(graph, lists, u, i)
            pars[u + 1] += 1
    return pars


@kernel
def _logged_search(graph: Rows, lists: Lists, v: int, depth_first: bool) -> tuple[Array, Array]:
    n = lists.head.size
    pars, order, waiting = np.zeros(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    visited = front = back = 0
    while v >= 0:
        for slot in lists.incoming[lists.in_start[v] : lists.in_start[v + 1]]:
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
