"""Steps in the paper's model, counted from a compiled execution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arcelim._graph.graph import Graph
from arcelim._paper.lists import allocate
from arcelim._paper.model.algorithms import algorithm_1, classify, find_sizes, level_by_level, new_visits, search
from arcelim._paper.model.checking import conflicts_of
from arcelim._paper.model.pram import BARRIERS, WORK, Pram, new_pram
from arcelim._runtime.checks import algorithm_name, instance, integer
from arcelim._runtime.jit import Array


@dataclass(frozen=True)
class StepCount:
    """`work` is the steps on one processor. A search's count holds that of Algorithm 1 as `preparation`."""

    work: int
    steps: int
    barriers: int
    preparation: "StepCount | None" = None


@dataclass(frozen=True)
class CountedSearch:
    """What a search took. Each tuple has an entry for each number of processors."""

    order: Array
    reached: int
    arcs_into_reached: int
    barriers: int
    prepare_barriers: int
    bytes: int  # of the lists and the in-arcs, which the paper adds to the graph
    levels: int  # the greatest distance in a BFS; 0 for a DFS
    steps: tuple[int, ...]
    prepare_steps: tuple[int, ...]  # Algorithm 1, and before it the run that finds the sizes of its arrays
    classify_steps: tuple[int, ...]  # what classifying the arcs adds to a DFS; empty for a BFS
    level_steps: tuple[int, ...]  # of a level-by-level BFS; empty for a DFS


def count_steps(graph: Graph, algorithm: str, source: int, processors: int = 1, *, check: bool = False) -> StepCount:
    """Run the paper's algorithm on simulated processors, and count what it takes.

    A `par` over k items takes ceil(k / p) steps and ends in a barrier. A visit takes one more step, and so does a turn
    of Algorithm 1's loop over the vertices.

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
        With `check`, if in some `par` one processor writes a cell that another uses.
    """
    instance("graph", graph, Graph)
    algorithm_name(algorithm)
    source = integer("source", source, 0, graph.n - 1)
    processors = integer("processors", processors, 1, 2**62)
    if check and (conflicts := conflicts_of(graph, algorithm, source)):
        raise ValueError(f"one processor writes {conflicts[0]} while another uses it")
    lists, preparing, searching = allocate(graph, owners=1), new_pram([processors]), new_pram([processors])
    find_sizes(new_pram([]), graph._csr, lists)
    algorithm_1(preparing, graph._csr, lists)
    search(searching, graph._csr, lists, new_visits(graph.n), source, algorithm == "dfs")
    return _step_count(searching, _step_count(preparing))


def _step_count(pram: Pram, preparation: StepCount | None = None) -> StepCount:
    return StepCount(int(pram.counts[WORK]), int(pram.steps[0]), int(pram.counts[BARRIERS]), preparation)


def count_search(graph: Graph, algorithm: str, source: int, processors: Sequence[int]) -> CountedSearch:
    """Run the preparation and a search once, and count their steps on each number of processors."""
    depth_first = algorithm_name(algorithm) == "dfs"
    source = integer("source", source, 0, graph.n - 1)
    processors = [integer("processors", p, 1, 2**62) for p in processors]
    lists, visits = allocate(graph, owners=1), new_visits(graph.n)
    preparing, searching = new_pram(processors), new_pram(processors)
    classifying, by_levels = new_pram(processors if depth_first else []), new_pram([] if depth_first else processors)
    find_sizes(preparing, graph._csr, lists)
    algorithm_1(preparing, graph._csr, lists)
    reached = int(search(searching, graph._csr, lists, visits, source, depth_first))
    if depth_first:
        classify(classifying, graph._csr, visits, reached, np.empty(graph.m, np.int8))
    order = visits.order[:reached].copy()
    return CountedSearch(
        order=order,
        reached=reached,
        arcs_into_reached=int(np.diff(lists.in_indptr)[order].sum()),
        barriers=int(searching.counts[BARRIERS]),
        prepare_barriers=int(preparing.counts[BARRIERS]),
        bytes=sum(array.nbytes for array in lists),
        levels=0 if depth_first else level_by_level(by_levels, graph._csr, source),
        steps=tuple(searching.steps.tolist()),
        prepare_steps=tuple(preparing.steps.tolist()),
        classify_steps=tuple(classifying.steps.tolist()),
        level_steps=tuple(by_levels.steps.tolist()),
    )
