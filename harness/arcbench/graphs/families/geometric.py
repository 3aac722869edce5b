"""Random geometric graphs."""

import math

import numpy as np
from numpy.random import Generator

from arcbench.system.jit import kernel
from arcelim import Graph
from arcelim._internal import Array


def geometric(n: int, m: int, rng: Generator) -> Graph:
    """Ids say nothing of position. The radius is adjusted until the arcs are within 0.2% of m."""
    points = rng.random((n, 2))
    indptr, no_indices = np.zeros(n + 1, np.int64), np.empty(0, np.int32)
    too_small, too_large = 0.0, 1.5
    radius = math.sqrt(m / math.pi) / n
    for attempt in range(60):
        _join(points, radius, indptr, no_indices)
        found = int(indptr[-1])
        if abs(found - m) <= max(1, 0.002 * m) or attempt == 59:
            break
        too_small, too_large = (radius, too_large) if found < m else (too_small, radius)
        radius *= math.sqrt(m / max(found, m / 4))
        if attempt > 8 or not too_small < radius < too_large:
            radius = (too_small + min(too_large, 2 * max(too_small, radius))) / 2
    indices = np.empty(found, np.int32)
    _join(points, radius, indptr, indices)
    return Graph.from_csr(indptr, indices)


@kernel
def _join(points: Array, radius: float, indptr: Array, indices: Array) -> None:
    """Find each point's neighbours in the nine grid cells around it. With no `indices`, only count them."""
    n = len(points)
    side = max(1, int(1 / max(radius, 1 / math.sqrt(n))))
    column, row = (points[:, 0] * side).astype(np.int64), (points[:, 1] * side).astype(np.int64)
    cell = row * side + column
    by_cell = np.argsort(cell, kind="mergesort")
    cell_start = np.searchsorted(cell[by_cell], np.arange(side * side + 1))
    x, y = points[by_cell, 0], points[by_cell, 1]
    at = 0
    for u in range(n):
        left, right = max(column[u] - 1, 0), min(column[u] + 2, side)
        for line in range(max(row[u] - 1, 0), min(row[u] + 2, side)):
            for i in range(cell_start[line * side + left], cell_start[line * side + right]):
                near = (x[i] - points[u, 0]) ** 2 + (y[i] - points[u, 1]) ** 2 <= radius**2
                if at < indices.size:
                    indices[at] = by_cell[i]
                at += near & (by_cell[i] != u)
        indptr[u + 1] = at
