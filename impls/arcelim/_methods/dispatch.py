"""Which kernel a call runs: two tables, in each of which the first row that fits is taken.

`AUTO` turns `auto` into a method. `KERNELS` turns a method and a request into a kernel. A row fits if all its traits
hold, and `traits` defines those. The methods that are not in `KERNELS` have one kernel each, in their own `Search`.

A plain call prepares nothing, so it takes a bulk method only on a symmetric graph, which is its own transpose. A search
from one source begins with the first try, if a row has one. If that gives up, the next row that fits starts again.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeVar

import numpy as np

from arcelim._bfs.bulk import bulk_bfs
from arcelim._bfs.bulk_large import large_bulk_bfs
from arcelim._bfs.forward import forward_bfs
from arcelim._bfs.large import large_bfs
from arcelim._bfs.level_parallel import level_parallel_bfs
from arcelim._bfs.masks import build_masks
from arcelim._bfs.sparse import sparse_bfs
from arcelim._dfs.bulk import prepare_bulk_dfs
from arcelim._dfs.forward import forward_dfs
from arcelim._dfs.large import large_dfs
from arcelim._methods.traits import (
    Run,
    Setup,
    bit_order,
    bulk_density,
    dense,
    few_arcs,
    large,
    low_density,
    many_vertices,
    masks_suit,
    moderate_density,
    several_threads,
    short_rows,
    symmetric,
    tiny_and_cold,
    transpose,
)
from arcelim._shared.general import general_search
from arcelim._shared.local import local_search

FORWARD, EARLY_EXIT, PARALLEL = "forward", "forward-early-exit", "forward-parallel"
BULK, BITS = "elimination-bulk", "elimination-bits"
PILOT = "pilot"  # in place of a method: `pilot` counts the costs of EARLY_EXIT, BULK and BITS, and takes the least
INTERPRETED = "interpreted"  # in place of a method: EARLY_EXIT, but in Python for as long as the process is cold

# The requests: a first try that may give up; one source with no depth limit; and any other search.
FIRST_TRY, SINGLE, GENERAL = "first try", "single", "general"

_Traits = tuple[Callable[[Setup], bool], ...]
_DFS, _BFS, _BOTH = ("dfs",), ("bfs",), ("dfs", "bfs")
_TEXTBOOK = (FORWARD, EARLY_EXIT)


class Choice(NamedTuple):
    """A row of `AUTO`. It is for a search from one source with no depth limit; any other goes to EARLY_EXIT."""

    plain: bool
    algorithms: tuple[str, ...]
    traits: _Traits
    method: str


class Kernel(NamedTuple):
    """A row of `KERNELS`. `bind` takes the setup and the method, and does the kernel's once-a-graph work."""

    name: str
    request: str
    algorithms: tuple[str, ...]
    methods: tuple[str, ...]
    traits: _Traits
    bind: Callable[[Setup, str], Run]


_Row = TypeVar("_Row", Choice, Kernel)


def _enough(setup: Setup, method: str) -> int:
    """Return the number of visits after which a forward search stops."""
    graph = setup.graph
    if method == FORWARD:
        return graph.n + 1
    if setup.plain and setup.algorithm == "dfs" and not few_arcs(setup) and symmetric(setup) and dense(setup):
        return int(np.count_nonzero(graph.indptr[1:] != graph.indptr[:-1]))  # no arc leads to an isolated vertex
    return graph.n


def _local(setup: Setup, method: str) -> Run:
    return partial(local_search, setup.graph._csr, setup.algorithm == "dfs", setup.tuning)


def _general(setup: Setup, method: str) -> Run:
    return partial(general_search, setup.graph._csr, setup.algorithm)


def _large_dfs(setup: Setup, method: str) -> Run:
    return partial(large_dfs, setup.graph._csr, _enough(setup, method))


def _forward_dfs(setup: Setup, method: str) -> Run:
    return partial(forward_dfs, setup.graph._csr, setup.tuning, _enough(setup, method))


def _bulk_dfs(setup: Setup, method: str) -> Run:
    return prepare_bulk_dfs(setup.graph._csr, setup.graph._facts.sorted_rows, setup.tuning, setup.threads)


def _large_bfs(setup: Setup, method: str) -> Run:
    threads = setup.threads if method == PARALLEL else 1
    return partial(large_bfs, setup.graph._csr, setup.tuning, threads, _enough(setup, method))


def _level_parallel_bfs(setup: Setup, method: str) -> Run:
    return partial(level_parallel_bfs, setup.graph._csr, setup.tuning, setup.threads)


def _sparse_bfs(setup: Setup, method: str) -> Run:
    return partial(sparse_bfs, setup.graph._csr, _enough(setup, method))


def _forward_bfs(setup: Setup, method: str) -> Run:
    return partial(forward_bfs, setup.graph._csr, setup.tuning, _enough(setup, method))


def _masks_bfs(setup: Setup, method: str) -> Run:
    masks = build_masks(setup.graph._csr, bit_order(setup)[0], setup.tuning.arcs_a_word)
    return partial(bulk_bfs, setup.graph._csr, transpose(setup), masks, setup.tuning, setup.threads)


def _large_bulk_bfs(setup: Setup, method: str) -> Run:
    return partial(large_bulk_bfs, setup.graph._csr, transpose(setup), setup.tuning, setup.threads)


def _bulk_bfs(setup: Setup, method: str) -> Run:
    return partial(bulk_bfs, setup.graph._csr, transpose(setup), None, setup.tuning, setup.threads)


AUTO = (
    Choice(True, _BOTH, (tiny_and_cold,), INTERPRETED),
    Choice(True, _BOTH, (few_arcs,), EARLY_EXIT),
    Choice(True, _BFS, (symmetric, dense), BULK),
    Choice(True, _BFS, (symmetric, bulk_density, large), BULK),
    Choice(True, _BFS, (several_threads, large), PARALLEL),
    Choice(True, _BOTH, (), EARLY_EXIT),
    Choice(False, _BOTH, (tiny_and_cold,), INTERPRETED),
    Choice(False, _BFS, (moderate_density, bulk_density, large), BULK),
    Choice(False, _BFS, (moderate_density, several_threads, large), PARALLEL),
    Choice(False, _BOTH, (moderate_density, large), EARLY_EXIT),
    Choice(False, _BOTH, (low_density,), EARLY_EXIT),
    Choice(False, _BOTH, (), PILOT),
)

KERNELS = (
    Kernel("local", FIRST_TRY, _BOTH, (*_TEXTBOOK, PARALLEL, BULK, BITS), (many_vertices,), _local),
    Kernel("general", GENERAL, _BOTH, _TEXTBOOK, (), _general),
    Kernel("dfs-large", SINGLE, _DFS, _TEXTBOOK, (large,), _large_dfs),
    Kernel("dfs-forward", SINGLE, _DFS, _TEXTBOOK, (), _forward_dfs),
    Kernel("dfs-bulk", SINGLE, _DFS, (BULK,), (), _bulk_dfs),
    Kernel("bfs-large", SINGLE, _BFS, (*_TEXTBOOK, PARALLEL), (large,), _large_bfs),
    # On one thread it is a tenth slower than the plain kernels, which would flatter its speed-up.
    Kernel("bfs-level-parallel", SINGLE, _BFS, (PARALLEL,), (several_threads,), _level_parallel_bfs),
    Kernel("bfs-sparse", SINGLE, _BFS, (*_TEXTBOOK, PARALLEL), (short_rows,), _sparse_bfs),
    Kernel("bfs-forward", SINGLE, _BFS, (*_TEXTBOOK, PARALLEL), (), _forward_bfs),
    Kernel("bfs-masks", SINGLE, _BFS, (BITS,), (masks_suit,), _masks_bfs),
    Kernel("bfs-bulk-large", SINGLE, _BFS, (BULK, BITS), (large,), _large_bulk_bfs),
    Kernel("bfs-bulk", SINGLE, _BFS, (BULK,), (), _bulk_bfs),
)


def method_for(setup: Setup) -> str:
    """Return the method that `auto` takes, or PILOT or INTERPRETED."""
    choice = _first_fit(_choices(setup.plain, setup.algorithm), setup)
    assert choice is not None, "the last row for each kind of call asks for no trait"
    return choice.method


def kernel_for(setup: Setup, method: str, request: str = SINGLE) -> Kernel | None:
    """Return the kernel that serves this request, or None if the method has none for it."""
    return _first_fit(_kernels(setup.algorithm, method, request), setup)


def bind(setup: Setup, method: str) -> tuple[str, Run]:
    """Choose and prepare the kernel for a single source. Return its name, and a function of the source."""
    kernel = _first_fit(_kernels(setup.algorithm, method, SINGLE), setup)
    assert kernel is not None, "every graph fits one of the rows of a method"
    return kernel.name, kernel.bind(setup, method)


def _first_fit(rows: tuple[_Row, ...], setup: Setup) -> _Row | None:
    """Return the first row whose traits all hold. `all` with a generator would slow the shortest plain calls."""
    for row in rows:
        for trait in row.traits:
            if not trait(setup):
                break
        else:
            return row
    return None


@cache
def _choices(plain: bool, algorithm: str) -> tuple[Choice, ...]:
    return tuple(row for row in AUTO if row.plain == plain and algorithm in row.algorithms)


@cache
def _kernels(algorithm: str, method: str, request: str) -> tuple[Kernel, ...]:
    rows = (row for row in KERNELS if row.request == request)
    return tuple(row for row in rows if algorithm in row.algorithms and method in row.methods)
