"""Change the order of a graph's arcs, or their direction."""

import numba
import numpy as np
from numpy.random import Generator

from arcelim import Graph
from arcelim._runtime.jit import Array


def arranged(graph: Graph, order: str, unreachable: bool, rng: Generator) -> Graph:
    """`order` is "stored", "sorted" or "shuffled". The unreachable vertex comes last, and has no arcs."""
    if order == "stored" and not unreachable:
        return graph
    indptr, indices = graph.indptr, graph.indices
    if order == "sorted":
        indptr, indices = _transpose(*_transpose(indptr, indices))
    elif order == "shuffled":
        indices = indices.copy()
        _shuffle_rows(indptr, indices, rng)
    labels = graph.labels
    if unreachable:
        indptr = np.append(indptr, graph.m)
        plain = isinstance(labels, range) and labels.start == 0
        labels = range(graph.n + 1) if plain else (*labels, "(unreachable)")
    return Graph.from_csr(indptr, indices, labels=labels)


def reversed_graph(graph: Graph) -> Graph:
    return Graph.from_csr(*_transpose(graph.indptr, graph.indices))


@numba.njit(cache=True)
def _transpose(indptr: Array, indices: Array) -> tuple[Array, Array]:
    """The rows of the result are sorted."""
    start, sources = np.zeros(indptr.size + 1, np.int64), np.empty(indices.size, np.int32)
    for v in indices:
        start[v + 2] += 1
    start = np.cumsum(start)
    for u in range(indptr.size - 1):
        for v in indices[indptr[u] : indptr[u + 1]]:
            sources[start[v + 1]] = u
            start[v + 1] += 1
    return start[:-1], sources


@numba.njit(cache=True)
def _shuffle_rows(indptr: Array, indices: Array, rng: Generator) -> None:
    for u in range(indptr.size - 1):
        row = indices[indptr[u] : indptr[u + 1]]
        for i in range(1, row.size):
            j = int(rng.random() * (i + 1))
            row[i], row[j] = row[j], row[i]
