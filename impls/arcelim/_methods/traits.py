"""The traits of a graph and a call, by which `dispatch` chooses. Each is a function that says yes or no.

No trait reads a clock, so a choice repeats on one machine. `Setup` keeps what was built to tell a trait or to try a
kernel, so that it is built once.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from arcelim._bfs.bottom_up import Transpose
from arcelim._bfs.masks import best_bits
from arcelim._bfs.sparse import has_runs
from arcelim._graph.graph import Graph
from arcelim._graph.in_arcs import PAIR, in_arcs
from arcelim._graph.interpreted import is_cold
from arcelim._runtime.jit import Array
from arcelim._runtime.tuning import Tuning
from arcelim._shared.bitmap import is_banded

_Built = TypeVar("_Built")
# A kernel with all its arguments but the source. It returns the result buffer and the number of visited vertices.
# A bulk kernel adds its cost beyond the visits, in arcs scanned.
Run = Callable[..., Any]


class Setup:
    """What a choice may depend on. A *plain* call is a `dfs` or `bfs` with `auto`, and may prepare nothing."""

    def __init__(self, graph: Graph, algorithm: str, threads: int, tuning: Tuning, plain: bool = False) -> None:
        self.graph, self.algorithm, self.threads, self.tuning, self.plain = graph, algorithm, threads, tuning, plain
        self.built: dict[str, Any] = {}


def _once(build: Callable[[Setup], _Built]) -> Callable[[Setup], _Built]:
    """Keep the function's result in the setup."""

    @wraps(build)
    def kept(setup: Setup) -> _Built:
        if build.__name__ not in setup.built:
            setup.built[build.__name__] = build(setup)
        return setup.built[build.__name__]

    return kept


def large(setup: Setup) -> bool:
    """Tell whether a search waits for memory: the graph has many vertices, short rows, and arcs that lead far."""
    n, tuning = setup.graph.n, setup.tuning
    return n >= tuning.large_vertices and setup.graph.m * tuning.large_vertices_an_arc <= n * n and not _banded(setup)


@_once
def _banded(setup: Setup) -> bool:
    return bool(is_banded(setup.graph._csr, setup.tuning.band_width))


def short_rows(setup: Setup) -> bool:
    """Tell whether visits cost more than scans.

    The kernel for short rows tests parents, which take four times the cache of byte flags. So the more vertices there
    are, the shorter the rows must be.
    """
    n, m, tuning = setup.graph.n, setup.graph.m, setup.tuning
    if n <= tuning.few_vertices:
        return m < tuning.short_row_density_when_few * n
    return m < tuning.short_row_density * n and (n <= tuning.cached_vertices or has_runs(setup.graph._csr.indices))


def many_vertices(setup: Setup) -> bool:
    """Tell whether filling the arrays by vertex would cost more than a search that reaches little."""
    return setup.graph.n >= setup.tuning.local_vertices


def tiny_and_cold(setup: Setup) -> bool:
    """Tell whether Python would end the search long before a kernel is loaded, in a process that has needed none."""
    return is_cold() and setup.graph.n + setup.graph.m <= setup.tuning.tiny_size


def several_threads(setup: Setup) -> bool:
    return setup.threads > 1


def symmetric(setup: Setup) -> bool:
    """Tell whether every arc is known to have its reverse, so that the graph is its own transpose."""
    return bool(setup.graph._facts.symmetric)


def few_arcs(setup: Setup) -> bool:
    return setup.graph.m < setup.tuning.plain_arcs


def dense(setup: Setup) -> bool:
    return setup.graph.m >= setup.tuning.dense_density * setup.graph.n


def bulk_density(setup: Setup) -> bool:
    """Tell whether the rows are long enough for a bulk step to pay in a BFS of a large graph."""
    return setup.graph.m >= setup.tuning.bulk_density * setup.graph.n


def moderate_density(setup: Setup) -> bool:
    """Tell whether the rows are so short that a pilot search of a large graph would change no choice."""
    tuning = setup.tuning
    most = tuning.large_pilot_density_dfs if setup.algorithm == "dfs" else tuning.large_pilot_density_bfs
    return setup.graph.m <= most * setup.graph.n


def low_density(setup: Setup) -> bool:
    """Tell whether a pilot search of a graph that is not large would change no choice."""
    return setup.graph.m <= max(setup.tuning.bulk_call_cost, setup.tuning.pilot_density * setup.graph.n)


def rows_shrink(setup: Setup) -> bool:
    """Tell whether masks would make a scan of all rows a good deal cheaper."""
    return bit_order(setup)[1] <= setup.tuning.most_left_by_masks


def masks_suit(setup: Setup) -> bool:
    """Tell whether to use masks when asked to. A large graph whose rows do not shrink has a faster scan without."""
    return not large(setup) or rows_shrink(setup)


@_once
def transpose(setup: Setup) -> Transpose:
    """Return the in-arcs for a bulk BFS. A plain call asks only if the graph is symmetric, and lists nothing."""
    graph = setup.graph
    if setup.plain or graph._facts.sorted_rows:
        return Transpose(graph._in_arcs(setup.threads, setup.tuning), False, graph._facts.sorted_rows)
    return Transpose(in_arcs(graph._csr, setup.threads, PAIR, setup.tuning), True, True)


@_once
def bit_order(setup: Setup) -> tuple[Array, float]:
    """Return each vertex's bit in the masks, and the share of a full scan's cost that such masks leave."""
    return best_bits(setup.graph._csr, setup.tuning.arcs_a_word)
