"""Build and search tiny graphs in plain Python, so that a first try of the library waits for no compiler.

Only a *cold* process does so. It is warm for good once it has built a graph with compiled code, which `from_csr` always
does, or has made a few interpreted calls, since a loop is better off with the kernels. The harness loads every graph
with `from_csr`, and so never times this code.
"""

import numpy as np

from arcelim._runtime.jit import Array
from arcelim._runtime.tuning import TUNING

_calls_left = TUNING.interpreted_calls  # threads may race for it, which changes no answer


def is_cold() -> bool:
    return _calls_left > 0


def stop_interpreting() -> None:
    """Leave all later calls of this process to the kernels."""
    global _calls_left
    _calls_left = 0


def count_call() -> None:
    global _calls_left
    _calls_left -= 1


def interpreted_rows(tails: Array, heads: Array, n: int) -> tuple[Array, Array, list[int], bool]:
    """Sort arcs into rows, without self-loops and later repeats.

    Return `indptr`, `indices`, the vertex of each self-loop, and whether all rows are sorted.
    """
    count_call()
    rows: list[list[int]] = [[] for _ in range(n)]
    for u, v in dict.fromkeys(zip(tails.tolist(), heads.tolist(), strict=True)):
        if u != v:
            rows[u].append(v)
    indptr = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    indices = np.array([v for row in rows for v in row], np.int32)
    return indptr, indices, tails[tails == heads].tolist(), all(row == sorted(row) for row in rows)
