"""What a graph knows about itself that spares its searches a preparation. Every fact is exact."""

from dataclasses import dataclass

import numpy as np

from arcelim._runtime.intrinsics import prefetch
from arcelim._runtime.jit import Array, i64, step, u64

_AHEAD = 2  # rows, for prefetching


@dataclass
class Facts:
    """Threads may race to fill these in, since all would write the same facts."""

    sorted_rows: bool
    symmetric: bool | None = None  # whether every arc has its reverse; None while nobody knows
    plain_rows: int = 0  # scanned by plain calls of `bfs` that symmetry would have sped up

    def test_symmetry(self, indptr: Array, indices: Array) -> None:
        """Settle `symmetric`, if the rows are sorted. Otherwise the test would cost as much as listing the in-arcs."""
        if self.symmetric is None and self.sorted_rows:
            self.symmetric = bool(_is_symmetric(indptr, indices.view(np.uint32), indptr[:-1].copy()))


@step
def _is_symmetric(start: Array, target: Array, cursor: Array) -> bool:
    """As u rises, the reverse of each arc to a greater v must be the first arc of v that is not yet matched.

    An arc to a lesser vertex that is left unmatched fails the same test. Most directed graphs fail at once.
    """
    last, n = target.size - 1, cursor.size
    for u in range(n):
        if u + _AHEAD < n:
            for arc in range(cursor[u + _AHEAD], min(start[u + _AHEAD + 1], cursor[u + _AHEAD] + 64)):
                prefetch(target, cursor[target[u64(arc)]])
        for arc in range(cursor[u], start[u + 1]):
            v = target[u64(arc)]
            at = cursor[v]
            if i64(v) < u or at > last or i64(target[u64(at)]) != u:
                return False
            cursor[v] = at + 1
        if cursor[u] > start[u + 1]:  # some matches were made in the next row
            return False
    return True
