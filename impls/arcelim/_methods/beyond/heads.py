"""A small copy of the first arcs of every row.

On its way down, a DFS of a dense graph uses only a few arcs of each row, and would wait for memory at every
vertex. The copy holds those arcs close together, in 16 bits if the ids allow, so it stays in the cache.
"""

from typing import NamedTuple

import numpy as np

from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64
from arcelim._search import Rows, index_type

_LINE = 16  # arcs in a cache line
_CACHED_BYTES = 2**22
_COMING = 1024  # vertices


class Heads(NamedTuple):
    """If all rows are sorted, `diagonal[u]` of the targets of u are less than u. Otherwise it is empty."""

    start: Array
    target: Array
    diagonal: Array


def build_heads(graph: Rows, length: int, sorted_rows: bool) -> Heads:
    n = graph.start.size - 1
    lengths = np.minimum(np.diff(graph.start), length)
    start = np.append(0, np.cumsum(lengths)).astype(index_type(n * length))
    target = np.empty(start[-1], np.uint16 if n <= 2**16 else np.uint32)
    heads = Heads(start, target, np.empty(n if sorted_rows else 0, np.uint32))
    _fill(graph, heads)
    return heads


@step
def lower_bound(values: Array, first: int, end: int, least: int) -> int:
    """The first place from `first` to `end` of the sorted `values` that holds `least` or more."""
    while first < end:
        middle = (first + end) >> 1
        if i64(values[u64(middle)]) < least:
            first = middle + 1
        else:
            end = middle
    return first


@step
def _fill(graph: Rows, heads: Heads) -> None:
    for u in range(graph.start.size - 1):
        for i in range(i64(heads.start[u + 1]) - i64(heads.start[u])):
            heads.target[i64(heads.start[u]) + i] = graph.target[graph.start[u] + i]
        if heads.diagonal.size:
            heads.diagonal[u] = lower_bound(graph.target, graph.start[u], graph.start[u + 1], u) - graph.start[u]


@step
def skip_below(target: Array, at: int, guess: int, low: int) -> int:
    """A place from `at` to `guess` in a sorted row, before which every target is less than `low`."""
    stride = _LINE // 2
    while guess > at and target[u64(guess - 1)] >= low:
        guess -= stride
        stride *= 2
    return max(at, guess)


@step
def warm(copy: Array) -> None:
    """Stream a copy into the cache, which is many times quicker than fetching it a row at a time.

    It takes real loads: a processor drops most of a long burst of prefetches.
    """
    if copy.nbytes <= _CACHED_BYTES:
        bits = 0
        for at in range(0, copy.size, 64 // copy.itemsize):
            bits |= i64(copy[u64(at)])
        prefetch(copy, bits & 1)  # a use, or the compiler would remove the loads


@step
def prefetch_diagonals(graph: Rows, heads: Heads, fetched: int, visited: int, waste: int) -> int:
    """With sorted rows, the k-th visit is to a vertex near k, and scans its row near the diagonal.

    Prefetch there for a vertex or two more, up to `_COMING` ahead, and return how far that has come.
    While scans waste next to nothing, as on a banded graph, the two arcs at the diagonal are all that they read.
    """
    first = max(fetched, visited + 64)
    end = min(first + 2, visited + _COMING, heads.diagonal.size)
    for u in range(first, end):
        diagonal = graph.start[u64(u)] + i64(heads.diagonal[u64(u)])
        if waste < visited:
            prefetch(graph.target, diagonal - 1)
            prefetch(graph.target, diagonal)
        else:
            for line in range(-2, 2):
                prefetch(graph.target, diagonal + line * _LINE)
    return max(fetched, end)
