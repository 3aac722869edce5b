"""Fill numba's cache, by making every kind of call on graphs that need each type of array.

Some kernels, and some steps within one, run only on large graphs. Thresholds of 0 bring them out on small ones.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from arcelim._derived.shortest_path import shortest_path
from arcelim._derived.strong_components import strong_components
from arcelim._derived.topological import find_cycle
from arcelim._derived.weak_components import weak_components
from arcelim._graph.graph import Graph
from arcelim._graph.interpreted import stop_interpreting
from arcelim._methods.calls import bfs, dfs, prepare
from arcelim._methods.dispatch import KERNELS, PARALLEL, SINGLE, Kernel
from arcelim._methods.registry import REGISTRY, Method, methods
from arcelim._methods.traits import Setup
from arcelim._paper.classify import classify_arcs
from arcelim._paper.model.checking import check_search
from arcelim._paper.model.counting import count_search
from arcelim._runtime.checks import ALGORITHMS
from arcelim._runtime.notice import NOTICE
from arcelim._runtime.tuning import TUNING

_WIDE = 2**16 + 2  # so many vertices, or arcs in a row, need more than 16 bits
_EAGER = replace(
    TUNING,
    large_vertices=0,
    large_vertices_an_arc=0,
    band_width=0,
    few_vertices=0,
    cached_vertices=0,
    cached_buckets=0,
    short_row_density=2**10,
    large_pilot_density_dfs=0,
    large_pilot_density_bfs=0,
    bulk_call_cost=0,
    dfs_arc_price=1,
    bfs_arc_price=1,
    review_every=64,
    prefix_length=2,
    arcs_a_thread=1,
    chunk_arcs=2**10,
    chunk_team=(0, 0),
    level_team=(0, 0),
    direction_team=(0, 0),
)


def compilation_jobs() -> Iterator[tuple[str, Callable[[], None]]]:
    """Yield the name of each part of the library, and a function that compiles it or finds it in the cache."""
    NOTICE.due = False
    stop_interpreting()
    graphs: list[Graph] = []
    yield "graphs", lambda: graphs.extend(_graphs())
    yield "paths, components and forests", partial(_run_functions, graphs)
    for kernel in KERNELS:
        if kernel.request == SINGLE:
            yield kernel.name, partial(_run_kernel, kernel, graphs)
    yield "a narrow BFS on two threads", _run_narrow_bfs
    in_table = {method for kernel in KERNELS for method in kernel.methods}
    for method in REGISTRY.values():
        if method.package is None and method.name not in in_table:
            yield method.name, partial(_run_method, method, graphs)
    yield "the conversion of peers' answers", _run_peers


def _graphs() -> Iterator[Graph]:
    """Yield a dense graph and a wide one, each directed and not, and with unsorted and sorted rows.

    Their degrees are skewed, which leaves rare vertices for a bulk step. Vertex n has an arc to each lesser one, and
    vertex n + 1 has no arcs.
    """
    for n, m in ((2000, 300_000), (_WIDE, 600_000)):
        tails, heads = (n * np.random.default_rng(0).random((2, m)) ** 4).astype(int)
        tails, heads = np.append(tails, np.full(n, n)), np.append(heads, np.arange(n))
        for undirected in (False, True):
            graph = Graph.from_arcs(tails, heads, n + 2, undirected=undirected)
            yield from (graph, graph.reversed().reversed())


def _run_functions(graphs: list[Graph]) -> None:
    for graph in graphs:
        for search in (dfs, bfs):
            for source in (None, graph.n - 1, [0, 1]):
                found = search(graph, source)
                _ = found.postorder, classify_arcs(graph, found), classify_arcs(graph, found, 2)
            search(graph, 1, depth_limit=1)
        strong_components(graph)
        weak_components(graph, 2)
        shortest_path(graph, 0, 1)
    find_cycle(Graph.from_arcs([0], [1]))
    for algorithm in ALGORITHMS:
        check_search(Graph.from_arcs([0], [1]), algorithm, 0)
        for graph in graphs[::4]:
            count_search(graph, algorithm, 0, [2])


def _run_peers() -> None:
    for algorithm in ALGORITHMS:
        for method in methods(algorithm):
            if method.package is not None:
                _ = prepare(Graph.from_arcs([0], [1]), algorithm, method.name).run(0).parent


def _run_kernel(kernel: Kernel, graphs: list[Graph]) -> None:
    """Run a row of the table whether or not its traits hold, and test those too."""
    for graph in graphs:
        for tuning in (TUNING, _EAGER):
            for threads, plain in ((1, False), (2, False), (1, bool(graph._facts.symmetric))):
                setup = Setup(graph, kernel.algorithms[0], threads, tuning, plain)
                for trait in kernel.traits:
                    trait(setup)
                kernel.bind(setup, kernel.methods[-1])(1)


def _run_narrow_bfs() -> None:
    """Search a path, whose frontier no team can share."""
    path, tuning = Graph.from_arcs(np.arange(2000), np.arange(1, 2001)), replace(_EAGER, chunk_team=(64, 64))
    REGISTRY[PARALLEL].prepare(path, "bfs", 2, tuning).run(0)


def _run_method(method: Method, graphs: list[Graph]) -> None:
    """Run a method that has its own `Search`. One with a barrier for each visit starts where it finds nothing."""
    for graph in graphs[::4] if method.judged else graphs:
        for algorithm in method.algorithms:
            for threads in (1, 2):
                if method.judged:
                    search = prepare(graph, algorithm, method.name, threads)
                    search.run(graph.n - 1)
                    search.run([graph.n - 1])
                else:
                    for tuning in (TUNING, _EAGER):
                        method.prepare(graph, algorithm, threads, tuning).run(1)
