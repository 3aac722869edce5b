"""The ring lattice."""

import numpy as np
from numpy.random import Generator

from arcbench.system.jit import kernel
from arcelim import Graph
from arcelim._internal import Array


def ring_lattice(n: int, m: int, rng: Generator) -> Graph:
    """Vertex u leads to u + 1, u - 1, u + 2, and so on. A fraction of an arc is spread evenly."""
    vertices = np.arange(n + 1)
    indptr = vertices * (m // n) + vertices * (m % n) // n
    indices = np.empty(m, np.int32)
    _fill_rows(indptr, indices)
    return Graph.from_csr(indptr, indices)


@kernel
def _fill_rows(indptr: Array, indices: Array) -> None:
    n = indptr.size - 1
    for u in range(n):
        for i in range(indptr[u + 1] - indptr[u]):
            indices[indptr[u] + i] = (u - (i // 2 + 1) if i % 2 else u + i // 2 + 1) % n
