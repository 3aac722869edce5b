"""What a graph knows about itself that spares its searches a preparation. Every fact is exact.

Pickled graphs name this module and its class, so neither may be renamed.
"""

from dataclasses import dataclass

import numpy as np

from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64

_AHEAD = 2  # rows, for prefetching


@dataclass
class Facts:
    """The facts of one graph. Threads may race to fill them in, since all would write the same."""

    sorted_rows: bool
    symmetric: bool | None = None  # whether every arc has its reverse; None while nobody knows
    plain_rows: int = 0  # scanned by plain calls of `bfs` that symmetry would have sped up

    def test_symmetry(self, indptr: Array, indices: Array) -> None:
        """Settle `symmetric`, if the rows are sorted. Otherwise the test would cost as much as listing the in-arcs."""
        if self.symmetric is None and self.sorted_rows:
            self.symmetric = bool(_is_symmetric(indptr, indices.view(np.uint32), indptr[:-1].copy()))


@step
def _is_symmetric(indptr: Array, indices: Array, cursor: Array) -> bool:
    """Tell whether every arc of these sorted rows has its reverse.

    As u rises, the reverse of each arc to a greater v must be the first arc of v that is not yet matched. An arc to a
    lesser vertex that is left unmatched fails the same test. Most directed graphs fail at once.
    """
    last, n = indices.size - 1, cursor.size
    for u in range(n):
        if u + _AHEAD < n:
            for arc in range(cursor[u + _AHEAD], min(indptr[u + _AHEAD + 1], cursor[u + _AHEAD] + 64)):
                prefetch(indices, cursor[indices[u64(arc)]])
        for arc in range(cursor[u], indptr[u + 1]):
            v = indices[u64(arc)]
            at = cursor[v]
            if i64(v) < u or at > last or i64(indices[u64(at)]) != u:
                return False
            cursor[v] = at + 1
        if cursor[u] > indptr[u + 1]:  # some matches were made in the next row
            return False
    return True
