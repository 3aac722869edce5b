"""The kernels that build a graph: they sort arcs into rows, and drop self-loops and repeats."""

import numpy as np

from arcelim._graph.csr import CSR
from arcelim._runtime.jit import Array, kernel, step, u64

NO_LOOP, UNKNOWN_LOOP = -1, -2  # in place of the first vertex that had a self-loop


@kernel
def group_by_source(tails: Array, heads: Array, indptr: Array, indices: Array) -> None:
    """Sort the arcs into rows by counting, so that each vertex's arcs keep their order."""
    for u in tails:
        indptr[u + 1] += 1
    for u in range(indptr.size - 1):
        indptr[u + 1] += indptr[u]
    free = indptr[:-1].copy()
    for arc in range(tails.size):
        u = tails[arc]
        indices[free[u]] = heads[arc]
        free[u] += 1


@step
def _rises(row: Array) -> bool:
    """Tell whether a row is sorted and has no repeats."""
    falls = 0
    for i in range(row.size - 1):
        falls += row[u64(i)] >= row[u64(i + 1)]
    return falls == 0


@step
def all_rows_rise(graph: CSR) -> bool:
    for u in range(graph.indptr.size - 1):  # noqa: SIM110  (numba compiles no generator)
        if not _rises(graph.indices[graph.indptr[u] : graph.indptr[u + 1]]):
            return False
    return True


@kernel
def drop_loops_and_repeats(indptr: Array, indices: Array) -> tuple[int, int, bool]:
    """Compact the rows in place.

    Return the number of self-loops, the first vertex that had one, and whether all rows are sorted.
    """
    last_source = np.full(indptr.size - 1, -1, np.int32)
    kept = loops = start = 0
    looped, all_sorted = NO_LOOP, True
    for u in range(indptr.size - 1):
        end, first = indptr[u + 1], kept
        if all_sorted and _rises(indices[start:end]):  # so it has no repeats, and the far writes are spared
            for arc in range(start, end):
                v = indices[u64(arc)]
                indices[u64(kept)] = v
                kept += v != u
            loops += end - start - (kept - first)
        else:
            for arc in range(start, end):
                target = np.uint32(indices[u64(arc)])
                if target == u:
                    loops += 1
                elif last_source[target] != u:
                    last_source[target] = u
                    indices[u64(kept)] = target
                    kept += 1
            all_sorted = all_sorted and _rises(indices[first:kept])
        if loops and looped == NO_LOOP:
            looped = u
        indptr[u + 1] = kept
        start = end
    return loops, looped, all_sorted
