"""The methods whose kernels `dispatch` chooses, for prepared and plain calls."""

from functools import partial

import numpy as np

from arcelim._graph.graph import Graph
from arcelim._graph.interpreted import is_cold
from arcelim._methods.dispatch import (
    BITS,
    BULK,
    EARLY_EXIT,
    FIRST_TRY,
    GENERAL,
    INTERPRETED,
    PILOT,
    bind,
    kernel_for,
    method_for,
)
from arcelim._methods.pilot import run_pilot
from arcelim._methods.traits import Run, Setup, bulk_density, dense, few_arcs, large
from arcelim._runtime.interrupts import SCATTERING, interruptibly
from arcelim._runtime.tuning import TUNING, Tuning
from arcelim._search.search import NO_LIMIT, Request, Search, Sources
from arcelim._search.traversal import Answer, Traversal
from arcelim._shared.interpreted import interpreted_search

_INTEGERS = (int, np.integer)


class TableSearch(Search):
    """A method of the table. Unless a kernel is `bound` already, the first search that needs one chooses it."""

    def __init__(self, setup: Setup, method: str, bound: tuple[str, Run] | None = None) -> None:
        super().__init__(setup.graph, setup.algorithm, setup.threads)
        self.method, self._setup, self._bound = method, setup, bound
        self._first_kernel = kernel_for(setup, method, FIRST_TRY)

    def _kernel(self) -> tuple[str, Run]:
        """Return the name of the kernel for a single source, and the function that runs it."""
        if self._bound is None:
            self._bound = bind(self._setup, self.method)
        return self._bound

    def _first_try(self, start: int | Request) -> Answer | None:
        kernel = self._first_kernel
        if kernel is None:
            return None
        method = self._method_for(start)
        if isinstance(start, int):
            return kernel.bind(self._setup, method)(start, NO_LIMIT)
        if start.roots.size == 1 and kernel_for(self._setup, method, GENERAL):
            return kernel.bind(self._setup, method)(int(start.roots[0]), start.depth_limit)
        return None

    def _search(self, source: int) -> Answer:
        return (self._bound or self._kernel())[1](source)[:2]

    def _answer(self, request: Request) -> Answer:
        method = self._method_for(request)
        kernel = kernel_for(self._setup, method, GENERAL)
        return super()._answer(request) if kernel is None else kernel.bind(self._setup, method)(request)


class _ColdSearch(TableSearch):
    """What `auto` takes for a tiny graph in a cold process. It binds a kernel only once the process is warm."""

    def _kernel(self) -> tuple[str, Run]:
        if is_cold():
            return INTERPRETED, partial(interpreted_search, self._csr, self._algorithm)
        return super()._kernel()


class _AutoSearch(TableSearch):
    """The method that `auto` chose, for single sources, and `forward-early-exit` for all other searches.

    After a pilot search, `leads_to_hub` has a byte for each vertex, and the choice holds only for those that have 1.
    """

    def __init__(self, setup: Setup, method: str, bound: tuple[str, Run], leads_to_hub: bytes = b"") -> None:
        super().__init__(setup, method, bound)
        self._forward, self._leads_to_hub = TableSearch(setup, EARLY_EXIT), leads_to_hub

    def _method_for(self, start: int | Request) -> str:
        suits = isinstance(start, int) and (not self._leads_to_hub or self._leads_to_hub[start])
        return self.method if suits else EARLY_EXIT

    def _search(self, source: int) -> Answer:
        return self._forward._search(source) if self._method_for(source) == EARLY_EXIT else super()._search(source)


def prepare_method(method: str, graph: Graph, algorithm: str, threads: int, tuning: Tuning = TUNING) -> TableSearch:
    """Prepare a method of the table. Only the bulk methods have work to do."""
    setup = Setup(graph, algorithm, threads, tuning)
    if method not in (BULK, BITS):
        return TableSearch(setup, method)
    search = TableSearch(setup, method, bind(setup, method))
    setup.built.clear()  # the kernel holds what it needs, and the rest was built only to choose it
    return search


def prepare_auto(graph: Graph, algorithm: str, threads: int, tuning: Tuning = TUNING) -> TableSearch:
    """Choose a method for searches from many sources, and prepare it."""
    setup = Setup(graph, algorithm, threads, tuning)
    method = method_for(setup)
    if method == INTERPRETED:
        return _ColdSearch(setup, EARLY_EXIT)
    if method == EARLY_EXIT:
        return TableSearch(setup, method)
    chosen = run_pilot(setup) if method == PILOT else (method, bind(setup, method), b"")
    setup.built.clear()
    return TableSearch(setup, EARLY_EXIT) if chosen is None else _AutoSearch(setup, *chosen)


def plain_call(
    graph: Graph,
    algorithm: str,
    threads: int,
    source: Sources,
    first_number: int = 0,
    depth_limit: int | None = None,
    tuning: Tuning = TUNING,
) -> Traversal:
    """Search once with `auto`, and prepare nothing.

    Listing the in-arcs costs several forward searches, which one search cannot earn back. A symmetric graph is its own
    list, though. Where nobody has said whether a graph is symmetric, it is tested once the plain calls on it have lost
    about as much time as the test takes.
    """
    setup, facts = Setup(graph, algorithm, threads, tuning, True), graph._facts
    if depth_limit is not None or not isinstance(source, _INTEGERS):
        return TableSearch(setup, EARLY_EXIT).run(source, first_number, depth_limit=depth_limit)
    if facts.plain_rows and facts.symmetric is None and _test_is_due(setup):
        interruptibly(SCATTERING.may_be_long(graph.n, graph.m), facts.test_symmetry, graph.indptr, graph.indices)
    method = method_for(setup)
    if method == INTERPRETED:
        return _ColdSearch(setup, EARLY_EXIT).run(source, first_number)
    usual = type(source) is int and 0 <= source < graph.n and type(first_number) is int and first_number == 0
    if usual and few_arcs(setup) and not kernel_for(setup, method, FIRST_TRY):
        # A `Search` has nothing to add to so short a call, and making one would take a tenth of its time.
        return Traversal(algorithm, method, bind(setup, method)[1](source)[:2], 0)
    found = TableSearch(setup, method).run(source, first_number)
    if facts.symmetric is None and facts.sorted_rows and algorithm == "bfs" and _would_gain_from_symmetry(setup):
        facts.plain_rows += _rows_scanned(graph, found)
    return found


def _test_is_due(setup: Setup) -> bool:
    return setup.graph._facts.plain_rows >= setup.tuning.searches_before_symmetry_test * setup.graph.n


def _would_gain_from_symmetry(setup: Setup) -> bool:
    return not few_arcs(setup) and (dense(setup) or (bulk_density(setup) and large(setup)))


def _rows_scanned(graph: Graph, found: Traversal) -> int:
    """Count the rows that a BFS scanned. One that reaches every vertex has stopped at the parent of the last."""
    order = found.order
    return int(found.number[found.parent[order[-1]]] - found.number[order[0]]) if order.size == graph.n else order.size
