"""The steps of a counting sort of arcs by target, in which each thread sorts the arcs of its own rows."""

from arcelim._graph.csr import CSR
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64

_LINE = 16  # targets in a cache line
_MOST_AHEAD = 1024  # targets; the processor's own prefetcher follows a longer row
_FEWEST_ARCS = 2**17  # on a smaller graph, prefetching costs up to a sixth of the time and saves none


@step
def prefetch_arcs(graph: CSR, first: int, end: int) -> None:
    """Prefetch a later row of this thread. The processor would prefetch the row in between, which is another's."""
    if graph.indices.size >= _FEWEST_ARCS:
        for arc in range(first, min(end, first + _MOST_AHEAD), _LINE):
            prefetch(graph.indices, arc)


@step
def append(items: Array, free: Array, cell: int, item: int) -> None:
    """Put an item at the place that `free[cell]` holds, and prefetch that list's next cache line in good time."""
    place = free[cell]
    items[place] = item
    prefetch(items, i64(place) + _LINE // 2)
    free[cell] = place + u64(1)
