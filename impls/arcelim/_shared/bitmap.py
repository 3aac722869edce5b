"""The visited bitmap of the searches of large graphs, on which a byte for each vertex would not stay in the cache."""

from arcelim._graph.csr import CSR
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64

_SAMPLE = 64  # rows, and arcs of each


@step
def is_banded(graph: CSR, near: int) -> bool:
    """Tell whether nearly all arcs of some sampled rows join ids that are close, as on a path or a ring."""
    n, arcs, far = graph.indptr.size - 1, 0, 0
    for u in range(n // (2 * _SAMPLE), n, n // _SAMPLE + 1):
        first, end = graph.indptr[u], graph.indptr[u + 1]
        for arc in range(first, end, (end - first) // _SAMPLE + 1):
            arcs, far = arcs + 1, far + (abs(i64(graph.indices[arc]) - u) >= near)
    return far * _SAMPLE < arcs


@step
def is_new(bitmap: Array, v: int) -> int:
    """Return 1 if v's bit is clear, and 0 if it is set."""
    return i64(~bitmap[u64(v) >> u64(6)] >> (u64(v) & u64(63))) & 1


@step
def test_and_set(bitmap: Array, v: int) -> int:
    """Set v's bit, and return 1 if it was clear. It takes no branch."""
    word, place = bitmap[u64(v) >> u64(6)], u64(v) & u64(63)
    bitmap[u64(v) >> u64(6)] = word | u64(1) << place
    return i64(~word >> place) & 1


@step
def prefetch_arcs(graph: CSR, first: int, end: int) -> None:
    """Prefetch up to three cache lines of these arcs. The hardware follows a longer row by itself."""
    prefetch(graph.indices, first)
    prefetch(graph.indices, min(first + 16, end - 1))
    prefetch(graph.indices, min(first + 32, end - 1))


@step
def scatter_numbers(number: Array, order: Array, first: int, end: int) -> None:
    """Write the numbers of the vertices in `order[first:end]`."""
    for i in range(first, end):
        prefetch(number, order[u64(min(i + 32, end - 1))])
        number[order[u64(i)]] = i
