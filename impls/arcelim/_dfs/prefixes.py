"""The adjacency prefix cache: a small copy of the first arcs of every row.

On its way down, a DFS of a dense graph uses only a few arcs of each row, and would wait for memory at every
vertex. The copy holds those arcs close together, in 16 bits if the ids allow, so it stays in the cache.
"""

from typing import NamedTuple

import numpy as np

from arcelim._graph.csr import CSR, index_type
from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64

_LINE = 16  # arcs in a cache line
_COMING = 1024  # vertices


class Prefixes(NamedTuple):
    """The prefixes as CSR. If all rows are sorted, `diagonal[u]` targets of u are less than u; else it is empty."""

    indptr: Array
    indices: Array
    diagonal: Array


def build_prefixes(graph: CSR, length: int, sorted_rows: bool) -> Prefixes:
    """Copy up to `length` arcs from the front of each row."""
    n = graph.indptr.size - 1
    lengths = np.minimum(np.diff(graph.indptr), length)
    indptr = np.append(0, np.cumsum(lengths)).astype(index_type(n * length))
    indices = np.empty(indptr[-1], np.uint16 if n <= 2**16 else np.uint32)
    prefixes = Prefixes(indptr, indices, np.empty(n if sorted_rows else 0, np.uint32))
    _fill(graph, prefixes)
    return prefixes


@step
def lower_bound(values: Array, first: int, end: int, least: int) -> int:
    """Return the first place from `first` to `end` of the sorted `values` that holds `least` or more."""
    while first < end:
        middle = (first + end) >> 1
        if i64(values[u64(middle)]) < least:
            first = middle + 1
        else:
            end = middle
    return first


@step
def _fill(graph: CSR, prefixes: Prefixes) -> None:
    for u in range(graph.indptr.size - 1):
        for i in range(i64(prefixes.indptr[u + 1]) - i64(prefixes.indptr[u])):
            prefixes.indices[i64(prefixes.indptr[u]) + i] = graph.indices[graph.indptr[u] + i]
        if prefixes.diagonal.size:
            prefixes.diagonal[u] = lower_bound(graph.indices, graph.indptr[u], graph.indptr[u + 1], u) - graph.indptr[u]


@step
def skip_below(indices: Array, at: int, guess: int, low: int) -> int:
    """Return a place from `at` to `guess` in a sorted row, before which every target is less than `low`."""
    stride = _LINE // 2
    while guess > at and indices[u64(guess - 1)] >= low:
        guess -= stride
        stride *= 2
    return max(at, guess)


@step
def warm(copy: Array, cached_bytes: int) -> None:
    """Stream a copy into the cache, which is many times quicker than fetching it a row at a time.

    It takes real loads: a processor drops most of a long burst of prefetches.
    """
    if copy.nbytes <= cached_bytes:
        bits = 0
        for at in range(0, copy.size, 64 // copy.itemsize):
            bits |= i64(copy[u64(at)])
        prefetch(copy, bits & 1)  # a use, or the compiler would remove the loads


@step
def prefetch_diagonals(graph: CSR, prefixes: Prefixes, fetched: int, visited: int, waste: int) -> int:
    """Prefetch near the diagonal for a vertex or two more, up to `_COMING` ahead, and return how far that has come.

    With sorted rows, the k-th visit is to a vertex near k, and scans its row near the diagonal. While scans waste next
    to nothing, as on a banded graph, the two arcs at the diagonal are all that they read.
    """
    first = max(fetched, visited + 64)
    end = min(first + 2, visited + _COMING, prefixes.diagonal.size)
    for u in range(first, end):
        diagonal = graph.indptr[u64(u)] + i64(prefixes.diagonal[u64(u)])
        if waste < visited:
            prefetch(graph.indices, diagonal - 1)
            prefetch(graph.indices, diagonal)
        else:
            for line in range(-2, 2):
                prefetch(graph.indices, diagonal + line * _LINE)
    return max(fetched, end)
