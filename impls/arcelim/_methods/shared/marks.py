"""A bit for each visited vertex, for graphs on which a byte for each would not stay in the cache."""

from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Rows

LEAST_VERTICES = 2**16
VERTICES_AN_ARC = 2**12  # for each arc of the mean row. Longer rows are scanned faster with bytes, eight at a time.
NEAR = 2**10  # ids that differ by less have their marks and results in the nearest cache
_SAMPLE = 64  # rows, and arcs of each


def suits_marks(graph: Rows) -> bool:
    """Whether a search of this graph spends its time waiting for memory: it is large, sparse, and its arcs lead far."""
    n = len(graph.start) - 1
    return n >= LEAST_VERTICES and len(graph.target) * VERTICES_AN_ARC <= n * n and not _is_banded(graph, NEAR)


@step
def _is_banded(graph: Rows, near: int) -> bool:
    """Whether nearly all arcs of some sampled rows join ids that are close, as on a path or a ring."""
    n, arcs, far = graph.start.size - 1, 0, 0
    for u in range(n // (2 * _SAMPLE), n, n // _SAMPLE + 1):
        first, end = graph.start[u], graph.start[u + 1]
        for arc in range(first, end, (end - first) // _SAMPLE + 1):
            arcs, far = arcs + 1, far + (abs(i64(graph.target[arc]) - u) >= near)
    return far * _SAMPLE < arcs


@step
def is_new(marks: Array, v: int) -> int:
    return i64(~marks[u64(v) >> u64(6)] >> (u64(v) & u64(63))) & 1


@step
def mark(marks: Array, v: int) -> int:
    """Set v's bit, and return 1 if it was clear. It takes no branch."""
    word, place = marks[u64(v) >> u64(6)], u64(v) & u64(63)
    marks[u64(v) >> u64(6)] = word | u64(1) << place
    return i64(~word >> place) & 1


@step
def prefetch_arcs(graph: Rows, first: int, end: int) -> None:
    """Up to three cache lines of them. The hardware follows a longer row by itself."""
    prefetch(graph.target, first)
    prefetch(graph.target, min(first + 16, end - 1))
    prefetch(graph.target, min(first + 32, end - 1))


@step
def scatter_numbers(number: Array, order: Array, first: int, end: int) -> None:
    for i in range(first, end):
        prefetch(number, order[u64(min(i + 32, end - 1))])
        number[order[u64(i)]] = i
