"""`elimination`: Algorithms 1, 2 and 3 of J. L. Träff, arXiv:1305.1222, with a `prange` for each `par`.

Visiting a vertex links every arc into it out of its list (Invariant 1), so the first arc left in a list always
leads to an unvisited vertex. The arcs into one vertex lie in different lists, so no two threads share a cell.

Each `par` is a function of its own. Inside one function, numba may move a later read of the lists to before
the loop, since it does not see that `eliminate` writes them.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress

import numba
import numpy as np
from numba import prange

from arcelim._graph.csr import CSR
from arcelim._graph.graph import Graph
from arcelim._paper.lists import Lists, allocate, counts_to_places, eliminate, first_target, link_arc, start_list
from arcelim._runtime.interrupts import CostEstimate
from arcelim._runtime.jit import Array, i64, parallel_kernel, step, u64
from arcelim._runtime.system import OPENMP_SURVIVES_FORK, at_fork
from arcelim._search.search import Search
from arcelim._search.stopping import stoppable_result, stopped
from arcelim._search.traversal import Answer, Tree, blank_tree

_LAYER = threading.Lock()  # numba's fallback layer aborts the process if two threads enter it
_inherited_openmp = False


def _after_fork() -> None:
    global _LAYER, _inherited_openmp
    _LAYER = threading.Lock()
    with suppress(ValueError):  # no layer has started
        _inherited_openmp = numba.threading_layer() == "omp" and not OPENMP_SURVIVES_FORK


at_fork(after_in_child=_after_fork)


@contextmanager
def numba_threads(count: int) -> Iterator[None]:
    """Run `prange` loops on `count` threads, or on NUMBA_NUM_THREADS if that is less."""
    if _inherited_openmp:  # numba would end the process
        raise RuntimeError(
            "method 'elimination' cannot run after a fork from a process that has used GNU OpenMP. Start processes "
            "with multiprocessing's 'spawn' method, set NUMBA_THREADING_LAYER=workqueue, or use 'elimination-team'"
        )
    before = numba.get_num_threads()  # this starts the layer; the number is the calling thread's own
    with _LAYER if numba.threading_layer() == "workqueue" else nullcontext():
        numba.set_num_threads(min(count, numba.config.NUMBA_NUM_THREADS))
        try:
            yield
        finally:
            numba.set_num_threads(before)


class Elimination(Search):
    method = "elimination"
    _search_cost = CostEstimate(vertex=20_000, arc=50)

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        super().__init__(graph, algorithm, threads)
        self._lists = allocate(graph, owners=1)
        counts = np.zeros((max(1, min(threads, graph.m // max(graph.n, 1))), graph.n), np.uint32)
        with numba_threads(threads):
            _par_in_degrees(graph.indices, counts, self._lists.in_indptr[1:])
            _algorithm_1(self._csr, self._lists)

    def _restore(self) -> None:
        with numba_threads(self._threads):
            _par_relink(self._lists.links)

    def _search(self, source: int) -> Answer:
        result = stoppable_result(self._graph.n, self._algorithm)
        search = _algorithm_2 if self._algorithm == "dfs" else _algorithm_3
        with numba_threads(self._threads):
            return result, search(self._csr, self._lists, result, source)

    def _forest(self, roots: Array) -> Answer:
        result = stoppable_result(self._graph.n, self._algorithm)
        with numba_threads(self._threads):
            return result, _each_root(self._csr, self._lists, result, roots, self._algorithm == "dfs")


@parallel_kernel
def _par_in_degrees(indices: Array, counts: Array, in_degree: Array) -> None:
    """Find the sizes of the arrays of in-arcs, which the paper takes as given, within its bounds of time and space.

    A first run of Algorithm 1 that only counts would do, but doubles its barriers. Here each of at most m/n processors
    counts a part of the arcs in a row of `counts`, and the rows are added up.
    """
    parts = len(counts)
    for part in prange(parts):
        for arc in range(indices.size * i64(part) // parts, indices.size * (i64(part) + 1) // parts):
            counts[part, indices[u64(arc)]] += 1
    for v in prange(in_degree.size):
        for part in range(parts):
            in_degree[v] += counts[part, v]


@parallel_kernel
def _par_start_lists(indptr: Array, head: Array, links: Array) -> None:
    for u in prange(head.size):
        start_list(indptr, head, links, i64(u))


@parallel_kernel
def _par_link_arcs(graph: CSR, lists: Lists, u: int) -> None:
    indptr, indices = graph  # numba passes arrays into a parallel loop, but not named tuples of them
    head, links, in_indptr, incoming = lists
    for i in prange(indptr[u + 1] - indptr[u]):
        link_arc(CSR(indptr, indices), Lists(head, links, in_indptr, incoming), u, i64(i))


@parallel_kernel
def _par_eliminate(links: Array, slots: Array) -> None:
    for i in prange(slots.size):
        eliminate(links, slots[i])


@parallel_kernel
def _par_relink(links: Array) -> None:
    for cell in prange(links.size):
        links[cell] = 1


@step
def _algorithm_1(graph: CSR, lists: Lists) -> None:
    """Compute the incoming arcs and link the lists, given the in-degrees in `in_indptr[1:]`."""
    counts_to_places(lists.in_indptr[1:], 0)
    _par_start_lists(graph.indptr, lists.head, lists.links)
    for u in range(lists.head.size):
        _par_link_arcs(graph, lists, u)


@step
def _eliminate_arcs_into(lists: Lists, v: int) -> None:
    _par_eliminate(lists.links, lists.incoming[lists.in_indptr[v] : lists.in_indptr[v + 1]])


@step
def _algorithm_2(graph: CSR, lists: Lists, result: Array, s: int) -> int:
    return _depth_first(graph, lists, blank_tree(result), s, i64(0))


@step
def _algorithm_3(graph: CSR, lists: Lists, result: Array, s: int) -> int:
    return _breadth_first(graph, lists, blank_tree(result), s, i64(0))


@step
def _each_root(graph: CSR, lists: Lists, result: Array, roots: Array, depth_first: bool) -> int:
    """Grow a forest. The arcs into earlier trees stay eliminated, so Invariant 1 holds from root to root."""
    tree, a = blank_tree(result), i64(0)
    for s in roots:
        if stopped(tree):
            break
        if tree.number[s] < 0 and depth_first:
            a = _depth_first(graph, lists, tree, i64(s), a)
        elif tree.number[s] < 0:
            a = _breadth_first(graph, lists, tree, i64(s), a)
    return a


@step
def _depth_first(graph: CSR, lists: Lists, tree: Tree, s: int, a: int) -> int:
    """Algorithm 2, numbering from a. The parents are the stack: a list remembers its own place."""
    _eliminate_arcs_into(lists, s)
    tree.order[a], tree.number[s] = s, a
    a += 1
    while s >= 0 and not stopped(tree):
        v = first_target(graph, lists, s)
        if v < 0:
            s = tree.parent[s]
            continue
        tree.parent[v] = s
        _eliminate_arcs_into(lists, v)
        tree.order[a], tree.number[v] = v, a
        a += 1
        s = v
    return a


@step
def _breadth_first(graph: CSR, lists: Lists, tree: Tree, s: int, a: int) -> int:
    """Algorithm 3, numbering from a. It has one queue, as the paper remarks it can: `order[front:a]`."""
    _eliminate_arcs_into(lists, s)
    tree.order[a], tree.number[s], tree.distance[s] = s, a, 0
    front, a = a, a + 1
    while front < a and not stopped(tree):
        u = i64(tree.order[front])
        v = first_target(graph, lists, u)
        if v < 0:
            front += 1
            continue
        _eliminate_arcs_into(lists, v)
        tree.order[a], tree.number[v] = v, a
        tree.distance[v], tree.parent[v] = tree.distance[u] + 1, u
        a += 1
    return a
